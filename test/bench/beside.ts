// This build beside another, in turn, to see whether a change has cost speed.
// The first argument is the other checkout, which has to be built. A second picks the rows whose title has it.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { directoryPath, githubSpec } from '../support/cache.js';
import { BIN, ROOT, startHttp } from '../support/command.js';
import { connectHttp } from './http-client.js';
import { median, printHardware, rateOf, scratchFile, startItemsApi, timed } from './measure.js';
import { firstResult, ours, StdioProcess } from './stdio-process.js';

const [other, wanted = ''] = process.argv.slice(2);
if (!other) throw new Error('Give the folder of the other build.');
const BINS = [BIN, resolve(other, 'bin/openapi-mcp.js')];
const ROUNDS = Number(process.env.ROUNDS ?? 11);

const api = await startItemsApi();
const home = mkdtempSync(join(tmpdir(), 'bench-home-'));
const petstore = join(ROOT, 'node_modules/@readme/oas-examples/3.0/json/petstore.json');
const graph = directoryPath('microsoft.com/graph.json');

/** One row. `measure` gives a build's time in ms. Its first run, which is not counted, fills the cache. */
async function compare(title, measure, rounds = ROUNDS) {
  if (!title.includes(wanted)) return;
  const runs = [[], []];
  for (let round = 0; round <= rounds; round++) {
    // Each build goes first in every second round.
    for (const side of round % 2 ? [0, 1] : [1, 0]) {
      process.env.OPENAPI_MCP_HOME = join(home, `${title} ${side}`.replace(/\W+/g, '-'));
      const ms = await measure(BINS[side], round === 0);
      if (round > 0) runs[side].push(ms);
    }
  }
  const [own, theirs] = runs.map((times) => `${median(times).toFixed(0)} ms`);
  const ratio = median(runs[0].map((ms, round) => ms / runs[1][round]));
  console.log(`| ${title} | ${own} | ${theirs} | ${ratio.toFixed(2)} |`);
}

const overStdio =
  (spec, measure, flags = []) =>
  async (bin, isFilling) => {
    const started = performance.now();
    const server = await StdioProcess.start([
      bin,
      ...ours(spec, 'auto', api.url).slice(1),
      ...flags,
    ]);
    const ms = await measure(server, started);
    if (isFilling) await sleep(1000);
    await (isFilling ? server.end() : server.stop());
    return ms;
  };

printHardware();
console.log('| | this build | the other | ratio of times |\n|---|---|---|---|');
for (const [title, spec, ...operation] of [
  ['Petstore', petstore, 'getInventory'],
  ['GitHub', githubSpec(), 'users_get-authenticated', 'get the authenticated user'],
]) {
  const measure = async (server) => {
    const tools = await server.listTools();
    await sleep(1000);
    return timed(() => firstResult(server, tools, ...operation));
  };
  await compare(`first result, a second after the list: ${title}`, overStdio(spec, measure));
}

const untilListed = (server, started) => server.listTools().then(() => performance.now() - started);
await compare('spawn to list, cache filled: Graph', overStdio(graph, untilListed));

const firstSearch = (server) => timed(() => server.call('search_operations', { query: 'users' }));
await compare('first search, with indexing: Graph', overStdio(graph, firstSearch, ['--no-cache']));

const config = scratchFile('http.json', {
  openapi: api.spec,
  limits: { callsPerMinute: 1_000_000 },
});
for (const era of [2025, 2026]) {
  const measure = async (bin) => {
    const server = await startHttp(['--config', config], { bin });
    const client = await connectHttp(server.url, era);
    const call = (index) => client.call('getItem', { id: `${index}`, limit: 5 });
    await rateOf(1000, 16, call);
    const ms = await timed(() => rateOf(5000, 16, call));
    await Promise.all([client.close(), server.stop()]);
    return ms;
  };
  await compare(`5,000 calls, 16 in flight: HTTP, ${era}`, measure, Math.min(ROUNDS, 5));
}
api.close();
rmSync(home, { recursive: true });
