// Edits the bookshop under `serve --watch`: how soon each edit is served, and whether 200 reloads leave anything behind.

import { appendFileSync, cpSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { createBookshop } from '../../examples/bookshop/api.js';
import { freePort } from '../support/api.js';
import { cleanups } from '../support/cleanup.js';
import { connectUrl, KINDS } from '../support/clients.js';
import { ROOT, startHttp } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { median, printHardware } from './measure.js';

const MOST_MS = 1000;
const MOST_GROWTH_MB = 3;

/** Runs in the server. Node lists no timer that is unreferenced, so a hook counts them. */
const PROBE = `
import { createHook } from 'node:async_hooks';
import { readdirSync } from 'node:fs';
const timers = new Set();
createHook({ init: (id, type) => void (type === 'Timeout' && timers.add(id)), destroy: (id) => void timers.delete(id) }).enable();
process.on('SIGUSR2', () => {
  gc({ type: 'major', execution: 'sync', flavor: 'last-resort' });
  gc();
  const { heapUsed, external, rss } = process.memoryUsage();
  const [heapMb, residentMb] = [heapUsed + external, rss].map((bytes) => Math.round(bytes / 1e5) / 10);
  console.error('probe', JSON.stringify({ heapMb, residentMb, files: readdirSync('/dev/fd').length, timers: timers.size }));
});`;

const port = await freePort();
createBookshop().listen(port, '127.0.0.1');
const folder = folderWith({ 'probe.mjs': PROBE });
const CONFIG = 'mcp.config.example.yaml';
for (const name of [CONFIG, 'examples/bookshop'])
  cpSync(join(ROOT, name), join(folder, name), { recursive: true });
// The client asks more often than the default rate limit allows.
const UNLIMITED = 'limits: { callsPerMinute: 1000000 }\n';
appendFileSync(join(folder, CONFIG), UNLIMITED);
const server = await startHttp(['--config', join(folder, CONFIG), '--watch'], {
  env: { BOOKSHOP_URL: `http://127.0.0.1:${port}` },
  nodeFlags: ['--expose-gc', '--import', pathToFileURL(join(folder, 'probe.mjs')).href],
});
const { client, read } = await connectUrl(KINDS[0], server.url);

const EDITS = [
  { name: CONFIG, text: 'Find a book by its title', ask: () => client.listTools() },
  {
    name: 'examples/bookshop/handlers.ts',
    text: '# Catalogue',
    ask: () => read('bookshop://catalogue'),
  },
].flatMap((edit) => [false, true].map((renames) => ({ ...edit, renames, times: [] })));

async function edit(number) {
  const { name, text, ask, renames, times } = EDITS[number % EDITS.length];
  const [path, mark] = [join(folder, name), `${text} ${number}th`];
  const edited =
    readFileSync(join(ROOT, name), 'utf8').replace(text, mark) + (name === CONFIG ? UNLIMITED : '');
  const began = performance.now();
  writeFileSync(renames ? `${path}~` : path, edited);
  if (renames) renameSync(`${path}~`, path);
  while (!JSON.stringify(await ask()).includes(mark)) {
    if (performance.now() - began > 20 * MOST_MS) throw new Error(`${name} was not reloaded.`);
    await sleep(25);
  }
  times.push(performance.now() - began);
}

async function probe() {
  // Lets the warm-up end, and idle sockets close.
  await sleep(6000);
  server.output.stderr = '';
  server.child.kill('SIGUSR2');
  while (!/probe .*\n/.test(server.output.stderr)) await sleep(25);
  return JSON.parse(/probe (.*)/.exec(server.output.stderr)[1]);
}

printHardware();
const after = {};
try {
  for (let number = 1; number <= 200; number++) {
    await edit(number);
    if (number === 20 || number === 200) after[number] = await probe();
  }
} finally {
  for (const cleanup of cleanups.reverse()) await cleanup();
}
const rows = EDITS.map(({ name, renames, times }) => ({
  name,
  renames,
  medianMs: Math.round(median(times)),
  slowestMs: Math.round(Math.max(...times)),
}));
console.table(rows);
console.table(after);
const faults = [
  rows.some(({ slowestMs }) => slowestMs > MOST_MS) && `An edit took over ${MOST_MS} ms.`,
  after[200].heapMb - after[20].heapMb > MOST_GROWTH_MB && 'The heap has grown.',
  after[200].files > after[20].files && 'More files are open.',
  after[200].timers > after[20].timers && 'More timers are running.',
].filter(Boolean);
for (const fault of faults) console.error(fault);
process.exit(faults.length > 0 ? 1 : 0);
