import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { documentOf, NOTES, NOWHERE, startApi } from '../support/api.js';
import { run } from '../support/command.js';
import { configFlags } from '../support/folder.js';

test('list is a table that fits the width, with no escape codes', async () => {
  const spec = documentOf({
    ...NOTES.paths,
    [`/${'long/'.repeat(30)}`]: { get: { operationId: 'long', summary: '\x1b[2Jwiped' } },
  });
  const flags = configFlags({ openapi: { spec, baseUrl: NOWHERE } });
  const { stdout } = await run(['list', ...flags], { env: { COLUMNS: '60' } });
  expect(stdout).toMatch(/^deleteNote +DELETE +\/notes\/\{id\} +\d+$/m);
  expect(Math.max(...stdout.split('\n').map((line) => line.length))).toBe(60);
  expect((await run(['list', ...flags], { env: { COLUMNS: '' } })).stdout).toMatch(
    /\d {2}\[2Jwiped/,
  );
});

test('list --json has the lists and their size, and a flag beats the config', async () => {
  const flags = configFlags({
    mode: 'search',
    openapi: { spec: NOTES, baseUrl: '${NOT_SET}' },
    extraPrompts: [{ name: 'p', template: '' }],
  });
  const { stdout } = await run([
    'list',
    '--json',
    ...flags,
    '--mode',
    'all',
    '--read-only',
    '--base-url',
    NOWHERE,
  ]);
  expect(JSON.parse(stdout)).toMatchObject({
    tools: [{ name: 'listNotes', method: 'GET', path: '/notes', inputSchema: { type: 'object' } }],
    prompts: [{ name: 'p' }],
    size: { bytes: expect.any(Number) },
  });
});

test('call prints the result, and exits 1 when the call fails', async () => {
  const api = await startApi(({ method }) =>
    method === 'GET' ? undefined : { status: 403, body: 'no' },
  );
  const flags = configFlags({ openapi: { spec: NOTES, baseUrl: api.url } });
  expect(await run(['call', 'listNotes', ...flags])).toEqual({
    code: 0,
    stdout: '{"ok":true}\n',
    stderr: '',
  });
  expect(await run(['call', 'addNote', ...flags])).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/^HTTP 403 Forbidden\nno\nNo credential/),
  });
});

test('a dry run prints the request without its secrets, and sends nothing, not even for a token', async () => {
  const api = await startApi();
  const credentials = {
    oauth: { clientId: 'a', clientSecret: 'client-secret', tokenUrl: api.url },
  };
  const flags = configFlags({
    confirm: 'writes',
    openapi: { spec: NOTES, baseUrl: api.url, credentials },
  });
  const args = ['call', 'addNote', '--args', '{"body":{"a":1}}', ...flags];
  const { stdout } = await run([...args, '--dry-run', '--header', 'X-Api-Key: header-secret']);
  expect(stdout).toMatch(
    new RegExp(
      `^POST ${api.url}/notes\n.*x-api-key: \\[redacted\\]\nauthorization: Bearer \\[redacted\\]\n\n\\{"a":1\\}\n$`,
      's',
    ),
  );
  expect(await run(args, { input: 'y\n' })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('approval'),
  });
  expect(api.requests).toEqual([]);
});

test('the help of each command has an example', async () => {
  for (const command of ['serve', 'validate', 'list', 'call', 'test', 'init', 'install']) {
    expect(await run([command, '--help'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(`Example:\n  openapi-mcp ${command} `),
    });
  }
});

test.each(['application/gzip', 'image/png'])(
  'call saves a small %s once the line that it names is set',
  async (type) => {
    const body = Buffer.from([0x1f, 0x8b, 0x00, 0xff]);
    const api = await startApi(() => ({ body, headers: { 'content-type': type } }));
    const callWith = (settings) => {
      const openapi = { spec: NOTES, baseUrl: api.url, ...settings };
      return run(['call', 'listNotes', ...configFlags({ openapi })]);
    };
    expect(await callWith({})).toEqual({
      code: 0,
      stdout: expect.stringContaining(` of ${type})`),
      stderr: expect.stringContaining('downloadDir: ./downloads'),
    });
    const { stdout, stderr } = await callWith({ downloadDir: './downloads' });
    expect([readFileSync(JSON.parse(stdout).path), stderr]).toEqual([body, '']);
  },
);
