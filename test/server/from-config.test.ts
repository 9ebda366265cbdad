import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { OpenAPIServer } from '../../src/index.js';

const FILES = {
  '.env': 'FROM_CONFIG_PATH=./who.mjs',
  'who.mjs': 'export default (args, { user }) => ({ result: { user, args } });',
  'mcp.config.yaml': `log: { level: silent }
access: { local: { user: me, roles: [staff] } }
extraTools:
  - name: who
    description: Tells who calls.
    rolesPermitted: [staff]
    inputSchema: { type: object, properties: { n: { type: integer } } }
    handler: \${FROM_CONFIG_PATH}
`,
};

async function open(overrides = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'from-config-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, name), text);
  const server = await OpenAPIServer.fromConfig(join(folder, 'mcp.config.yaml'), overrides);
  onTestFinished(() => server.close());
  return server;
}

const who = async (server, ...rest) =>
  JSON.parse((await server.callTool('who', ...rest)).content[0].text).result;

test('callTool runs a tool of a config file, with its .env and its paths, before any start', async () => {
  expect(await who(await open(), { n: '7' })).toMatchObject({ user: { id: 'me' }, args: { n: 7 } });
});

test('an override of one key keeps the others of its map', async () => {
  const server = await open({ access: { local: { user: 'you' } } });
  expect((await who(server)).user).toMatchObject({ id: 'you', roles: ['staff'] });
});

test('a mistake in an override is not blamed on the file', async () => {
  await expect(open({ log: { level: 'loud' } })).rejects.toThrow(/fromConfig\(\), log\.level/);
});

test('the given user is the caller, with their own roles only', async () => {
  const server = await open();
  const user = { id: 'ann', roles: ['staff'], claims: { team: 'a' } };
  expect((await who(server, {}, { user })).user).toEqual(user);
  await expect(who(server, {}, { user: { id: 'bob', roles: [] } })).rejects.toThrow('not found');
});

test.each([null, {}, { id: 7, roles: [] }, { id: 'ann', roles: 'staff' }])(
  '%j is no user',
  async (user) => {
    await expect(who(await open(), {}, { user })).rejects.toThrow('A user needs');
  },
);

test('a server that has been called can still start', async () => {
  const server = await open({ transport: { type: 'http', port: 0 } });
  await who(server);
  await server.start();
  expect((await who(server)).user.id).toBe('me');
});
