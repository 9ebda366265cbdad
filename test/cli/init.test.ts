import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { documentOf, NOTES, parameter, startApi } from '../support/api.js';
import { run } from '../support/command.js';
import { folderWith } from '../support/folder.js';

const securitySchemes = {
  apiKey: { type: 'apiKey', in: 'header', name: 'X-Key' },
  'my: login': { type: 'http', scheme: 'basic' },
  oauth: { type: 'oauth2', flows: { clientCredentials: { tokenUrl: '/token', scopes: {} } } },
};

test('the tests that init writes pass against the mock before any secret is set', async () => {
  const cwd = folderWith({ 'spec.json': { ...NOTES, components: { securitySchemes } } });
  await run(['init', 'spec.json', '--base-url', 'http://127.0.0.1:1'], { cwd });
  expect(await run(['test', '--mock', '--strict'], { cwd })).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/ok +list\w* answers/),
  });
});

test('init writes a config that is valid with no secret set, and whose test passes', async () => {
  const api = await startApi();
  const info = { title: 'Notes ${HOME}\nhandlers: [evil]' };
  const cwd = folderWith({
    'my spec.json': {
      ...NOTES,
      info,
      servers: [{ url: api.url }],
      components: { securitySchemes },
    },
  });
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  expect(await run(['init', 'my spec.json'], { cwd })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Next:'),
  });

  expect(read('mcp.config.yaml')).toMatch(
    /^# yaml-language-server: \$schema=.*config\.schema\.json\n/,
  );
  expect(Object.keys(parse(read('mcp.config.yaml')))).toEqual([
    'configVersion',
    'name',
    'scripts',
    'openapi',
    'tests',
  ]);
  expect(parse(read('mcp.config.yaml')).openapi).toMatchObject({
    spec: './my spec.json',
    baseUrl: api.url,
    credentials: { apiKey: '${NOTES_API_KEY:-}' },
  });
  expect(read('.env.example').match(/^\w+(?==$)/gm)).toEqual([
    'NOTES_API_KEY',
    'NOTES_MY_LOGIN_USERNAME',
    'NOTES_MY_LOGIN_PASSWORD',
    'NOTES_OAUTH_CLIENT_ID',
    'NOTES_OAUTH_CLIENT_SECRET',
  ]);
  expect(await run(['validate'], { cwd })).toMatchObject({ code: 0, stderr: '' });
  expect((await run(['test'], { cwd, env: { NOTES_API_KEY: 'a-key' } })).code).toBe(0);
  expect(api.requests).toMatchObject([
    { method: 'GET', url: '/notes', headers: { 'x-key': 'a-key' } },
  ]);
});

test('init overwrites nothing, and writes no secret', async () => {
  const spec = documentOf({
    '/logout': { get: {} },
    '/a/{id}': { get: { parameters: [parameter('id', 'path', { type: 'integer', example: 7 })] } },
  });
  const cwd = folderWith({ 'spec.json': spec, '.env.example': 'MINE=' });
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  const { stdout } = await run(['init', 'spec.json', '--header', 'Authorization: Bearer abcd'], {
    cwd,
  });
  const written = read('mcp.config.yaml');
  expect([read('.env.example'), stdout]).toEqual([
    'MINE=',
    expect.stringMatching(/TEST_AUTHORIZATION=.*Set baseUrl/s),
  ]);
  expect([written.includes('abcd'), parse(written).tests]).toMatchObject([
    false,
    [{ tool: 'get_a_id', args: { id: 7 } }],
  ]);
  expect((await run(['validate'], { cwd })).code).toBe(0);
  expect(await run(['init', 'spec.json'], { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('already exists'),
  });
  expect(read('mcp.config.yaml')).toBe(written);
});

test('init suggests reads, as a comment that loads, for POSTs whose names say that they read', async () => {
  const names = ['ListTables', 'ListTags', 'GetItem', 'GetOrCreateItem', 'Scan', 'PutItem'];
  const paths = Object.fromEntries(
    names.map((name) => [`/${name}`, { post: { operationId: name } }]),
  );
  const cwd = folderWith({ 'spec.json': documentOf(paths) });
  await run(['init', 'spec.json'], { cwd });
  const [line] = /(?<=# )reads: .*/.exec(readFileSync(join(cwd, 'mcp.config.yaml'), 'utf8'));
  expect(parse(line)).toEqual({
    reads: { methods: ['post'], operations: ['List*', 'GetItem', 'Scan'] },
  });
});
