// Documents as real toolchains write them.

import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import {
  bodyOf,
  documentOf,
  fields,
  NOTES,
  NOWHERE,
  parameter,
  saving,
  sentTo,
  startApi,
} from '../support/api.js';
import { folderWith } from '../support/folder.js';
import { serveApi } from '../support/in-process.js';
import { loadTools } from '../support/load.js';

const TEXT = { type: 'string' };
const INTEGER = { type: 'integer' };
const swagger = (more) => ({
  swagger: '2.0',
  info: { title: 'Test', version: '1' },
  paths: {},
  ...more,
});
const getting = (path, ...parameters) =>
  documentOf({ [path]: { get: { operationId: 'get', parameters } } });

test.each([
  [
    'api.yaml',
    'openapi: 3.0.3\npaths:\n  /a:\n    get:\n      x-example: {\n        "a": [\n1]\n      }\n      x-day: !!timestamp 2026-01-01\n      summary: "One\ntwo"\n',
  ],
  ['api.json.gz', gzipSync(JSON.stringify(documentOf({ '/a': { get: { summary: 'One two' } } })))],
])('%s is read as other parsers read it', async (name, content) => {
  const { tools } = await loadTools({ spec: join(folderWith({ [name]: content }), name) });
  expect(tools[0].describe().description).toBe('One two');
});

test('a reference to $self stays inside the document', async () => {
  const $self = `${NOWHERE}/shop/openapi`;
  const body = fields({
    a: { $ref: `${$self}#/components/schemas/A` },
    b: { $ref: 'openapi#/components/schemas/A' },
  });
  const { tools, warnings } = await loadTools({
    spec: saving(body, { openapi: '3.2.0', $self, components: { schemas: { A: INTEGER } } }),
  });
  expect([warnings, tools[0].describe().inputSchema.properties.body.properties]).toEqual([
    [],
    { a: INTEGER, b: INTEGER },
  ]);
});

test.each([
  [{ username: 'me', password: 'pw' }, 'authorization', 'Basic bWU6cHc='],
  ['t0k3n', 'authorization', 'Bearer t0k3n'],
  ['t0k3n', 'x-api-key', 't0k3n'],
])(
  "the credential %j opens a document on the API's origin by %s, and goes to no other",
  async (login, header, value) => {
    const home = await startApi(({ headers }) =>
      headers[header] === value ? { body: NOTES } : { status: 401 },
    );
    const settings = { spec: `${home.url}/openapi.json`, credentials: { login } };
    await expect(loadTools(settings)).rejects.toThrow('HTTP 401');
    expect(home.requests).toHaveLength(1);
    expect((await loadTools({ ...settings, baseUrl: home.url })).tools).toHaveLength(3);
  },
);

test("x-ms-paths are served, with their key's query once, and rename nothing", async () => {
  const parameters = [
    { name: 'box', in: 'path', type: 'string' },
    { name: 'comp', in: 'query', required: true, type: 'string' },
  ];
  const { api, call, names } = await serveApi(
    swagger({
      paths: { '/a': { get: { operationId: 'list' } } },
      'x-ms-paths': { '/{box}?comp=list&Flat': { get: { operationId: 'list', parameters } } },
    }),
  );
  const [first, second] = await names();
  await call(second, { box: 'photos' });
  expect([first, sentTo(api)]).toEqual(['list', ['GET /photos?comp=list']]);
});

test("swaggo's body parameters are the fields of one body", async () => {
  const parameters = [
    { name: 'email', in: 'body', required: true, schema: TEXT },
    { name: 'age', in: 'body', schema: INTEGER },
  ];
  const { api, call } = await serveApi(
    swagger({ paths: { '/a': { post: { operationId: 'add', parameters } } } }),
  );
  expect((await call('add', { body: { age: 3 } })).text).toContain('body.email is required');
  await call('add', { body: { email: 'a', age: '3' } });
  expect(sentTo(api)).toEqual(['POST /a {"email":"a","age":3}']);
});

test.each([
  ['/a/:id.json', 'id', {}, 'x/y', '/a/x%2Fy.json'],
  ['/a/{id:int}', 'id', {}, 'x/y', '/a/x%2Fy'],
  ['/a/{id}:cancel', 'id', {}, 'x/y', '/a/x%2Fy:cancel'],
  [
    '/v1/{name=shelves/*/books/*}:move',
    'name',
    {},
    'shelves/1/books/2',
    '/v1/shelves/1/books/2:move',
  ],
  [
    '/v1/{name}',
    'name',
    { schema: { ...TEXT, pattern: 'shelves/[^/]+' } },
    'shelves/1',
    '/v1/shelves/1',
  ],
  ['/{scope}/a', 'scope', { 'x-ms-skip-url-encoding': true }, '/x/y', '/x/y/a'],
  ...['{p*}', '{*p}', '{**p}', '{p:path}', '{p:.*}', '{p=**}', '{p...}', ':p*'].map((text) => [
    `/a/${text}`,
    'p',
    {},
    'x/y z',
    '/a/x/y%20z',
  ]),
  ...['{*}', '*'].map((text) => [`/a/${text}`, '*', {}, 'x/y', '/a/x/y']),
])('%s is filled, and cannot be left', async (path, name, more, value, url) => {
  const { api, call, tools } = await serveApi(getting(path, parameter(name, 'path', TEXT, more)));
  const [argument] = (await tools())[0].inputSchema.required;
  await call('get', { [argument]: value });
  await call('get', { [argument]: url.includes('%2F') ? '/' : `${value}/../../admin` });
  expect(api.requests.map((one) => one.url).filter((one) => !one.includes('/a/%2F'))).toEqual([
    url,
  ]);
});

test('a resource name must fit its pattern', async () => {
  const { call } = await serveApi(getting('/v1/{name=shelves/*}'));
  expect((await call('get', { name_shelves: 'shelves/1/books/2' })).text).toContain(
    'must have the form shelves/*',
  );
});

test("springdoc's pageable is optional, and what is inside a query object goes by name", async () => {
  const schema = fields({
    page: INTEGER,
    sort: { type: 'array', items: TEXT },
    author: fields({ name: TEXT }),
  });
  const { api, call } = await serveApi(
    getting('/a', parameter('pageable', 'query', schema, { required: true })),
  );
  await call('get');
  await call('get', {
    pageable: { page: 2, sort: ['title,asc', 'year'], author: { name: 'Ann' } },
  });
  expect(sentTo(api)).toEqual([
    'GET /a',
    'GET /a?page=2&sort=title%2Casc&sort=year&author.name=Ann',
  ]);
});

test('a listing has no pattern or bound that a model API refuses, and no title that is only the name', async () => {
  const { tools, call } = await serveApi(
    getting(
      '/a',
      parameter('login', 'query', { ...TEXT, pattern: '^(?!root$)\\p{L}+$' }),
      parameter('user_id', 'query', { ...INTEGER, title: 'User Id', minimum: 0, maximum: 2 ** 63 }),
      parameter('level', 'query', { ...INTEGER, enum: ['low', 'high'] }),
    ),
  );
  expect((await tools())[0].inputSchema.properties).toEqual({
    login: { ...TEXT, description: 'It must match ^(?!root$)\\p{L}+$' },
    user_id: { ...INTEGER, minimum: 0 },
    level: { type: ['integer', 'string'], description: 'One of: low, high.' },
    _select: expect.anything(),
  });
  expect([
    (await call('get', { login: 'root' })).isError,
    (await call('get', { level: 'high' })).isError,
  ]).toEqual([true, false]);
});

test.each([
  ['查询订单', 'Show it\n\n查询订单'],
  ['c1d2e3f4a5b60718293a4b5c6d7e8f90', 'Show it\n\nGET /invoices'],
  ['listInvoices', 'Show it'],
])('a tool with the id %s can be recognised', async (operationId, description) => {
  const { tools } = await loadTools({
    spec: documentOf({ '/invoices': { get: { operationId, summary: 'Show it' } } }),
  });
  expect(tools[0].describe().description).toBe(description);
});

test.each([
  ['주문 취소', { summary: '주문을 취소합니다' }],
  ['заказы', { summary: 'Список заказов' }],
  ['цена', { summary: 'Управление ценами' }],
  ['παραγγελία', { summary: 'Λίστα παραγγελιών' }],
  ['طلبات', { summary: 'قائمة الطلبات' }],
  ['iban', { requestBody: bodyOf({ allOf: [fields({ iban: TEXT })] }) }],
])('search finds %s in %j', async (query, operation) => {
  const other = { summary: '상품을 조회합니다 Список товаров' };
  const { call } = await serveApi(
    documentOf({ '/a': { post: other }, '/b': { post: operation } }),
    { config: { mode: 'search' } },
  );
  expect((await call('search_operations', { query })).json.operations[0].path).toBe('/b');
});
