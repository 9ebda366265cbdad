// Start, first result and calls beside the leading server of this kind, as whole processes, in turn.
// An argument picks the rows whose title has it.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { dump } from 'js-yaml';
import { mapValues } from '../../src/base/json/json.js';
import { directoryPath, githubSpec, installInCache } from '../support/cache.js';
import { ROOT, startHttp } from '../support/command.js';
import { connectHttp } from './http-client.js';
import { median, printHardware, rateOf, scratchFile, startItemsApi, timed } from './measure.js';
import { firstResult, ours, StdioProcess } from './stdio-process.js';

const STARTS = 11;
const ROUNDS = 5;
const CPU_CALLS = 10_000;
const PEER = join(
  installInCache('@ivotoby/openapi-mcp-server@1.16.1'),
  '@ivotoby/openapi-mcp-server/bin/mcp-server.js',
);

const api = await startItemsApi();
const stripe = resolve('.cache/bench/stripe.yaml');
if (!existsSync(stripe))
  writeFileSync(stripe, dump(JSON.parse(readFileSync(directoryPath('stripe.com.json'), 'utf8'))));
const petstore = join(ROOT, 'node_modules/@readme/oas-examples/3.0/json/petstore.json');
const homes = mkdtempSync(join(tmpdir(), 'bench-homes-'));
const peers = (spec, mode) => [
  PEER,
  '--openapi-spec',
  spec,
  '--api-base-url',
  api.url,
  '--tools',
  mode,
];
const useHome = (name) => Object.assign(process.env, { OPENAPI_MCP_HOME: join(homes, name) });

/** One row: the median of each figure, for us and for the peer. `measure` gets the server and when it was spawned. */
async function compare(title, target, commands, measure, { rounds = STARTS, isCold = false } = {}) {
  if (!title.includes(process.argv[2] ?? '')) return;
  useHome('filled');
  const filling = await StdioProcess.start(commands[0]);
  await filling.listTools();
  await sleep(1000);
  await filling.end();
  const runs = [[], []];
  for (let round = 0; round < rounds; round++) {
    for (const [side, args] of commands.entries()) {
      if (isCold) useHome(`${title} ${round}`);
      const started = performance.now();
      const server = await StdioProcess.start(args);
      runs[side].push({
        ms: await measure(server, await server.listTools(), started, side),
        mb: server.memory(),
      });
      await server.stop();
    }
  }
  const [we, they] = runs.map((own) => ({
    ms: median(own.map(({ ms }) => ms)),
    mb: median(own.map(({ mb }) => mb)),
  }));
  // The machine's speed drifts, so each run is held against the peer's that follows it.
  const ratio = median(runs[0].map(({ ms }, round) => ms / runs[1][round].ms));
  const show = ({ ms, mb }) => `${ms.toFixed(ms < 10 ? 2 : 0)} ms, ${mb.toFixed(0)} MB`;
  console.log(`| ${title} | ${show(we)} | ${show(they)} | ${ratio.toFixed(2)} | ${target} |`);
}

printHardware();
console.log('| | openapi-mcp | peer | ratio | aim |\n|---|---|---|---|---|');
for (const isCold of [false, true]) {
  for (const [name, target, spec, mode, peerMode] of [
    ['Petstore', '0.70', petstore, 'auto', 'all'],
    ['GitHub, `all`', '0.55', githubSpec(), 'all', 'all'],
    ['Kubernetes, `all`', '0.50', directoryPath('kubernetes.io.json'), 'all', 'all'],
    [
      'Microsoft Graph, `auto`',
      '0.50',
      directoryPath('microsoft.com/graph.json'),
      'auto',
      'dynamic',
    ],
  ]) {
    const title = `spawn to list, cache ${isCold ? 'empty' : 'filled'}: ${name}`;
    const commands = [ours(spec, mode, api.url), peers(spec, peerMode)];
    await compare(
      title,
      isCold ? '1.25' : target,
      commands,
      (_server, _tools, started) => performance.now() - started,
      { isCold },
    );
  }
}

for (const isLate of [false, true]) {
  for (const [title, spec, ...wanted] of [
    ['Petstore', petstore, 'getInventory', '', /^get-inventory$/],
    [
      'GitHub',
      githubSpec(),
      'users_get-authenticated',
      'get the authenticated user',
      /^users-get-authenticated$/,
    ],
    ['Stripe as YAML', stripe, 'GetBalance', 'retrieve the balance', /^get-balance$/],
  ]) {
    const measure = async (server, tools, started) => {
      if (isLate) await sleep(1000);
      const from = isLate ? performance.now() : started;
      await firstResult(server, tools, ...wanted);
      return performance.now() - from;
    };
    const row = isLate ? 'first result, a second after the list' : 'spawn to first result';
    await compare(
      `${row}: ${title}`,
      isLate ? '1.00, or 30 ms' : '0.85',
      [ours(spec, 'auto', api.url), peers(spec, 'all')],
      measure,
    );
  }
}

for (const [kind, spec, query] of [
  ['', api.spec, { limit: 5 }],
  [', with no list', api.unpagedSpec, {}],
]) {
  for (const [title, target, width, divisor] of [
    ['one call at a time, after 1,000', '1.00', 1, 2000],
    ['2,000 calls, 16 in flight, after 1,000', '0.67', 16, 1],
  ]) {
    const measure = async (server, [{ name }]) => {
      const call = (index) => server.call(name, { id: `${index}`, ...query });
      await rateOf(1000, width, call);
      return (await timed(() => rateOf(2000, width, call))) / divisor;
    };
    const commands = [ours(spec, 'all', api.url), peers(spec, 'all')];
    await compare(title + kind, target, commands, measure, { rounds: ROUNDS });
  }
}

if ('CPU'.includes(process.argv[2] ?? '')) {
  const servers = {
    'openapi-mcp': ours(api.spec, 'all', api.url),
    peer: peers(api.spec, 'all'),
    'the bare SDK with undici': [join(ROOT, 'test/bench/bare-server.mjs'), api.url],
  };
  const runs = mapValues(servers, () => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [title, args] of Object.entries(servers)) {
      const server = await StdioProcess.start(args);
      const [{ name }] = await server.listTools();
      const call = (index) => server.call(name, { id: `${index}`, limit: 5 });
      await rateOf(CPU_CALLS, 16, call);
      const before = server.cpuTime();
      await rateOf(CPU_CALLS, 16, call);
      runs[title].push((server.cpuTime() - before) / CPU_CALLS);
      await server.stop();
    }
  }
  console.log('\n| | CPU time for a call |\n|---|---|');
  for (const [title, times] of Object.entries(runs))
    console.log(`| ${title} | ${median(times).toFixed(3)} ms |`);
}

if ('HTTP'.includes(process.argv[2] ?? '')) {
  const config = scratchFile('http.json', {
    openapi: api.spec,
    limits: { callsPerMinute: 1_000_000 },
  });
  for (const era of [2025, 2026]) {
    const server = await startHttp(['--config', config]);
    const client = await connectHttp(server.url, era);
    const call = (index) => client.call('getItem', { id: `${index}`, limit: 5 });
    await rateOf(1000, 16, call);
    console.log(`\nHTTP, ${era}: ${Math.round(await rateOf(5000, 16, call))} calls a second`);
    await Promise.all([client.close(), server.stop()]);
  }
}
api.close();
rmSync(homes, { recursive: true });
