// 200 clients for 60 s, each with its own key and forwarded header, half of them in sessions.
import { setTimeout as sleep } from 'node:timers/promises';
import { logLines, startHttp } from '../support/command.js';
import { connectHttp } from './http-client.js';
import { printHardware, scratchFile, startItemsApi } from './measure.js';

const CLIENTS = 200;
const SECONDS = 60;
const WARM_UP_SECONDS = 5;
const IDLE_MS = 15_000;
const CALLS_A_CONNECTION = 100;

// Resident memory says little after a burst, as V8 keeps its pages. What is still alive says it all.
const PROBE =
  "process.on('SIGUSR2', () => { gc(); setTimeout(() => { gc(); console.error(JSON.stringify(process.memoryUsage())); }, 500); });";

const api = await startItemsApi();
const users = Array.from({ length: CLIENTS }, (_, index) => `user${index}`);
const config = scratchFile('load.json', {
  openapi: { spec: api.spec, forwardHeaders: { 'X-Me': 'X-User' } },
  access: { apiKeys: users.map((user) => ({ key: `key-of-${user}-only`, user })) },
  limits: { sessionIdleMs: IDLE_MS, callsPerMinute: 100_000 },
});
const server = await startHttp(['--config', config], {
  nodeFlags: ['--expose-gc', '--import', `data:text/javascript,${PROBE}`],
});
const counts = { calls: 0, failed: 0, crossed: 0 };

/** Leaves each session open, as a client that crashes does. */
async function work(user, index, until) {
  while (Date.now() < until) {
    const client = await connectHttp(server.url, index % 2 ? 2025 : 2026, {
      authorization: `Bearer key-of-${user}-only`,
      'x-me': user,
    });
    for (let made = 0; made < CALLS_A_CONNECTION && Date.now() < until; made++) {
      const id = `${user}-${counts.calls++}`;
      const answer = await client.call('getItem', { id }).then(JSON.parse, () => undefined);
      if (!answer) counts.failed++;
      else if (answer.id !== id || answer.user !== user) counts.crossed++;
    }
    await client.close();
  }
}

/** Gives the live heap in MB, once the sessions have expired. */
async function loadFor(seconds) {
  const until = Date.now() + seconds * 1000;
  await Promise.all(users.map((user, index) => work(user, index, until)));
  await sleep(IDLE_MS + 3000);
  server.output.stderr = '';
  server.child.kill('SIGUSR2');
  await sleep(1500);
  const { heapUsed, rss } = logLines(server.output.stderr).at(-1);
  return { heap: heapUsed / 2 ** 20, rss: rss / 2 ** 20 };
}

printHardware();
const before = await loadFor(WARM_UP_SECONDS);
counts.calls = 0;
const after = await loadFor(SECONDS);
const show = ({ heap, rss }) => `heap ${heap.toFixed(1)} MB, resident ${Math.round(rss)} MB`;
console.log(`${counts.calls} calls, ${counts.failed} failed, ${counts.crossed} crossed`);
console.log(`After the warm-up: ${show(before)}. After the run: ${show(after)}.`);
await server.stop();
api.close();
process.exitCode = counts.failed + counts.crossed > 0 || after.heap > before.heap * 1.25 ? 1 : 0;
