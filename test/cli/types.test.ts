import { spawnSync } from 'node:child_process';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bodyOf, documentOf, fields, NOWHERE, parameter, reference } from '../support/api.js';
import { ROOT, run } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { USER_COMPILER_OPTIONS } from '../support/user-project.js';

const string = { type: 'string' };
const id = parameter('id', 'path', { type: 'integer', format: 'int64' });
const gives = (schema, type = undefined) => ({ 200: bodyOf(schema, type) });
const book = fields(
  {
    id: { type: 'integer', format: 'int64', readOnly: true },
    title: { ...string, description: 'Ends a comment: */' },
    state: { enum: ['new', 'it\'s "old"'] },
    pin: { type: 'integer' },
    owner: fields({ age: { type: 'integer' } }, { required: ['age'] }),
    'see-also': { type: 'array', items: reference('book') },
  },
  { required: ['id', 'title', 'state', 'pin', 'owner'] },
);
const upload = bodyOf(fields({ file: { ...string, format: 'binary' } }), 'multipart/form-data');
const SPEC = documentOf(
  {
    '/books': {
      post: {
        operationId: 'addBook',
        requestBody: { required: true, ...bodyOf(reference('book')) },
      },
    },
    '/books/{id}': {
      parameters: [id],
      get: { operationId: 'getBook', responses: gives(reference('book')) },
      delete: { operationId: 'deleteBook', responses: { 204: {} } },
    },
    '/titles': { get: { operationId: 'titles', responses: gives(reference('book')) } },
    '/news': {
      get: { operationId: 'news', responses: gives(fields({ at: string }), 'text/event-stream') },
    },
    '/cover': {
      put: { operationId: 'cover', requestBody: upload, responses: gives({}, 'image/png') },
    },
  },
  { components: { schemas: { book } } },
);
const CONFIG = {
  mode: 'search',
  scripts: true,
  access: { tokens: [{ token: `\${TYPES_TEST_TOKEN}` }] },
  openapi: {
    spec: SPEC,
    baseUrl: `\${TYPES_TEST_URL}`,
    headers: { 'X-Key': `\${TYPES_TEST_KEY}` },
    credentials: { own: { perUser: true }, signed: { clientId: 'a', privateKey: 'missing.pem' } },
    redact: ['pin', 'owner.age'],
    operations: { deleteBook: { rolesPermitted: [] }, titles: { select: 'title' } },
  },
  extraTools: [
    { name: 'shaped', operation: 'getBook', arguments: { id: { name: 'number' } } },
    {
      name: 'count-words',
      description: 'Counts.',
      inputSchema: fields({ text: string }, { required: ['text'] }),
      outputSchema: fields({ count: { type: 'integer' } }, { required: ['count'] }),
      handler: { type: 'http', config: { url: NOWHERE } },
    },
  ],
};

const USE = `
import type { Api } from 'openapi-mcp';
declare const api: Api;
type Same<A, B> = [A, B] extends [B, A] ? true : false;
const is = <Wanted,>() => <Got,>(_got: Got, _same: Same<Wanted, Got>) => {};

const book = await api.getBook({ id: '9007199254740993' });
is<number | string>()(book.id, true);
is<'new' | 'it\\'s "old"'>()(book.state, true);
is<'[redacted]'>()(book.pin, true);
is<number | '[redacted]'>()(book.owner.age, true);
is<string | undefined>()(book['see-also']?.[0]?.title, true);
is<string>()((await api.shaped({ number: 1 })).title, true);
is<null>()(await api.deleteBook({ id: 1 }), true);
is<unknown>()(await api.titles(), true);
is<unknown>()(await api.getBook({ id: 1, _select: 'id' }), true);
is<string | undefined>()((await api.news())[0]?.at, true);
is<string>()((await api.cover({ body: { file: new Uint8Array() } })).base64, true);
is<number>()((await api['count-words']({ text: '' })).count, true);
await api.addBook({ body: { title: '', state: 'new', pin: 1, owner: { age: 1 } } });
// @ts-expect-error: a misspelt tool
await api.getBok({ id: 1 });
// @ts-expect-error: a misspelt argument
await api.getBook({ id: 1, _selct: 'id' });
// @ts-expect-error: a missing argument
await api.getBook({});
// @ts-expect-error: a missing field
await api.addBook({ body: { title: '' } });
// @ts-expect-error: the tools of search mode are for a model
api.search_operations;
`;

test('the types, written with no secret set, compile and catch mistakes', async () => {
  const compilerOptions = { ...USER_COMPILER_OPTIONS, skipLibCheck: false };
  const cwd = folderWith({
    'mcp.config.json': CONFIG,
    'use.mts': USE,
    'tsconfig.json': { compilerOptions },
  });
  expect(await run(['types'], { cwd })).toMatchObject({
    code: 0,
    stdout: 'Wrote openapi-mcp-api.d.ts, for 8 tools.\n',
  });
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  expect(spawnSync(process.execPath, [tsc], { cwd, encoding: 'utf8' })).toMatchObject({
    status: 0,
    stdout: '',
  });
}, 60_000);

test('--check passes only for a file that is up to date, and writes nothing', async () => {
  const cwd = folderWith({ 'mcp.config.json': CONFIG });
  const types = async (...more) =>
    (await run(['types', '--out', 'src/api.d.ts', ...more], { cwd })).code;
  expect([await types('--check'), await types(), await types('--check')]).toEqual([1, 0, 0]);
  appendFileSync(join(cwd, 'src/api.d.ts'), '// old');
  expect(await types('--check')).toBe(1);
  expect(readFileSync(join(cwd, 'src/api.d.ts'), 'utf8')).toMatch(/old$/);
});
