import { join } from 'node:path';
import { expect, test } from 'vitest';
import { documentOf, NOTES, NOWHERE, sentTo, startApi } from '../support/api.js';
import { run, startHttp } from '../support/command.js';
import { configFlags, folderWith } from '../support/folder.js';

async function testWith(tests, top = {}, settings = {}) {
  const api = await startApi(() => ({ body: '{"id":9007199254740993,"n":7,"pin":"4711"}' }));
  const openapi = { spec: NOTES, baseUrl: `${api.url}/v1`, ...settings };
  const ended = await run(['test', ...configFlags({ openapi, tests, ...top })]);
  return { ...ended, sent: sentTo(api) };
}

test('a saved value reaches later tests with its type and all of its digits', async () => {
  const { code, sent } = await testWith([
    { tool: 'listNotes', save: { id: 'id', n: 'n' } },
    { tool: 'addNote', args: { body: { n: '{{n}}', text: 'no. {{n}}' } } },
    { tool: 'deleteNote', args: { id: '{{id}}' }, expect: { request: { path: '/notes/{{id}}' } } },
  ]);
  expect([code, ...sent.slice(1)]).toEqual([
    0,
    'POST /v1/notes {"n":7,"text":"no. 7"}',
    'DELETE /v1/notes/9007199254740993',
  ]);
});

test('a test whose value is missing sends nothing and says why', async () => {
  const { stdout, sent } = await testWith([
    { name: 'first', tool: 'listNotes', save: { note: 'nope' } },
    { tool: 'deleteNote', args: { id: '{{note}}' } },
    { tool: 'deleteNote', args: { id: '{{notes}}' } },
  ]);
  expect(stdout).toMatch(/nope finds nothing.*"first" failed.*No earlier test has "notes"/s);
  expect(sent).toEqual(['GET /v1/notes']);
});

test('where nothing is saved, braces are text', async () => {
  const { sent } = await testWith([{ tool: 'addNote', args: { body: { text: 'Hi {{name}}' } } }]);
  expect(sent).toEqual(['POST /v1/notes {"text":"Hi {{name}}"}']);
});

test('an approval and a caller hold for their own test alone', async () => {
  const as = { user: 'ann', roles: ['staff'] };
  const fails = (contains) => ({ isError: true, contains });
  const { stdout, sent } = await testWith(
    [
      { tool: 'deleteNote', args: { id: 1 }, as, approve: true },
      { tool: 'deleteNote', args: { id: 2 }, as, expect: fails('declined') },
      { tool: 'deleteNote', args: { id: 3 }, as: { user: 'bo' }, expect: fails('not found') },
      { name: 'local', tool: 'deleteNote', args: { id: 4 }, approve: true },
      { tool: 'gone', as, expect: { isError: true } },
    ],
    { confirm: 'writes', access: { local: { roles: [] } } },
    { rolesPermitted: ['staff'] },
  );
  expect(stdout.match(/FAIL.*/g)).toEqual(['FAIL local', 'FAIL gone']);
  expect(sent).toEqual(['DELETE /v1/notes/1']);
});

test('a request that differs is shown, with no secret or redacted field', async () => {
  const args = { body: { a: 1, pin: '4711' } };
  const headers = { 'X-Key': 'q7Vx2LmZ9tRb4KcW8nYd' };
  const { stdout } = await testWith(
    [
      { tool: 'listNotes', args: { q: 'a b' }, expect: { request: { query: { q: 'a b' } } } },
      { name: 'earlier', tool: 'addNote', args, expect: { request: { method: 'GET' } } },
      { tool: 'addNote', args, expect: { request: { body: { a: 2 }, headers: { 'X-Key': '' } } } },
    ],
    {},
    { headers, redact: ['pin'] },
  );
  expect(stdout.match(/FAIL.*/g)).toEqual(['FAIL earlier', 'FAIL addNote']);
  expect(stdout).toContain('/v1/notes [X-Key: [redacted]] {"a":1,"pin":"[redacted]"}');
});

test('a deployed server is not called for a test with "as" or "expect.request"', async () => {
  const api = await startApi();
  const { url } = await startHttp(
    configFlags({ openapi: { spec: NOTES, baseUrl: api.url }, confirm: 'writes' }),
  );
  const tests = [
    { tool: 'listNotes', as: { user: 'ann' } },
    { tool: 'listNotes', expect: { request: { method: 'GET' } } },
    { tool: 'deleteNote', args: { id: 1 }, approve: true },
  ];
  const { stdout } = await run(['test', '--url', url, ...configFlags({ tests })]);
  expect(stdout).toMatch(/"as" does not work with --url.*"expect.request" does not work/s);
  expect(sentTo(api)).toEqual(['DELETE /notes/1']);
});

test('a snapshot has the routes and roles of tools that the local caller cannot see', async () => {
  const snapshot = ['--snapshot', join(folderWith(), 'tools.json')];
  const check = (spec, rolesPermitted, ...more) =>
    run([
      'test',
      ...configFlags({
        openapi: { spec, baseUrl: NOWHERE, rolesPermitted },
        access: { local: { roles: [] } },
      }),
      ...snapshot,
      ...more,
    ]);
  await check(NOTES, ['staff'], '--update');
  const { stdout } = await check(documentOf({ '/v2/notes': NOTES.paths['/notes'] }), []);
  expect(stdout).toContain('removed deleteNote (breaking)');
  expect(stdout).toContain('changed addNote: it is now internal (breaking)');
  expect(stdout).toContain('changed listNotes: its route is now GET /v2/notes, and was GET /notes');
});
