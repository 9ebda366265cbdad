import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { documentOf, NOTES, startApi } from '../support/api.js';
import { INITIALIZE, launch, post, WAYS } from '../support/clients.js';
import { logLines, ROOT, run, start, startHttp } from '../support/command.js';
import { configFlags } from '../support/folder.js';
import { NO_ARGUMENTS } from '../support/in-process.js';

const CALL = { id: 2, method: 'tools/call', params: { name: 'listNotes', arguments: {} } };
const lines = (...messages) =>
  messages.map((message) => `${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`).join('');

async function slowApi() {
  const api = await startApi(() => sleep(400, { body: 'slow answer' }));
  return { api, flags: configFlags({ openapi: { spec: NOTES, baseUrl: api.url } }) };
}

test('when stdin closes, running calls are answered and the process exits', async () => {
  const { flags } = await slowApi();
  const { code, stdout } = await run(['serve', ...flags], {
    input: `not json\n${lines(INITIALIZE, CALL)}`,
  });
  expect(code).toBe(0);
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([{ id: 1 }, { id: 2, result: { content: [{ text: 'slow answer' }] } }]);
});

test("a handler's timer does not keep the process alive, and its stray rejection does not end it", async () => {
  const stray =
    'export default () => { setInterval(() => {}, 1e6); Promise.reject(new Error("stray")); return { result: 1 }; };';
  const flags = configFlags(
    { extraTools: [{ name: 'listNotes', ...NO_ARGUMENTS, handler: './stray.mjs' }] },
    { 'stray.mjs': stray },
  );
  const { child, output, ended } = start(['serve', ...flags]);
  child.stdin.write(lines(INITIALIZE, CALL));
  await expect.poll(() => output.stderr).toMatch('"error":"stray (file:');
  child.stdin.end(lines({ ...CALL, id: 3 }));
  expect(await ended).toMatchObject({ code: 0, stdout: expect.stringContaining('"id":3') });
});

test('SIGTERM lets a running call finish over stdio', async () => {
  const { api, flags } = await slowApi();
  const { child, ended } = start(['serve', ...flags]);
  child.stdin.write(lines(INITIALIZE, CALL));
  await expect.poll(() => api.requests.length).toBe(1);
  child.kill('SIGTERM');
  const { code, stdout, stderr } = await ended;
  expect([code, stdout]).toEqual([0, expect.stringContaining('slow answer')]);
  expect(logLines(stderr).at(-1)).toMatchObject({ tool: 'listNotes', outcome: 'ok' });
});

test.each(WAYS.filter(({ transport }) => transport === 'http'))(
  'SIGTERM lets a call finish over HTTP for SDK $sdk in $era',
  async (way) => {
    const { api, flags } = await slowApi();
    const mcp = await launch(way, flags);
    const call = mcp.call('listNotes');
    await expect.poll(() => api.requests.length).toBe(1);
    expect((await mcp.stop()).code).toBe(0);
    expect((await call).text).toBe('slow answer');
  },
);

test('HTTP binds to loopback, has /health, and refuses a port that is taken', async () => {
  const flags = configFlags({});
  const { url } = await startHttp(flags);
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/mcp$/);
  expect(await (await fetch(new URL('/health', url))).json()).toEqual({ status: 'ok' });
  const second = await run(['serve', ...flags, '--transport', 'http', '--port', new URL(url).port]);
  expect(second).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/^error: --port: Port \d+ is already in use.*\n$/),
  });
});

test('capabilities are declared for what is registered', async () => {
  const declared = async (config) =>
    JSON.parse((await run(['serve', ...configFlags(config)], { input: lines(INITIALIZE) })).stdout)
      .result.capabilities;
  expect(await declared({})).toEqual({ tools: { list: true, execute: true, listChanged: true } });
  expect(
    await declared({
      extraResources: [{ uri: 'a://b', text: '' }],
      extraPrompts: [{ name: 'p', template: '' }],
      log: { toClient: true },
    }),
  ).toEqual({
    tools: { list: true, execute: true, listChanged: true },
    resources: { list: true, listChanged: true, subscribe: true },
    prompts: { list: true, listChanged: true },
    completions: {},
    logging: {},
  });
});

test('the Petstore gives 20 tools that call the API', async () => {
  const api = await startApi();
  const spec = join(ROOT, 'node_modules/@readme/oas-examples/3.0/json/petstore.json');
  const mcp = await launch(WAYS[0], [
    '--spec',
    spec,
    '--base-url',
    api.url,
    '--header',
    'X-Team: a:b',
  ]);
  expect(await mcp.names()).toHaveLength(20);
  await mcp.call('findPetsByStatus', { status: ['sold', 'pending'] });
  expect(api.requests).toMatchObject([
    { url: '/pet/findByStatus?status=sold&status=pending', headers: { 'x-team': 'a:b' } },
  ]);
});

test('a tool list past 8 MiB comes in pages that hold every tool', async () => {
  const operations = Object.fromEntries(
    Array.from({ length: 100 }, (_, index) => [`op${index}`, { description: 'x'.repeat(100_000) }]),
  );
  const spec = documentOf(
    Object.fromEntries(
      Object.keys(operations).map((operationId) => [`/${operationId}`, { get: { operationId } }]),
    ),
  );
  const { url } = await startHttp(
    configFlags({ mode: 'all', openapi: { spec, operations, baseUrl: 'http://127.0.0.1:1' } }),
  );
  const { result: first } = await post(url, 'tools/list');
  const { result: second } = await post(url, 'tools/list', { cursor: first.nextCursor });
  expect([first.tools.length, second.tools.length, second.nextCursor]).toEqual([83, 17, undefined]);
  expect((await post(url, 'tools/list', { cursor: 'x' })).error.message).toMatch(
    'cursor is not valid',
  );
});

test("an operator's OpenTelemetry set-up gets spans and metrics, and the API gets the span's trace", async () => {
  const api = await startApi();
  const nodeFlags = ['--import', join(import.meta.dirname, 'telemetry.js')];
  const server = await startHttp(configFlags({ openapi: { spec: NOTES, baseUrl: api.url } }), {
    nodeFlags,
  });
  await post(server.url, 'tools/call', { name: 'listNotes' });
  const seen = (key) => logLines(server.output.stderr).filter((line) => key in line);
  await expect
    .poll(() => seen('span'))
    .toMatchObject([{ span: expect.stringContaining('tools/call') }]);
  const [{ id, spanId }] = seen('span');
  expect(api.requests[0].headers.traceparent).toBe(`00-${id}-${spanId}-01`);
  await expect.poll(() => seen('tool')).toMatchObject([{ traceId: id }]);
  await expect
    .poll(() => seen('metric').map(({ metric }) => metric))
    .toContain('mcp.server.operation.duration');
});

test.each(['', 'new StdioServerTransport()'])(
  "a program that calls start(%s) keeps a handler's console off stdio",
  async (transport) => {
    const program = `
    import { StdioServerTransport } from '@modelcontextprotocol/server/stdio';
    import { OpenAPIServer } from 'openapi-mcp';
    const server = new OpenAPIServer();
    server.registerTool('listNotes', ${JSON.stringify(NO_ARGUMENTS)}, () => ({ result: console.log('noise') }));
    await server.start(${transport});`;
    const child = spawn(process.execPath, ['--input-type=module', '--eval', program], {
      cwd: ROOT,
    });
    child.stdin.write(lines(INITIALIZE, CALL));
    const ids = [];
    for await (const line of createInterface(child.stdout)) {
      if (ids.push(JSON.parse(line).id) === 2) child.stdin.end();
    }
    expect(ids).toEqual([1, 2]);
  },
);
