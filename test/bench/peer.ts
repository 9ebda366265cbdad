// Start-up and throughput beside the leading server of this kind, as whole processes, in turn.
import { join } from 'node:path';
import { NOWHERE } from '../support/api.js';
import { directoryPath, githubSpec, installInCache } from '../support/cache.js';
import { ROOT, startHttp } from '../support/command.js';
import { connectHttp } from './http-client.js';
import { median, printHardware, rateOf, scratchFile, startItemsApi } from './measure.js';
import { ours, StdioProcess } from './stdio-process.js';

const STARTS = 9;
const ROUNDS = 5;
const CALLS = 10_000;
const WARM_UP_CALLS = 1000;
const IN_FLIGHT = 16;

const PEER = join(
  installInCache('@ivotoby/openapi-mcp-server@1.16.1'),
  '@ivotoby/openapi-mcp-server/bin/mcp-server.js',
);

const peers = (spec, mode, url = NOWHERE) => [
  PEER,
  '--openapi-spec',
  spec,
  '--api-base-url',
  url,
  '--tools',
  mode,
];

async function startUp(args) {
  const started = performance.now();
  const server = await StdioProcess.start(args);
  const tools = (await server.listTools()).length;
  const figures = { ms: performance.now() - started, mb: server.memory(), tools };
  await server.stop();
  return figures;
}

async function throughput(call) {
  const one = (index) => call({ id: `${index}`, limit: 5 });
  await rateOf(WARM_UP_CALLS, IN_FLIGHT, one);
  return rateOf(CALLS, IN_FLIGHT, one);
}

async function stdioRate(args) {
  const server = await StdioProcess.start(args);
  const [{ name }] = await server.listTools();
  const rate = await throughput((given) => server.call(name, given));
  await server.stop();
  return { rate };
}

/** Gives the median of each figure, for us and for the peer. */
async function inTurn(rounds, measure, commands) {
  const runs = commands.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, args] of commands.entries()) runs[index].push(await measure(args));
  }
  return runs.map((own) =>
    Object.fromEntries(
      Object.keys(own[0]).map((key) => [key, Math.round(median(own.map((run) => run[key])))]),
    ),
  );
}

printHardware();
const ratio = (a, b) => (a / b).toFixed(2);
for (const [name, spec, mode, peerMode] of [
  [
    'Petstore',
    join(ROOT, 'node_modules/@readme/oas-examples/3.0/json/petstore.json'),
    'auto',
    'all',
  ],
  ['GitHub', githubSpec(), 'all', 'all'],
  ['Kubernetes', directoryPath('kubernetes.io.json'), 'all', 'all'],
  ['Microsoft Graph', directoryPath('microsoft.com/graph.json'), 'auto', 'dynamic'],
]) {
  const [we, they] = await inTurn(STARTS, startUp, [ours(spec, mode), peers(spec, peerMode)]);
  const show = ({ ms, mb, tools }) => `${ms} ms, ${mb} MB, ${tools} tools`;
  console.log(
    `${name}: ${show(we)}; peer ${show(they)}; time ${ratio(we.ms, they.ms)}, memory ${ratio(we.mb, they.mb)}`,
  );
}

if (!process.argv.includes('--start-only')) {
  const api = await startItemsApi();
  const [we, they] = await inTurn(ROUNDS, stdioRate, [
    ours(api.spec, 'all', api.url),
    peers(api.spec, 'all', api.url),
  ]);
  console.log(
    `stdio: ${we.rate} calls a second; peer ${they.rate}; ratio ${ratio(we.rate, they.rate)}`,
  );

  const config = scratchFile('http.json', {
    openapi: api.spec,
    limits: { callsPerMinute: 1_000_000 },
  });
  const httpRate = async (era) => {
    const server = await startHttp(['--config', config]);
    const client = await connectHttp(server.url, era);
    const rate = await throughput((given) => client.call('getItem', given));
    await Promise.all([client.close(), server.stop()]);
    return { rate };
  };
  const [legacy, modern] = await inTurn(3, httpRate, [2025, 2026]);
  console.log(
    `HTTP: ${legacy.rate} calls a second in a 2025 session, ${modern.rate} as stateless 2026 requests`,
  );
  api.close();
}
