import { join } from 'node:path';
import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { NOTES, startApi } from '../support/api.js';
import { launch, WAYS } from '../support/clients.js';
import { logLines } from '../support/command.js';
import { folderWith } from '../support/folder.js';

const TOKEN = 'the-secret-token';
const TRACE_ID = '4bf92f3577b34da6a3ce929d0e0e4736';
const spec = {
  ...NOTES,
  security: [{ token: [] }],
  components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
};

describe.each(WAYS)('SDK $sdk over $transport in the $era era', (way) => {
  let api;
  let mcp;
  let questions;
  let reply;

  beforeAll(async () => {
    api = await startApi(({ url, headers }) =>
      url.endsWith('never') ? null : { body: { items: [{ id: 1 }], echo: headers.authorization } },
    );
    const env = {
      SPEC: join(folderWith({ 'spec.json': spec }), 'spec.json'),
      API_URL: api.url,
      API_TOKEN: TOKEN,
      TEAM: 'blue',
    };
    const onElicit = (params) => {
      questions.push(params.message);
      return reply;
    };
    mcp = await launch(way, ['--config', join(import.meta.dirname, 'contract.config.ts')], {
      env,
      onElicit,
    });
  });

  beforeEach(() => {
    api.requests.length = 0;
    questions = [];
  });

  test('the server introduces itself in the era that the client speaks', () => {
    expect(mcp.client.getServerVersion()).toMatchObject({ name: 'contract', version: '2.0.0' });
    expect(mcp.client.getInstructions()).toBe('Be kind.');
    if (way.sdk === 2) expect(mcp.client.getNegotiatedProtocolVersion()).toMatch(`${way.era}-`);
  });

  test('API tools are listed first, and internal ones not at all', async () => {
    const names = await mcp.names();
    expect(names.slice(0, 4)).toEqual(['listNotes', 'addNote', 'deleteNote', 'add']);
    expect(names).toContain('echo');
    expect(names).not.toContain('internal');
  });

  test('a call becomes the request, and the echoed token is hidden', async () => {
    const result = await mcp.call('listNotes', { q: 'a b&c' });
    expect(api.requests).toMatchObject([
      {
        method: 'GET',
        url: '/v1/notes?q=a%20b%26c',
        headers: { 'x-team': 'blue', authorization: `Bearer ${TOKEN}` },
      },
    ]);
    expect(result.json).toEqual({ items: [{ id: 1 }], echo: 'Bearer [redacted]' });
  });

  test('a body goes out as JSON, and _select picks from the answer', async () => {
    const result = await mcp.call('addNote', { body: { title: 'é' }, _select: 'items[].id' });
    expect(api.requests).toMatchObject([
      { method: 'POST', url: '/v1/notes', text: '{"title":"é"}' },
    ]);
    expect(result.text).toBe('[1]');
  });

  test('a call has one log line with its trace id and no argument, and the trace goes on', async () => {
    const traceparent = `00-${TRACE_ID}-00f067aa0ba902b7-01`;
    await mcp.call('listNotes', { q: 'private-words' }, { _meta: { traceparent } });
    expect(api.requests[0].headers.traceparent).toBe(traceparent);
    await expect
      .poll(() => logLines(mcp.log()).filter(({ traceId }) => traceId === TRACE_ID))
      .toMatchObject([
        { tool: 'listNotes', caller: 'local', outcome: 'ok', durationMs: expect.any(Number) },
      ]);
    expect(mcp.log()).not.toMatch(/private-words|the-secret-token/);
  });

  test('cancelling a call aborts its request', async () => {
    const controller = new AbortController();
    const call = mcp.call('listNotes', { q: 'never' }, { signal: controller.signal });
    await expect.poll(() => api.requests.length).toBe(1);
    controller.abort();
    await expect(call).rejects.toThrow();
    await expect.poll(() => api.requests[0].socket.destroyed).toBe(true);
  });

  test("cancelling a call aborts its handler's signal", async () => {
    const controller = new AbortController();
    await expect(
      mcp.call('waits', {}, { signal: controller.signal, onprogress: () => controller.abort() }),
    ).rejects.toThrow();
    await expect.poll(async () => (await mcp.call('cancellations')).json.result).toBe(1);
  });

  test('a destructive call is shown to the user, and sent only if they accept', async () => {
    reply = { action: 'decline' };
    expect(await mcp.call('deleteNote', { id: 'n7' })).toMatchObject({
      isError: true,
      text: expect.stringContaining('declined'),
    });
    expect(await mcp.call('outer', { name: 'deleteNote', args: { id: 'n7' } })).toMatchObject({
      isError: true,
    });
    expect(api.requests).toEqual([]);
    reply = { action: 'accept', content: {} };
    expect(await mcp.call('deleteNote', { id: 'n7' })).toMatchObject({ isError: false });
    expect(api.requests).toMatchObject([{ method: 'DELETE', url: '/v1/notes/n7' }]);
    expect(questions).toEqual(Array(3).fill(expect.stringMatching(/deleteNote.*n7/s)));
  });

  test('a handler asks for input, and the write before the question happens once', async () => {
    reply = { action: 'accept', content: { name: 'Ana' } };
    expect((await mcp.call('asks')).text).toBe('Hello, Ana');
    expect(questions).toEqual(['Who?']);
    expect(api.requests).toHaveLength(1);
  });

  test('a tool that runs beside a question is not run again', async () => {
    reply = { action: 'accept', content: { name: 'Ana' } };
    expect((await mcp.call('both')).json.result).toBe(1);
  });

  test('arguments are repaired, defaulted and validated before the handler runs', async () => {
    expect((await mcp.call('add', { a: '1', b: null })).json).toEqual({
      result: 11,
      message: 'Added.',
    });
    expect(await mcp.call('add', { a: 'one' })).toMatchObject({
      isError: true,
      text: expect.stringMatching(/schema validation failed.*a must be number/s),
    });
  });

  test("a tool on a package's handler gets its config filled in one pass", async () => {
    const { result } = (await mcp.call('greet', { who: '${API_TOKEN}' })).json;
    expect(result).toMatchObject({
      toolName: 'greet',
      config: { to: '${API_TOKEN}', team: 'blue' },
    });
  });

  test('the http handler keeps an argument in its segment', async () => {
    await mcp.call('forecast', { city: '../a?b' });
    expect(api.requests).toMatchObject([{ url: '/weather/..%2Fa%3Fb' }]);
  });

  test('the context names the tool, the user and, where there is one, the session', async () => {
    const { sessionId, ...others } = (await mcp.call('whoami')).json.result;
    expect(others).toEqual({ toolName: 'whoami', user: { id: 'local', roles: [] } });
    expect(typeof sessionId).toBe(
      way.era === 2026 && way.transport === 'http' ? 'undefined' : 'string',
    );
  });

  test('what a handler prints does not reach the client, and what it logs does', async () => {
    const _meta = { 'io.modelcontextprotocol/logLevel': 'info' };
    expect((await mcp.call('noisy', {}, way.era === 2026 ? { _meta } : {})).text).toBe('done');
    await expect
      .poll(() => mcp.heard('message'))
      .toMatchObject([{ level: 'warning', data: 'careful' }]);
    await expect.poll(mcp.log).toMatch(/printed while loading.*nor this/s);
  });

  test.each([
    ['throws', /out of ink/],
    ['hangs', /timed out after 1500 ms/],
    ['misshapen', /content\[0\] has no type/],
    ['recurses', /more than 8 deep/],
  ])('a handler that %s fails its one call, with a log line', async (tool, message) => {
    expect(await mcp.call(tool)).toMatchObject({
      isError: true,
      text: expect.stringMatching(message),
    });
    await expect.poll(mcp.log).toMatch(new RegExp(`"tool":"${tool}".*"outcome":"(error|timeout)"`));
  });

  test('progress reaches a client that asks for it, and is harmless otherwise', async () => {
    const seen = [];
    await mcp.call('steps', {}, { onprogress: (update) => seen.push(update) });
    expect(seen).toMatchObject([{ progress: 1, total: 2, message: 'half' }]);
    expect((await mcp.call('steps')).text).toBe('done');
  });

  test('an internal tool is reached only from another tool', async () => {
    await expect(mcp.call('internal')).rejects.toThrow('Tool not found: internal');
    expect((await mcp.call('outer', { name: 'internal' })).text).toBe('inner');
  });

  test('resources are text, files, blobs and templates', async () => {
    expect(await mcp.read('docs://text')).toEqual({
      uri: 'docs://text',
      mimeType: 'text/plain',
      text: 'Costs ${NOTHING}',
    });
    expect(await mcp.read('docs://file')).toMatchObject({
      mimeType: 'text/markdown',
      text: expect.stringMatching(/^# /),
    });
    expect(await mcp.read('docs://blob')).toMatchObject({ mimeType: 'image/png', blob: 'AP8=' });
    expect((await mcp.read('books://a%20b/reviews')).text).toBe('{"id":"a b"}');
    expect(JSON.parse((await mcp.read('books://7/reviews?sort=new&limit=2')).text)).toEqual({
      id: '7',
      limit: '2',
      sort: 'new',
    });
    expect((await mcp.client.listResources()).resources.map(({ uri }) => uri)).toContain(
      'books://1/reviews',
    );
    expect((await mcp.client.listResourceTemplates()).resourceTemplates).toMatchObject([
      { uriTemplate: 'books://{id}/reviews{?limit,sort}' },
    ]);
  });

  test('an unknown resource is not found, and one with no mimeType is an error', async () => {
    await expect(mcp.read('docs://nothing')).rejects.toThrow('Resource not found: docs://nothing');
    await expect(mcp.read('docs://untyped')).rejects.toThrow('no mimeType');
  });

  test('a prompt is filled in one pass, and its faults are named', async () => {
    const { messages } = await mcp.client.getPrompt({
      name: 'review',
      arguments: { code: '{{tone}} $&' },
    });
    expect(messages).toEqual([
      { role: 'user', content: { type: 'text', text: 'Review: {{tone}} $&' } },
    ]);
    await expect(mcp.client.getPrompt({ name: 'review' })).rejects.toThrow(
      /Missing required argument.*code/,
    );
    await expect(
      mcp.client.getPrompt({ name: 'review', arguments: { code: 'x'.repeat(100_001) } }),
    ).rejects.toThrow('too long');
    await expect(mcp.client.getPrompt({ name: 'bossy' })).rejects.toThrow('"user" or "assistant"');
  });

  test('arguments and variables are completed', async () => {
    const complete = async (ref, name, value) =>
      (await mcp.client.complete({ ref, argument: { name, value } })).completion.values;
    expect(await complete({ type: 'ref/prompt', name: 'review' }, 'tone', 'K')).toEqual(['kind']);
    expect(
      await complete({ type: 'ref/resource', uri: 'books://{id}/reviews{?limit,sort}' }, 'id', '4'),
    ).toEqual(['41']);
  });

  test('a client hears of the resources that it subscribed to, and of new lists', async () => {
    await mcp.listen('docs://text');
    await mcp.call('touch', { uri: 'docs://file' });
    await mcp.call('touch', { uri: 'docs://text' });
    await mcp.call('grow');
    const changes = () =>
      ['tools', 'resources', 'prompts'].map((kind) => mcp.heard(`${kind}/list_changed`).length);
    await expect.poll(changes).toEqual([1, 1, 1]);
    expect(mcp.heard('resources/updated')).toMatchObject([{ uri: 'docs://text' }]);
    expect((await mcp.call('late')).text).toBe('late');
  });
});
