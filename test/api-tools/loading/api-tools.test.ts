import { describe, expect, test } from 'vitest';
import { bodyOf, documentOf, NOTES, parameter, startApi } from '../../support/api.js';
import { serve } from '../../support/in-process.js';
import { loadTools } from '../../support/load.js';

const namesOf = async (spec, settings) =>
  (await loadTools({ spec, ...settings })).tools.map(({ name }) => name);
const withIds = (entries) =>
  documentOf(
    Object.fromEntries(entries.map(([path, operationId]) => [path, { get: { operationId } }])),
  );

describe('names', () => {
  test.each([
    ['repos/list-for-org', 'repos_list-for-org'],
    ['a.b  c', 'a_b_c'],
    ['2fa', '_2fa'],
    [undefined, 'get_books_id'],
    ['书', 'get_books_id'],
    ['x'.repeat(65), `${'x'.repeat(55)}_3d083030`],
    ['search_operations', 'search_operations_3d083030'],
  ])('%s becomes %s', async (operationId, wanted) => {
    expect(await namesOf(withIds([['/books/{id}', operationId]]))).toEqual([wanted]);
  });

  test('neither the order of the document nor a filter renames one that clashes', async () => {
    const entries = [
      ['/a', 'get.it'],
      ['/b', 'get_it'],
    ];
    const names = await namesOf(withIds(entries));
    expect(new Set(names).size).toBe(2);
    expect(await namesOf(withIds(entries.toReversed()))).toEqual(names.toReversed());
    expect(await namesOf(withIds(entries), { include: { paths: ['/b'] } })).toEqual([names[1]]);
  });

  test('arguments that clash are told apart by their place', async () => {
    const parameters = [
      parameter('id', 'cookie'),
      parameter('id', 'header'),
      parameter('id'),
      parameter('body'),
      parameter('a[]'),
      parameter('a'),
      parameter('[x y]'),
    ];
    const { tools } = await loadTools({
      spec: documentOf({ '/a': { post: { parameters, requestBody: bodyOf({}) } } }),
    });
    expect(Object.keys(tools[0].describe().inputSchema.properties)).toEqual([
      'id_cookie',
      'id_header',
      'id',
      'body_query',
      'a_query',
      'a',
      'x_y',
      'body',
      '_select',
    ]);
  });
});

test.each([
  [{ include: { tags: ['NOTES'], methods: ['post', 'delete'] } }, ['addNote']],
  [
    { include: { paths: ['/notes/**'] }, exclude: { operations: ['get /notes'] } },
    ['addNote', 'deleteNote'],
  ],
  [{ include: { paths: ['/notes/*'] } }, ['deleteNote']],
  [{ exclude: { tags: ['notes'], methods: ['get'] } }, ['addNote', 'deleteNote']],
  [{ exclude: { tags: [], methods: ['delete'] } }, ['listNotes', 'addNote']],
  [{ readOnly: true, prefix: 'my' }, ['my_listNotes']],
])('%j leaves %j', async (settings, wanted) => {
  expect(await namesOf(NOTES, settings)).toEqual(wanted);
});

test('a filter or setting that matches nothing is reported, with the nearest', async () => {
  const settings = {
    exclude: { tags: ['admni'] },
    operations: { listNote: {}, listNotes: { fixed: { qq: 1 } } },
    serverVariables: { x: '1' },
  };
  expect((await loadTools({ spec: NOTES, ...settings })).warnings.sort()).toEqual([
    'openapi.exclude.tags[0]: "admni" matches no operation. Did you mean "admin"?',
    'openapi.operations.listNote: "listNote" matches no operation. Did you mean "listNotes"?',
    'openapi.operations.listNotes.fixed.qq: "qq" matches no parameter or body field, so it is not sent. Did you mean "q"?',
    'openapi.serverVariables.x: No server URL has this variable.',
  ]);
});

test('annotations follow from the method, and settings replace them', async () => {
  const operations = {
    'POST /notes': { name: 'jot', description: 'Mine.', annotations: { idempotentHint: true } },
  };
  const { tools } = await loadTools({ spec: NOTES, operations });
  expect(tools.map((tool) => tool.describe())).toMatchObject([
    {
      annotations: {
        title: 'List the notes',
        readOnlyHint: true,
        destructiveHint: false,
        idempotentHint: true,
      },
    },
    {
      name: 'jot',
      description: 'Mine.',
      annotations: { readOnlyHint: false, destructiveHint: false, idempotentHint: true },
    },
    { annotations: { readOnlyHint: false, destructiveHint: true, idempotentHint: true } },
  ]);
});

test('each of several APIs has its own address and headers, and needs a prefix if names clash', async () => {
  const [first, second] = await Promise.all([startApi(), startApi()]);
  const openapi = [
    { spec: NOTES, baseUrl: first.url, headers: { 'X-Key': 'first' } },
    { spec: NOTES, baseUrl: second.url },
  ];
  await expect(serve({ openapi })).rejects.toThrow(/'listNotes' already exists.*"prefix"/);
  const { call } = await serve({ openapi: [openapi[0], { ...openapi[1], prefix: 'b' }] });
  await call('b_listNotes');
  expect([first.requests, second.requests[0].headers['x-key']]).toEqual([[], undefined]);
});
