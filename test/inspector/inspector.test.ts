import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { documentOf, parameter, startApi } from '../support/api.js';
import { startDev } from '../support/dev.js';
import { configFlags } from '../support/folder.js';

const KEY = 'key-7f3a9c1e5b2d8046';
const responses = { 200: { description: 'Done.' } };
const spec = documentOf({
  '/notes': {
    get: { operationId: 'list', parameters: [parameter('q')], responses },
    post: { operationId: 'add', responses },
    delete: { operationId: 'clear', responses },
    put: { operationId: 'replace', responses },
  },
});

async function open({ openapi = {}, ...config } = {}, answer = undefined) {
  const api = await startApi(answer);
  const dev = await startDev(
    configFlags({ openapi: { spec, baseUrl: api.url, ...openapi }, ...config }),
  );
  const run = (name, args = {}, more = {}) =>
    dev.ask('run', { name, args: JSON.stringify(args), ...more });
  return { ...dev, api, run };
}

const send = (url, method, headers, body = undefined) =>
  new Promise((resolve, reject) => {
    const all = { 'content-type': 'application/json', ...headers };
    request(url, { method, headers: all }, async (response) =>
      resolve({ status: response.statusCode, body: await text(response) }),
    )
      .on('error', reject)
      .end(body);
  });

test('a request with no token, another Origin or another Host gets nothing', async () => {
  const { address, api } = await open();
  const { origin } = new URL(address);
  const call = JSON.stringify({ name: 'list', args: '{}' });
  for (const [base, headers] of [
    [`${origin}/_dev/`, {}],
    [`${origin}/_dev/${'A'.repeat(32)}/`, {}],
    [address, { origin: 'https://other.example' }],
    [address, { origin: 'http://127.0.0.1:1' }],
    [address, { origin: 'null' }],
    [address, { host: 'other.example' }],
    [address, { host: 'other.example', origin: 'http://other.example' }],
  ]) {
    const nothing = { status: 403, body: '' };
    expect(await send(base, 'GET', headers)).toEqual(nothing);
    expect(await send(`${base}page.js`, 'GET', headers)).toEqual(nothing);
    expect(await send(`${base}run`, 'POST', headers, call)).toEqual(nothing);
  }
  expect(api.requests).toEqual([]);
  expect(await send(`${address}run`, 'POST', { origin }, call)).toMatchObject({ status: 200 });
  expect(api.requests).toHaveLength(1);
});

test('the page cannot be framed, and has a small script', async () => {
  const { address } = await open();
  const policy = (await fetch(address)).headers.get('content-security-policy');
  expect(policy).toMatch(/^default-src 'none';.*frame-ancestors 'none'/);
  expect(policy).not.toContain('unsafe');
  expect((await (await fetch(`${address}page.js`)).text()).length).toBeLessThan(150_000);
});

test('each operation that is not served has its reason', async () => {
  const { ask } = await open({
    openapi: {
      include: { methods: ['GET', 'POST', 'PUT'] },
      exclude: { operations: ['add'] },
      operations: { replace: { internal: true } },
    },
  });
  const { operations } = await ask('overview');
  expect(Object.fromEntries(operations.map(({ name, reason }) => [name, reason]))).toEqual({
    list: undefined,
    add: 'It is left out by "exclude".',
    clear: 'It is left out by "include".',
    replace: expect.stringContaining('internal'),
  });
  await expect(ask('run', { name: 'replace', args: '{}' })).rejects.toThrow('Tool not found');
});

test.each([
  ['write_operation', { name: 'add' }, { mode: 'search' }],
  ['write_script', { code: 'return api.add()' }, { mode: 'code' }],
])('a write through %s asks first', async (name, args, config) => {
  const { run, api, ask } = await open(config);
  const { id, asked } = await run(name, args);
  expect(api.requests).toEqual([]);
  const answers = { [asked.questions[0].key]: { action: 'accept' } };
  expect(await run(name, args, { state: asked.state, answers })).toEqual({ id });
  expect(api.requests).toHaveLength(1);
  expect(await ask('call', { id })).toMatchObject({ outcome: 'ok', exchangeCount: 1 });
});

test('a mock spares an operation the question, but not a tool that runs code', async () => {
  const tool = {
    name: 'own',
    description: 'Runs code.',
    inputSchema: { type: 'object' },
    handler: './own.mjs',
  };
  const files = { 'own.mjs': 'export default () => ({ result: 1 });' };
  const dev = await startDev(
    configFlags({ openapi: { spec }, mock: true, extraTools: [tool] }, files),
  );
  expect(await dev.ask('run', { name: 'add', args: '{}' })).not.toHaveProperty('asked');
  expect(await dev.ask('run', { name: 'own', args: '{}' })).toHaveProperty('asked');
});

test('no part of a call holds a secret', async () => {
  const { run, ask } = await open(
    { openapi: { headers: { 'x-api-key': KEY }, redact: ['pin'] } },
    () => ({ body: { echo: KEY, pin: 'pin-1234' } }),
  );
  const { id } = await run('list', { q: KEY });
  const shown = JSON.stringify([
    await ask('call', { id }),
    await ask('select', { id, expression: '[echo, pin]' }),
    await ask('copyCurl', { id, index: 0 }),
    await ask('copyTest', { id }),
  ]);
  expect(shown).toContain('[redacted]');
  expect(shown).not.toMatch(new RegExp(`${KEY}|pin-1234`));
});

test("a _select is tried on the whole answer, after the config's own select", async () => {
  const { run, ask, api } = await open(
    { openapi: { operations: { list: { select: 'data' } } } },
    () => ({ body: '{"data":{"id":9007199254740993,"name":"a"}}' }),
  );
  const { id } = await run('list', { _select: 'name' });
  expect((await ask('select', { id, expression: 'id' })).blocks).toEqual(['9007199254740993']);
  await expect(ask('select', { id, expression: '.id' })).rejects.toThrow('not valid JMESPath');
  expect(api.requests).toHaveLength(1);
});

test('a call through read_operation names its operation', async () => {
  const { run, ask } = await open({ mode: 'search' });
  const call = await ask('call', await run('read_operation', { name: 'list' }));
  expect(call).toMatchObject({ tool: 'read_operation', operation: 'list', canSelect: true });
});

test('only the last 100 calls are kept', async () => {
  const { run, ask } = await open();
  for (let count = 0; count < 101; count++) await run('list');
  expect((await ask('status', { seen: -1 })).calls).toHaveLength(100);
  await expect(ask('call', { id: 1 })).rejects.toThrow('last 100');
});

test('a call keeps a bounded number of exchanges and characters', async () => {
  const { run, ask } = await open({ mode: 'code' }, () => ({ body: { a: 'a'.repeat(30_000) } }));
  const code = 'for (let q = 0; q < 60; q++) await api.list({ q: String(q) })';
  const { exchanges, exchangeCount } = await ask('call', await run('read_script', { code }));
  expect([exchanges.length, exchangeCount]).toEqual([50, 60]);
  expect(exchanges.map(({ response }) => response.body).join('')).toHaveLength(500_000);
  expect(exchanges.at(-1).response.isCut).toBe(true);
});
