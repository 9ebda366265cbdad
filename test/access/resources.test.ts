import { expect, test } from 'vitest';
import { launch, WAYS } from '../support/clients.js';
import { configFlags } from '../support/folder.js';
import { serve, working } from '../support/in-process.js';

const read = (variables) => ({ text: JSON.stringify(variables), mimeType: 'text/plain' });
const ANY_PATH = { uri: 'docs://{+path}', handler: read };
const restricted = (uri) => ({ uri, handler: read, rolesPermitted: ['boss'] });
const serveAs = (role, ...extraResources) =>
  serve({ access: { local: { roles: [role] } }, extraResources });

test.each([
  [
    'docs://files/payroll',
    [
      'docs://files/p%61yroll',
      'DOCS://files/payroll',
      'docs://FILES/payroll',
      'docs://files/x/../payroll',
      'docs://files%2Fpayroll',
      'docs://x/..%2Ffiles/payroll',
      'docs://files//payroll/',
      'docs://files/payroll#top',
      'docs://files/payroll?as=csv',
    ],
  ],
  [
    'docs://files/l%C3%B6hne',
    ['docs://files/l%c3%b6hne', 'docs://files/löhne', 'docs://files/lo%CC%88hne'],
  ],
  ['docs://mail/a%40b', ['docs://mail/a@b']],
  [
    'docs://sales?year=2026&detail=full',
    ['docs://sales?detail=full&year=2026', 'docs://sales?detail=x&year=2026&detail=%66ull'],
  ],
  [
    'docs://board/{name}',
    ['docs://board/minutes', 'docs://b%6Fard/minutes?v=1', 'docs://board%2fminutes'],
  ],
])('an open template gives no way to %s', async (uri, spellings) => {
  const { client } = await serveAs('guest', ANY_PATH, restricted(uri));
  expect((await client.readResource({ uri: 'docs://files/menu' })).contents).toHaveLength(1);
  for (const spelling of spellings) {
    await expect(client.readResource({ uri: spelling }), spelling).rejects.toThrow(/not found/);
    await expect(client.subscribeResource({ uri: spelling }), spelling).rejects.toThrow(
      /not found/,
    );
  }
  const boss = await serveAs('boss', ANY_PATH, restricted(uri));
  expect((await boss.client.readResource({ uri: spellings[0] })).contents).toHaveLength(1);
});

test('an open template neither lists nor completes what is restricted', async () => {
  const uri = 'docs://{folder}/{name}';
  const complete = { folder: ['files', 'board'], name: ['menu', 'payroll'] };
  const list = () => complete.name.map((name) => ({ uri: `docs://files/${name}`, name }));
  const { client } = await serveAs(
    'guest',
    { uri, handler: read, list, complete },
    restricted('docs://files/payroll'),
    restricted('docs://board/{name}'),
  );
  const offered = async (name, others) =>
    (
      await client.complete({
        ref: { type: 'ref/resource', uri },
        argument: { name, value: '' },
        context: { arguments: others },
      })
    ).completion.values;
  expect((await client.listResources()).resources.map(({ name }) => name)).toEqual(['menu']);
  expect([await offered('folder', {}), await offered('name', { folder: 'files' })]).toEqual([
    ['files'],
    ['menu'],
  ]);
});

test.each(WAYS)('a notice comes under the spelling that was subscribed to: %o', async (way) => {
  const flags = configFlags(
    {
      extraResources: [{ uri: 'feed://{name}{?days}', handler: './code.js' }],
      extraTools: working('./code.js'),
    },
    {
      'code.js':
        "export default (_, context) => ({ result: context.notifyResourceUpdated('feed://news') });",
    },
  );
  const mcp = await launch(way, flags);
  await mcp.listen('feed://n%65ws', 'feed://news?days=7', 'feed://newsletter');
  await mcp.call('work');
  await expect
    .poll(() => mcp.heard('resources/updated').map(({ uri }) => uri))
    .toEqual(['feed://n%65ws', 'feed://news?days=7']);
});
