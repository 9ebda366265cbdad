import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NOTES, NOWHERE, startApi, withSchemes } from '../support/api.js';
import { logLines, ROOT, run } from '../support/command.js';
import { configFlags } from '../support/folder.js';
import { ACCEPT, formSaying, serveApi, working } from '../support/in-process.js';

const SECRET = 'h3Jq8WnT5vKx2PbM7cRz9LdF4gYs6AeU';
const SECURED = withSchemes(NOTES, {
  token: { type: 'http', scheme: 'bearer' },
  login: { type: 'http', scheme: 'basic' },
});
const withToken = (token, options) => serveApi(SECURED, { credentials: { token }, ...options });

test.each([
  'sunshine',
  'admin',
  'Summer2024!',
  'open-sesame',
  '12345678',
  'ana@example.com',
  'smörgåsbord',
])('the password %s stays in data and in search, and its Basic form does not', async (password) => {
  const basic = Buffer.from(`me:${password}`).toString('base64');
  const { call } = await serveApi(SECURED, {
    credentials: { login: { username: 'me', password } },
    operations: { listNotes: { description: `Notes on ${password}` } },
    config: { mode: 'search' },
    answer: () => ({ body: { text: `A week of ${password} ahead`, basic } }),
  });
  expect((await call('read_operation', { name: 'listNotes' })).json).toEqual({
    text: `A week of ${password} ahead`,
    basic: '[redacted]',
  });
  expect((await call('search_operations', { query: 'notes' })).text).toContain(`on ${password}`);
});

test('a file with no secret in it comes out byte for byte', async () => {
  let body;
  const headers = { 'content-disposition': 'attachment' };
  const { call } = await withToken(SECRET, { answer: () => ({ headers, body }) });
  const spaced = fc
    .tuple(fc.jsonValue(), fc.nat(3))
    .map(([value, indent]) => JSON.stringify(value, undefined, indent));
  const near = fc.nat(30).map((length) => `{"a" :1.10, "b":"\\u0041${SECRET.slice(0, length)}"}`);
  await fc.assert(
    fc.asyncProperty(
      fc.oneof(spaced, near, fc.string({ unit: 'grapheme', minLength: 1 })),
      async (text) => {
        body = text;
        expect((await call('listNotes')).content).toEqual([{ type: 'text', text }]);
      },
    ),
  );
});

const DIGITS = '83920584617305928461730592846173';
test.each([
  [DIGITS, `{"key": ${DIGITS}, "n": 1.10}`, '{"key":"[redacted]","n":1.10}'],
  [DIGITS, `{"key":${DIGITS}}\n{"n":1}\n`, '{"key":"[redacted]"}\n{"n":1}\n'],
  [SECRET, `{"${SECRET}":["\\u0068${SECRET.slice(1)}"]}`, '{"[redacted]":["[redacted]"]}'],
  ['k3y&x9<2"q7z', '<p>k3y&amp;x9&lt;2&quot;q7z</p>', '<p>[redacted]</p>'],
])('%s is hidden in %s, and the rest stays', async (token, body, wanted) => {
  const { call } = await withToken(token, { answer: () => ({ body }) });
  expect((await call('listNotes')).text).toBe(wanted);
});

test('bytes are never altered: with a secret in them they are withheld', async () => {
  const headers = { 'content-type': 'application/zip' };
  const files = [Buffer.from('PK\0/admin/\xff', 'latin1'), Buffer.from(`PK\0${SECRET}`)];
  const { call } = await serveApi(SECURED, {
    credentials: { token: SECRET, login: 'me:admin' },
    answer: (_request, _response, count) => ({ headers, body: files[count - 1] }),
  });
  expect((await call('listNotes')).content[0].resource.blob).toBe(files[0].toString('base64'));
  expect(await call('listNotes')).toMatchObject({
    isError: true,
    text: expect.stringContaining('withheld'),
  });
});

test('a write that carries the mark back is refused, unless there is nothing that it could stand for', async () => {
  const note = { body: { hook: { url: 'https://a.example/?key=[redacted]' } } };
  const guarded = await withToken(SECRET);
  expect((await guarded.call('addNote', note)).text).toContain('would overwrite it');
  expect((await guarded.call('listNotes', { q: '[redacted]' })).isError).toBe(false);
  expect(guarded.api.requests).toHaveLength(1);
  expect((await (await serveApi(NOTES)).call('addNote', note)).isError).toBe(false);
});

test('every kind of request passes the one exit', async () => {
  const seen = [];
  const fail = () => Promise.reject(new Error(SECRET));
  const handler = async (_args, { ask }, _config, progress) => {
    progress(1, 2, SECRET);
    await ask('go', formSaying(SECRET));
    const structuredContent = {
      role: SECRET,
      type: SECRET,
      file: { mimeType: 'a/b', data: SECRET },
    };
    return { content: [], structuredContent };
  };
  const { client } = await withToken(SECRET, {
    onElicit: (params) => seen.push(params) && ACCEPT,
    config: {
      instructions: SECRET,
      extraTools: working(handler, { description: SECRET }),
      extraResources: [
        { uri: 'a://b', text: SECRET },
        { uri: 'a://c/{x}', description: SECRET, handler: fail, complete: { x: [SECRET] } },
      ],
      extraPrompts: [{ name: 'p', description: SECRET, template: SECRET }],
    },
  });
  const answers = await Promise.all([
    client.getInstructions(),
    client.listTools(),
    client.listPrompts(),
    client.listResourceTemplates(),
    client.readResource({ uri: 'a://b' }),
    client.readResource({ uri: 'a://c/1' }).catch(({ message }) => message),
    client.getPrompt({ name: 'p' }),
    client.complete({
      ref: { type: 'ref/resource', uri: 'a://c/{x}' },
      argument: { name: 'x', value: '' },
    }),
    client.callTool({ name: 'work' }, { onprogress: (params) => seen.push(params) }),
  ]);
  expect(seen).toHaveLength(2);
  for (const text of [...answers, ...seen].map((one) => JSON.stringify(one))) {
    expect(text).toContain('[redacted]');
    expect(text).not.toContain(SECRET);
  }
});

test('a variable is a secret by its name or its looks, but never as a plain word or an id', async () => {
  const env = {
    APPID: SECRET,
    PROJECT_KEY: 'SHOP',
    SHEET_ID: '1BxiMVs0XRA5nFMdKvBdBZjgmUUq',
    UNUSED_TOKEN: 'u7-x2k-99q-p0z',
  };
  const api = await startApi(() => ({ body: env }));
  const queryParams = { a: '${APPID}', b: '${PROJECT_KEY}', c: '${SHEET_ID}' };
  const flags = configFlags(
    { extraTools: working({ type: 'http', config: { url: api.url, queryParams } }) },
    {
      '.env': Object.entries(env)
        .map((pair) => pair.join('='))
        .join('\n'),
    },
  );
  expect(JSON.parse((await run(['call', 'work', ...flags])).stdout)).toEqual({
    ...env,
    APPID: '[redacted]',
    UNUSED_TOKEN: '[redacted]',
  });
});

test('a plain credential is hidden in errors and the log, which keeps its callers, and validate names it', async () => {
  const flags = configFlags(
    {
      openapi: { spec: SECURED, baseUrl: NOWHERE, credentials: { login: 'me:admin' } },
      access: { local: { user: 'admin' } },
      extraTools: working('./work.js'),
    },
    { 'work.js': 'export default () => { throw new Error("tried admin"); }' },
  );
  const { stderr } = await run(['call', 'work', ...flags]);
  expect(stderr).not.toContain('tried admin');
  expect(logLines(stderr)).toMatchObject([
    { caller: 'admin', error: expect.stringContaining('tried [redacted]') },
  ]);
  expect((await run(['validate', ...flags])).stderr).toMatch(
    /credentials\.login: This credential is too plain/,
  );
});

test('only the doors by which secrets could leave redact', () => {
  const files = readdirSync(join(ROOT, 'src'), { recursive: true }).filter(
    (name) =>
      name.endsWith('.ts') &&
      /\.redact(Data)?\(/.test(readFileSync(join(ROOT, 'src', name), 'utf8')),
  );
  expect(files.sort()).toEqual([
    'access/introspection.ts',
    'base/log/log.ts',
    'base/secrets/secrets.ts',
    'cli/smoke/channel.ts',
    'connector/visit.ts',
    'pipeline/hide-secrets.ts',
    'pipeline/report-call.ts',
    'results/download-file.ts',
    'server/version.ts',
    'upstream/exchanges.ts',
  ]);
});
