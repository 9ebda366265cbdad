import { beforeAll, describe, expect, test } from 'vitest';
import { NOTES, startApi } from '../support/api.js';
import { connectUrl, KINDS } from '../support/clients.js';
import { logLines, run, startHttp } from '../support/command.js';
import { configFlags } from '../support/folder.js';
import { NO_ARGUMENTS } from '../support/in-process.js';

const MODULE = `
  export const relay = ({ name, args }, { callTool }) => callTool(name, args);
  export const touch = ({ uris }, { notifyResourceUpdated }) => ({ result: uris.map(notifyResourceUpdated) });
  export default { name: 'kit', tools: [{ name: 'unguarded', description: 'x', inputSchema: { type: 'object' } }], handler: () => ({ result: 'kit' }) };`;
const ADMINS = { rolesPermitted: ['admin'] };

let api;
let flags;
let server;

beforeAll(async () => {
  api = await startApi(({ url, headers }) => ({
    body: { url, user: headers['x-user'], authorization: headers.authorization },
  }));
  const config = {
    mode: 'search',
    openapi: {
      spec: NOTES,
      baseUrl: api.url,
      forwardHeaders: { 'X-Me': 'X-User', 'X-Notes-Token': 'Authorization' },
      operations: { deleteNote: { ...ADMINS, pinned: true }, addNote: { rolesPermitted: [] } },
    },
    handlers: ['./module.mjs'],
    extraTools: ['relay', 'touch'].map((name) => ({
      name,
      ...NO_ARGUMENTS,
      handler: `./module.mjs#${name}`,
    })),
    extraResources: [
      { uri: 'docs://open', text: 'open' },
      { uri: 'docs://pay', text: 'pay', ...ADMINS },
      { uri: 'pay://{who}', text: 'x', complete: { who: ['ana'] }, ...ADMINS },
    ],
    extraPrompts: [
      { name: 'hello', template: 'Hi' },
      { name: 'fire', template: 'Bye', complete: { who: ['bo'] }, ...ADMINS },
    ],
    access: {
      apiKeys: [
        { key: 'key-of-ana', user: 'ana', roles: ['admin'] },
        { key: 'key-of-bo', user: 'bo', roles: ['user'] },
      ],
      local: { user: 'me', roles: ['user'] },
    },
  };
  flags = configFlags(config, { 'module.mjs': MODULE });
  server = await startHttp(flags);
});

describe.each(KINDS)('SDK $sdk in the $era era', (kind) => {
  let ana;
  let bo;
  beforeAll(async () => {
    [ana, bo] = await Promise.all(
      ['ana', 'bo'].map((user) =>
        connectUrl(kind, server.url, { token: `key-of-${user}`, headers: { 'x-me': user } }),
      ),
    );
  });
  const failureOf = (promise) =>
    promise.then(
      ({ text }) => text,
      ({ message }) => message,
    );

  test('each caller is shown only what they may use', async () => {
    expect(await ana.names()).toEqual([
      'search_operations',
      'describe_operation',
      'read_operation',
      'write_operation',
      'deleteNote',
      'relay',
      'touch',
    ]);
    expect(await bo.names()).toEqual([
      'search_operations',
      'describe_operation',
      'read_operation',
      'relay',
      'touch',
    ]);
    const seenByBo = await Promise.all([
      bo.client.listTools(),
      bo.client.listResources(),
      bo.client.listResourceTemplates(),
      bo.client.listPrompts(),
      bo.call('search_operations'),
      bo.call('search_operations', { query: 'delete or add a note' }),
    ]);
    expect(JSON.stringify(seenByBo.map((one) => one.content ?? one))).not.toMatch(
      /deleteNote|addNote|admin|pay|fire/,
    );
  });

  test.each([
    ['directly', (name) => bo.call(name, { id: '1' })],
    ['by describe_operation', (name) => bo.call('describe_operation', { name })],
    ['by write_operation', (name) => bo.call('write_operation', { name, arguments: { id: '1' } })],
    ['by read_operation', (name) => bo.call('read_operation', { name, arguments: { id: '1' } })],
    ['by another tool', (name) => bo.call('relay', { name, args: { id: '1' } })],
    [
      'by search mode inside another tool',
      (name) =>
        bo.call('relay', { name: 'write_operation', args: { name, arguments: { id: '1' } } }),
    ],
  ])('a forbidden tool answers like an unknown one, %s', async (_way, reach) => {
    const sent = api.requests.length;
    const [forbidden, unknown] = await Promise.all([
      failureOf(reach('deleteNote')),
      failureOf(reach('deleteNotf')),
    ]);
    const withoutHint = (text) => text.replace(/ Did you mean.*\?/, '');
    expect(forbidden).toContain('not found');
    expect(withoutHint(forbidden)).toBe(withoutHint(unknown).replace('deleteNotf', 'deleteNote'));
    expect(unknown).not.toContain('deleteNote');
    expect(api.requests).toHaveLength(sent);
  });

  test('a permitted caller reaches the tool, and another tool reaches internal ones', async () => {
    expect(
      (await ana.call('write_operation', { name: 'deleteNote', arguments: { id: '1' } })).json.url,
    ).toBe('/notes/1');
    expect((await bo.call('relay', { name: 'unguarded' })).json.result).toBe('kit');
    await expect(ana.call('unguarded')).rejects.toThrow('not found');
    expect((await ana.call('write_operation', { name: 'addNote' })).text).toContain('not found');
  });

  test('forbidden resources, prompts and their completions are not found', async () => {
    const argument = { name: 'who', value: '' };
    for (const attempt of [
      ({ read }) => read('docs://pay'),
      ({ read }) => read('pay://ana'),
      ({ client }) => client.getPrompt({ name: 'fire' }),
      ({ client }) => client.complete({ ref: { type: 'ref/prompt', name: 'fire' }, argument }),
      ({ client }) =>
        client.complete({ ref: { type: 'ref/resource', uri: 'pay://{who}' }, argument }),
    ]) {
      await attempt(ana);
      await expect(attempt(bo)).rejects.toThrow('not found');
    }
  });

  test('a caller hears nothing of a forbidden resource', async () => {
    await Promise.allSettled([bo.listen('docs://pay'), bo.listen('docs://open')]);
    await ana.call('touch', { uris: ['docs://pay', 'docs://open'] });
    await expect
      .poll(() => bo.heard('resources/updated').map(({ uri }) => uri))
      .toEqual(['docs://open']);
  });

  test("forwarded headers stay with their caller, and the caller's own token goes nowhere", async () => {
    const callers = Array.from({ length: 40 }, (_, index) => (index % 2 ? 'ana' : 'bo'));
    const results = await Promise.all(
      callers.map((user) => ({ ana, bo })[user].call('listNotes', { q: user })),
    );
    expect(results.map(({ json }) => json)).toEqual(
      callers.map((user) => ({ url: `/notes?q=${user}`, user })),
    );
  });

  test('a forwarded credential is hidden when the API echoes it', async () => {
    const cy = await connectUrl(kind, server.url, {
      token: 'key-of-bo',
      headers: { 'x-notes-token': 'Bearer notes-token-of-cy' },
    });
    expect((await cy.call('listNotes')).json.authorization).toBe('Bearer [redacted]');
    expect(api.requests.at(-1).headers.authorization).toBe('Bearer notes-token-of-cy');
  });
});

test("the log warns of a package's unguarded tool, and names who was refused", () => {
  expect(logLines(server.output.stderr)).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ level: 'warn', msg: expect.stringMatching(/internal: unguarded/) }),
      expect.objectContaining({
        tool: 'deleteNote',
        caller: 'bo',
        outcome: 'unknown',
        traceId: expect.any(String),
      }),
      expect.objectContaining({
        tool: 'deleteNote',
        via: 'write_operation',
        caller: 'ana',
        outcome: 'ok',
      }),
      expect.objectContaining({ resource: 'pay://{who}', caller: 'ana', outcome: 'ok' }),
    ]),
  );
});

test('the command line is the local caller, with those roles', async () => {
  expect(await run(['call', 'deleteNote', '--args', '{"id":"1"}', ...flags])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Tool not found'),
  });
  expect((await run(['call', 'listNotes', ...flags])).code).toBe(0);
});
