import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { expect, test } from 'vitest';
import { trialStart } from '../../src/cli/setup/trial-start.js';
import { NOTES, NOWHERE, startApi } from '../support/api.js';
import { BIN, run } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { startQuirky } from '../support/quirky-provider.js';

async function install(flags, options) {
  const file = join(folderWith(), 'host.json');
  const ended = await run(['install', 'cursor', '--name', 'it', '--file', file, ...flags], options);
  return { ...ended, entry: JSON.parse(readFileSync(file, 'utf8')).mcpServers.it };
}

const projectWith = (settings, config = {}) =>
  folderWith({
    'mcp.config.json': { openapi: { spec: 'spec.json', baseUrl: NOWHERE, ...settings }, ...config },
    'spec.json': { ...NOTES, 'x-filler': 'x'.repeat(1_000_000) },
  });

test.each(['all', 'search'])(
  "in mode %s, a host's first start finds all in the cache",
  async (mode) => {
    const HOME = folderWith();
    const shell = {
      HOME,
      OPENAPI_MCP_HOME: '',
      XDG_CACHE_HOME: folderWith(),
      NODE_OPTIONS: '--no-deprecation',
      PREFIX: 'shell',
    };
    const cwd = projectWith({ prefix: '${PREFIX:-host}' }, { mode });
    const { entry } = await install([], { cwd, env: shell });
    const stored = () =>
      readdirSync(HOME, { recursive: true })
        .filter((name) => /[\da-f]{40}$/.test(name))
        // A large file's digest is kept only once the file is two seconds old.
        .filter((name) => !readFileSync(join(HOME, name), 'latin1').startsWith('{"digest"'))
        .map((name) => [name, statSync(join(HOME, name)).ino]);
    const filled = stored();
    expect(filled.length).toBeGreaterThan(2);

    const client = new Client({ name: 'host', version: '1' });
    await client.connect(
      new StdioClientTransport({ ...entry, cwd: folderWith(), env: { HOME }, stderr: 'ignore' }),
    );
    await client.listTools();
    if (mode === 'search')
      await client.callTool({ name: 'search_operations', arguments: { query: 'notes' } });
    await client.close();
    expect(stored()).toEqual(filled);
  },
);

test.each([
  [{ spec: 'gone.json' }, /did not start.*gone\.json/s],
  [{ timeoutMs: 'soon' }, /did not start.*timeoutMs/s],
  [{ operations: { listNote: {} } }, /^warning: .*"listNote" matches no operation.*\n$/],
])('the mistake in %o is shown, and the entry is written', async (settings, shown) => {
  const { code, stderr, entry } = await install([], { cwd: projectWith(settings) });
  expect([code, entry.args[1]]).toEqual([0, 'serve']);
  expect(stderr).toMatch(shown);
});

test('a document behind a login starts no login', async () => {
  const { configured, api, env, pages, forms } = await startQuirky();
  const { flags } = configured({}, { spec: `${api.url}/spec` });
  expect(await install(flags, { env })).toMatchObject({ code: 0, stderr: '' });
  expect([api.requests.length > 0, pages, forms]).toEqual([true, [], []]);
});

test('a start that does not end is given up', async () => {
  const { url } = await startApi(() => new Promise(() => {}));
  expect(await trialStart([BIN, 'serve', '--spec', url], 500)).toEqual({
    hasStarted: false,
    output: 'It was not ready after 0.5 seconds.',
  });
});
