import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { documentOf, NOTES, startApi } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { run } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { NO_ARGUMENTS, readable } from '../support/in-process.js';

const KEY = 'q7Vx2LmZ9tRb4KcW';
const tool = { name: 'work', ...NO_ARGUMENTS, handler: './tools/work.ts#work' };
const PROJECT = {
  'common/paths.json': NOTES.paths,
  'app/spec.json': documentOf({ '/notes': { $ref: '../common/paths.json#/~1notes' } }),
  'app/mcp.config.json': {
    name: 'notes',
    version: '2026-01',
    transport: { type: 'http' },
    openapi: {
      spec: 'spec.json',
      baseUrl: '${NOTES_URL}',
      headers: { 'X-Key': '${NOTES_ACCESS}', 'X-Team': '${TEAM:-shop}' },
    },
    extraTools: [tool],
  },
  'app/tools/work.ts':
    "import { defineTool } from 'openapi-mcp';\nimport { word } from './words.js';\nexport const work = (): object => ({ result: [word, typeof defineTool] });",
  'app/tools/words.ts': "export { word } from 'outer';",
  'app/node_modules/outer/package.json': { main: 'index.js', dependencies: { inner: '1' } },
  'app/node_modules/outer/index.js': "exports.word = require('inner');",
  'app/node_modules/outer/.env': `KEY=${KEY}`,
  'app/node_modules/inner/package.json': {},
  'app/node_modules/inner/index.js': "module.exports = 'deep';",
  'app/.env': `NOTES_KEY=${KEY}`,
  'app/unused.txt': 'Not needed.',
};

async function bundled(changes = {}) {
  const cwd = join(folderWith({ ...PROJECT, ...changes }), 'app');
  const outcome = await run(['bundle'], { cwd });
  return {
    ...outcome,
    files: outcome.code === 0 && unzipSync(readFileSync(join(cwd, 'notes.mcpb'))),
  };
}

test('a bundle has what its config needs and no secret, and runs as a host starts it', async () => {
  const { files, stderr } = await bundled();
  expect(stderr).toBe('');
  const unpacked = Object.fromEntries(
    Object.entries(files).map(([name, bytes]) => [name, Buffer.from(bytes)]),
  );
  expect(
    Object.keys(unpacked).filter(
      (name) => /unused|\.env$/.test(name) || unpacked[name].includes(KEY),
    ),
  ).toEqual([]);
  const { version, server, user_config: settings } = JSON.parse(unpacked['manifest.json']);
  expect([version, settings]).toMatchObject([
    '2026.1.0',
    {
      NOTES_URL: { required: true, sensitive: false },
      NOTES_ACCESS: { sensitive: true },
      TEAM: { required: false },
    },
  ]);

  const api = await startApi();
  const args = server.mcp_config.args.map((one) =>
    one.replace('${__dirname}', folderWith(unpacked)),
  );
  const env = {
    ...server.mcp_config.env,
    NOTES_URL: api.url,
    NOTES_ACCESS: KEY,
    OPENAPI_MCP_HOME: folderWith(),
  };
  const client = new Client({ name: 'host', version: '1' });
  await client.connect(
    new StdioClientTransport({ command: process.execPath, args, env, cwd: '/', stderr: 'ignore' }),
  );
  later(() => client.close());
  expect(readable(await client.callTool({ name: 'work' })).json.result).toEqual([
    'deep',
    'function',
  ]);
  await client.callTool({ name: 'listNotes' });
  expect(api.requests[0].headers).toMatchObject({ 'x-key': KEY, 'x-team': 'shop' });
});

test('the tarball of --npm has no secret, and serves by npx from an empty folder', async () => {
  const config = { ...PROJECT['app/mcp.config.json'], name: '@Acme/My Notes' };
  const long = `${'long-'.repeat(25)}name.js`;
  const changes = {
    'app/mcp.config.json': config,
    'app/node_modules/inner/index.js': `module.exports = require('./${long}');`,
    [`app/node_modules/inner/${long}`]: "module.exports = 'deep';",
  };
  const cwd = join(folderWith({ ...PROJECT, ...changes }), 'app');
  expect((await run(['bundle', '--npm'], { cwd })).stdout).toContain('NOTES_URL');
  const tarball = readFileSync(join(cwd, 'acme-my-notes.tgz'));
  expect(gunzipSync(tarball).includes(KEY)).toBe(false);

  const api = await startApi();
  const client = new Client({ name: 'host', version: '1' });
  await client.connect(
    new StdioClientTransport({
      command: 'npx',
      args: ['--yes', '--offline', './notes.tgz'],
      cwd: folderWith({ 'notes.tgz': tarball }),
      stderr: 'ignore',
      env: {
        NOTES_URL: api.url,
        NOTES_ACCESS: KEY,
        OPENAPI_MCP_HOME: folderWith(),
        npm_config_cache: folderWith(),
        npm_config_update_notifier: 'false',
      },
    }),
  );
  later(() => client.close());
  expect(readable(await client.callTool({ name: 'work' })).json.result[0]).toBe('deep');
  await client.callTool({ name: 'listNotes' });
  expect(api.requests[0].headers['x-key']).toBe(KEY);
});

const PNG = Buffer.from('89504e470d0a1a0a00', 'hex');
const manifestIn = (files) => JSON.parse(Buffer.from(files['manifest.json']).toString());

test('a bundle has the author, icon, privacy policies and labels that its config gives', async () => {
  const author = { name: 'Ana ${X}', email: 'ana@example.com' };
  const privacyPolicies = ['https://example.com/privacy'];
  const settings = { API_KEY: { title: 'Your key' }, OTHER: { title: 'None' } };
  const { files, stderr } = await bundled({
    'app/art/logo.png': PNG,
    'app/mcp.config.json': {
      name: 'notes',
      instructions: '${API_KEY}',
      bundle: { author, icon: 'art/logo.png', privacyPolicies, settings },
    },
  });
  const { user_config: asked, ...manifest } = manifestIn(files);
  expect(manifest).toMatchObject({ author, privacy_policies: privacyPolicies });
  expect(PNG.equals(files[manifest.icon])).toBe(true);
  expect(asked).toEqual({ API_KEY: expect.objectContaining({ title: 'Your key' }) });
  expect(stderr).toMatch(/OTHER.*no such variable/);
});

test("a bundle asks for none of the system's variables, but for one that may be unset and is required", async () => {
  const { files } = await bundled({
    'app/mcp.config.json': {
      name: 'notes',
      instructions: '${HOME} ${TZ:-UTC} ${USERNAME}',
      extraTools: [tool],
    },
    'app/tools/words.ts':
      'export const word = [process.env.PATH, process.env.NODE_ENV, process.env.REGION];',
  });
  expect(Object.keys(manifestIn(files).user_config)).toEqual(['USERNAME', 'REGION']);
});

const configWith = (openapi) => ({
  'app/mcp.config.json': { name: 'notes', openapi: { spec: 'spec.json', ...openapi } },
});

test.each([
  [configWith({ credentials: { bearer: 'hunter2' } }), /holds a secret/],
  [configWith({ headers: { Authorization: '${AUTH:-Bearer abc}' } }), /holds a secret/],
  [{ 'app/tools/words.ts': `export const word = '${KEY}';` }, /words.ts.*holds a secret/],
  [configWith({ tls: { cert: 'me.pem', key: 'me.key' } }), /names a key file/],
  [configWith({ spec: '/etc/spec.json' }), /absolute path/],
  [{ 'app/mcp.config.json': { bundle: { icon: 'spec.json' } } }, /bundle.icon.*PNG/],
  [{ 'app/mcp.config.json': { bundle: { author: { name: 'A', email: 'a' } } } }, /email address/],
])('%j is refused', async (changes, message) => {
  expect(await bundled(changes)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
});
