import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { schemaChanges } from '../../src/cli/smoke/schema-diff.js';
import { documentOf, NOTES, NOWHERE, parameter, startApi } from '../support/api.js';
import { run, startHttp } from '../support/command.js';
import { configFlags, folderWith } from '../support/folder.js';

test('only the named calls are made, and a failure shows expected and actual, also in JUnit', async () => {
  const api = await startApi(() => ({ body: '["<a & b>"]' }));
  const tests = [
    {
      name: 'passes',
      tool: 'listNotes',
      expect: { contains: 'a & b', jmespath: 'length(@) == `1`' },
    },
    { name: 'fails <twice>', tool: 'listNotes', expect: { contains: 'Dune', jmespath: '[1]' } },
    { name: 'a missing tool is no expected error', tool: 'gone', expect: { isError: true } },
  ];
  const report = join(folderWith(), 'out/report.xml');
  const { code, stdout } = await run([
    'test',
    ...configFlags({ openapi: { spec: NOTES, baseUrl: api.url }, tests }),
    '--junit',
    report,
  ]);
  expect([code, api.requests.map(({ method }) => method)]).toEqual([1, ['GET', 'GET']]);
  expect(stdout).toMatch(
    /FAIL fails <twice>\n +expected: contains "Dune"\n +expected: \[1\] to be truthy.*\n +actual: +\["<a & b>"\]/,
  );
  expect(stdout).toContain('4 passed, 2 failed');
  expect(readFileSync(report, 'utf8')).toMatch(
    /tests="6" failures="2".*name="fails &lt;twice&gt;".*&lt;a &amp; b&gt;/s,
  );
});

test('a tool that hosts would refuse fails, and a broken document is exit 2', async () => {
  const inputSchema = { type: 'object', properties: { 'a b': { type: 'array' } } };
  const extraTools = [
    {
      name: 'a.b',
      description: 'x',
      inputSchema,
      handler: { type: 'http', config: { url: NOWHERE } },
    },
  ];
  expect(await run(['test', ...configFlags({ extraTools })])).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/its name.*"a b".*no "items"/s),
  });
  expect(await run(['test', ...configFlags({ openapi: 'none.json' })])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no such file'),
  });
});

test.each(['all', 'search'])(
  'a snapshot names what changed and what breaks, in %s mode',
  async (mode) => {
    const snapshot = ['--snapshot', join(folderWith(), 'tools.json')];
    const testWith = (spec, ...more) =>
      run([
        'test',
        ...configFlags({ mode, openapi: { spec, baseUrl: NOWHERE } }),
        ...snapshot,
        ...more,
      ]);
    expect(await testWith(NOTES)).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('--update'),
    });
    expect([(await testWith(NOTES, '--update')).code, (await testWith(NOTES)).code]).toEqual([
      0, 0,
    ]);

    const { get, post } = NOTES.paths['/notes'];
    const parameters = [
      parameter('q', 'query', { type: 'string' }, { required: true }),
      parameter('page'),
    ];
    const { code, stdout } = await testWith(
      documentOf({ '/notes': { get: { ...get, parameters }, post }, '/new': { get: {} } }),
    );
    expect([code, ...stdout.split('\n').map((line) => line.trim())]).toEqual(
      expect.arrayContaining([
        1,
        'removed deleteNote (breaking)',
        'changed listNotes: q is now required (breaking)',
        'changed listNotes: page is new',
        'added get_new',
      ]),
    );
  },
);

test('a snapshot of format 1 is read', async () => {
  const stored = {
    formatVersion: 1,
    tools: [{ name: 'old', description: 'x', inputSchema: { type: 'object' } }],
  };
  const cwd = folderWith({
    'mcp.config.json': {},
    'one.json': stored,
    'two.json': { formatVersion: 2 },
  });
  expect((await run(['test', '--snapshot', 'one.json'], { cwd })).stdout).toContain(
    'removed old (breaking)',
  );
  expect(await run(['test', '--snapshot', 'two.json', '--update'], { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Upgrade'),
  });
});

test.each([
  [{ type: 'integer' }, { type: 'number' }, false],
  [{ type: 'number' }, { type: 'integer' }, true],
  [{ enum: [1] }, { enum: [1, 2] }, false],
  [{ enum: [1, 2] }, { enum: [1] }, true],
  [{ maximum: 5 }, { maximum: 9 }, false],
  [{}, { minLength: 1 }, true],
  [{ items: { properties: { a: {} } } }, { items: { properties: {} } }, true],
  [{ anyOf: [{ type: 'string' }, { type: 'null' }] }, { anyOf: [{ type: 'string' }] }, true],
])('an argument that goes from %j to %j breaks callers: %s', (before, after, breaks) => {
  expect(schemaChanges({ properties: { x: before } }, { properties: { x: after } })).toMatchObject([
    { breaks },
  ]);
});

test("--url tests a deployed server with the caller's token, and needs none of the API's secrets", async () => {
  const { url } = await startHttp(
    configFlags({
      access: { apiKeys: [{ key: 'a-long-key', user: 'ci' }] },
      extraResources: [{ uri: 'a://b', text: 'up' }],
    }),
  );
  const flags = [
    ...configFlags({
      openapi: '${NOT_SET}',
      tests: [{ resource: 'a://b', expect: { contains: 'up' } }],
    }),
    '--url',
    url,
  ];
  expect(
    await run(['test', ...flags, '--header', 'Authorization: Bearer a-long-key']),
  ).toMatchObject({ code: 0, stdout: expect.stringContaining('4 passed') });
  expect(await run(['test', ...flags])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('--header'),
  });
});

test.each([
  ['"name": "ana", "tags": [1, 2]', 0],
  ['"name": "a na"', 1],
])('contains may quote JSON as the API writes it: %s', async (contains, wanted) => {
  const api = await startApi(() => ({ body: '{"name": "ana", "tags": [1, 2]}' }));
  const tests = [{ tool: 'listNotes', expect: { contains } }];
  const { code } = await run([
    'test',
    ...configFlags({ openapi: { spec: NOTES, baseUrl: api.url }, tests }),
  ]);
  expect(code).toBe(wanted);
});
