import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { SSEClientTransport } from '@modelcontextprotocol/sdk/client/sse.js';
import { request } from 'undici';
import { beforeAll, describe, expect, test } from 'vitest';
import { NOTES, startApi } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { connectUrl, INITIALIZE, KINDS, post, postRaw } from '../support/clients.js';
import { startHttp } from '../support/command.js';
import { configFlags } from '../support/folder.js';

const access = { apiKeys: ['ana', 'bo'].map((user) => ({ key: `key-of-${user}`, user })) };
const as = (user, more) => ({ authorization: `Bearer key-of-${user}`, ...more });
const PING = { id: 2, method: 'ping' };

async function startTeam(config) {
  const api = await startApi();
  const extras = {
    extraResources: [{ uri: 'a://b', text: 'b' }],
    extraPrompts: [{ name: 'p', template: 'p' }],
  };
  const { url } = await startHttp(
    configFlags({ access, openapi: { spec: NOTES, baseUrl: api.url }, ...extras, ...config }),
  );
  const open = async (user) =>
    (await postRaw(url, INITIALIZE, as(user))).headers.get('mcp-session-id');
  const ping = async (user, id) =>
    (await postRaw(url, PING, as(user, { 'mcp-session-id': id }))).status;
  return { api, url, open, ping };
}

test.each([
  ['no sign-in', undefined],
  ['anonymous callers', { ...access, anonymous: true }],
])('a server with %s refuses a foreign origin', async (_, access) => {
  const transport = { sse: true, allowedOrigins: ['https://app.example.com'] };
  const { url } = await startTeam({ access, transport });
  for (const origin of ['https://evil.example.com', 'https://app.example.com:8443', 'null']) {
    expect((await postRaw(url, INITIALIZE, { origin })).status).toBe(403);
    expect((await fetch(new URL('/sse', url), { headers: { origin } })).status).toBe(403);
  }
});

describe('a server with guards', () => {
  let team;
  beforeAll(async () => {
    const transport = {
      sse: true,
      allowedHosts: ['mcp.example.com'],
      allowedOrigins: ['https://app.example.com'],
    };
    team = await startTeam({ transport, confirm: 'writes', limits: { requestBytes: 100_000 } });
  });

  async function send(path, headers, method = 'POST') {
    const json = {
      'content-type': 'application/json',
      accept: 'application/json, text/event-stream',
    };
    const body = method === 'POST' ? JSON.stringify({ jsonrpc: '2.0', ...INITIALIZE }) : undefined;
    const response = await request(new URL(path, team.url), {
      method,
      headers: as('ana', { ...json, ...headers }),
      body,
    });
    await response.body.dump();
    return response;
  }

  test.each([
    [{ host: 'evil.example.com' }, 403],
    [{ host: 'localhost.evil.example.com' }, 403],
    [{ origin: 'https://evil.example.com' }, 200],
    [{ origin: 'https://evil.example.com', authorization: '' }, 401],
    [{ origin: 'https://app.example.com:8443' }, 200],
    [{ host: 'MCP.example.com:443' }, 200],
    [{ origin: 'http://localhost:6274' }, 200],
  ])('%j gets %i and no CORS header', async (headers, status) => {
    const response = await send('/mcp', headers);
    expect([response.statusCode, response.headers['access-control-allow-origin']]).toEqual([
      status,
      undefined,
    ]);
  });

  test('an allowed origin gets CORS, with a preflight that needs no token', async () => {
    const headers = {
      origin: 'https://app.example.com',
      authorization: '',
      'access-control-request-headers': 'authorization',
    };
    expect(await send('/mcp', headers, 'OPTIONS')).toMatchObject({
      statusCode: 204,
      headers: {
        'access-control-allow-origin': 'https://app.example.com',
        'access-control-allow-headers': 'authorization',
      },
    });
  });

  test('a session is only for the caller who opened it', async () => {
    const id = await team.open('ana');
    expect([await team.ping('bo', id), await team.ping('ana', 'made-up')]).toEqual([404, 404]);
    for (const method of ['GET', 'DELETE']) {
      expect((await send('/mcp', as('bo', { 'mcp-session-id': id }), method)).statusCode).toBe(404);
    }
    expect(await team.ping('ana', id)).toBe(200);
  });

  test('what is too large, too deep or no JSON is refused', async () => {
    const call = (args) =>
      post(team.url, 'tools/call', { name: 'addNote', arguments: args }, { headers: as('ana') });
    const nested = (depth) => JSON.parse(`${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`);
    expect(await call({ body: { a: 'x'.repeat(2_000_000) } })).toMatchObject({
      status: 413,
      error: { message: expect.stringContaining('requestBytes') },
    });
    expect((await call({ body: nested(100) })).result.content[0].text).toContain(
      'nested more than 64',
    );
    expect(
      await postRaw(team.url, `${'['.repeat(40_000)}${']'.repeat(40_000)}`, as('ana')),
    ).toMatchObject({ status: 400 });
    expect(await postRaw(team.url, '{', as('ana'))).toMatchObject({
      status: 400,
      error: { code: -32700 },
    });
  });

  test('HTTP+SSE works behind the same guards', async () => {
    const client = new Client({ name: 'test', version: '1' });
    const transport = new SSEClientTransport(new URL('/sse', team.url), {
      requestInit: { headers: as('ana') },
    });
    await client.connect(transport);
    later(() => client.close());
    expect((await client.callTool({ name: 'listNotes' })).content[0].text).toBe('{"ok":true}');
    expect((await postRaw(transport._endpoint, PING, as('bo'))).status).toBe(404);
    expect((await send('/sse', { authorization: '' }, 'GET')).statusCode).toBe(401);
    expect((await send('/sse', { host: 'evil.example.com' }, 'GET')).statusCode).toBe(403);
  });

  test('an approval cannot be forged, moved or used twice', async () => {
    const call = (more, { user = 'ana', id = '1', capabilities = { elicitation: {} } } = {}) =>
      post(
        team.url,
        'tools/call',
        { name: 'deleteNote', arguments: { id }, ...more },
        { headers: as(user), capabilities },
      );
    const deletes = () => team.api.requests.filter(({ method }) => method === 'DELETE');
    const inputResponses = { approval: { action: 'accept', content: {} } };
    const { requestState } = (await call({})).result;
    const approved = { inputResponses, requestState };

    expect((await call({}, { capabilities: {} })).result.content[0].text).toContain('cannot ask');
    expect((await call({ inputResponses })).result.resultType).toBe('input_required');
    for (const refused of [
      call({ inputResponses, requestState: `${requestState}x` }),
      call(approved, { user: 'bo' }),
      call(approved, { id: '2' }),
    ]) {
      expect((await refused).error.message).toContain('requestState');
    }
    expect(deletes()).toEqual([]);
    const twice = await Promise.all([call(approved), call(approved)]);
    expect(twice.filter(({ error }) => error)).toHaveLength(1);
    expect(deletes()).toHaveLength(1);
  });
});

test('calls, reads and prompts share one limit for each caller', async () => {
  const { api, url } = await startTeam({ limits: { callsPerMinute: 3 } });
  const [ana, bo] = await Promise.all(
    ['ana', 'bo'].map((user) => connectUrl(KINDS[0], url, { token: `key-of-${user}` })),
  );
  await Promise.all([
    ana.call('listNotes'),
    ana.read('a://b'),
    ana.client.getPrompt({ name: 'p' }),
  ]);
  expect(await ana.call('listNotes')).toMatchObject({
    isError: true,
    text: expect.stringMatching(/Try again in \d+ seconds/),
  });
  await expect(ana.read('a://b')).rejects.toThrow('Rate limit');
  await expect(ana.client.getPrompt({ name: 'p' })).rejects.toThrow('Rate limit');
  expect(api.requests).toHaveLength(1);
  expect((await bo.call('listNotes')).isError).toBe(false);
});

test('sessions are capped, and one caller cannot keep another out', async () => {
  const { url, open, ping } = await startTeam({ limits: { sessions: 2 } });
  const [first, second] = [await open('ana'), await open('ana')];
  expect(await postRaw(url, INITIALIZE, as('ana'))).toMatchObject({
    status: 503,
    error: { message: expect.stringContaining('limits.sessions') },
  });
  const third = await open('bo');
  expect([await ping('ana', first), await ping('ana', second), await ping('bo', third)]).toEqual([
    404, 200, 200,
  ]);
});

test('an idle session expires, and one with an open stream does not', async () => {
  const { url, open, ping } = await startTeam({ limits: { sessionIdleMs: 700 } });
  const listening = await connectUrl(KINDS[0], url, { token: 'key-of-ana' });
  const id = await open('ana');
  await sleep(1400);
  expect(await ping('ana', id)).toBe(404);
  expect((await listening.call('listNotes')).isError).toBe(false);
});

test('transport.stateless serves a 2025 client with no session, and there is no SSE unless it is on', async () => {
  const { url } = await startTeam({ transport: { stateless: true, path: '/api/mcp' } });
  const mcp = await connectUrl(KINDS[0], url, { token: 'key-of-ana' });
  expect([mcp.transport.sessionId, (await mcp.call('listNotes')).isError]).toEqual([
    undefined,
    false,
  ]);
  expect((await fetch(new URL('/sse', url), { headers: as('ana') })).status).toBe(404);
});
