// Documents that are wrong or silent about their API, and the settings that get around them.
import { expect, test } from 'vitest';
import {
  bodyOf,
  documentOf,
  fields,
  NOTES,
  parameter,
  reference,
  saving,
  sentTo,
  withSchemes,
} from '../support/api.js';
import { run } from '../support/command.js';
import { configFlags } from '../support/folder.js';
import { serveApi } from '../support/in-process.js';
import { publish } from '../support/published.js';

const STRING = { type: 'string' };
const BINARY = { type: 'string', format: 'binary' };
const LAX = { validateArguments: false };
const one = (method, details, more) =>
  documentOf({ '/things': { [method]: { operationId: 'run', ...details } } }, more);
const listed = async ({ tools }) => (await tools())[0].inputSchema;

test('a refusal by the schema names the setting that overrules it', async () => {
  const spec = one('get', {
    parameters: [parameter('name', 'query', { type: 'string', pattern: '^a$' })],
  });
  expect((await (await serveApi(spec)).call('run', { name: 'b' })).text).toContain(
    'validateArguments: false',
  );
});

test('without validation an object is not wrapped in a list', async () => {
  const { api, call } = await serveApi(saving(fields({ values: { type: 'array' } })), LAX);
  await call('save', { body: { values: { size: 3 } } });
  expect(sentTo(api)).toEqual(['POST /things {"values":{"size":3}}']);
});

test('a body that is not declared goes out only without validation, and never beside a fixed value', async () => {
  const spec = one('post', { parameters: [parameter('tenant')] });
  const sent = async (settings, args = { body: { a: 1 } }) => {
    const { api, call } = await serveApi(spec, settings);
    await call('run', args);
    return sentTo(api);
  };
  expect(await sent(LAX)).toEqual(['POST /things {"a":1}']);
  expect(await sent(LAX, {})).toEqual(['POST /things']);
  expect(await sent({})).toEqual([]);
  expect(await sent({ ...LAX, operations: { run: { fixed: { tenant: 'a' } } } })).toEqual([]);
});

test.each([
  ['document', 'sort=a&sort=b&x.$eq=1&q=c'],
  ['brackets', 'sort[0]=a&sort[1]=b&filter[x][$eq]=1&q=c'],
  ['json', 'sort=a&sort=b&filter={"x":{"$eq":1}}&q=c'],
])('queryStyle %s gives %s', async (queryStyle, query) => {
  const parameters = [
    parameter('sort', 'query', { type: 'array' }),
    parameter('filter', 'query', { type: 'object' }),
    parameter('q'),
  ];
  const { api, call } = await serveApi(one('get', { parameters }), { queryStyle });
  await call('run', { sort: ['a', 'b'], filter: { x: { $eq: 1 } }, q: 'c' });
  expect(decodeURIComponent(api.requests[0].url)).toBe(`/things?${query}`);
});

const SIGNATURE = 'Tq8Zr2LmV9tRb4Kc/8nYd3+';
const SIGNED = `sig=${encodeURIComponent(SIGNATURE)}`;

test('query goes with every page, once, and its secret is hidden', async () => {
  const answer = ({ url }) => ({
    body: url.includes('page=2') ? { items: [url] } : { items: ['a'], next: '/things?page=2&v=0' },
  });
  const spec = one('get', {
    parameters: [parameter('v'), parameter('more', 'query', { type: 'object' })],
  });
  const served = await serveApi(spec, { answer, query: { sig: SIGNATURE, v: '3', none: '' } });
  expect((await served.call('run', { _pages: 2 })).text).toContain('sig=[redacted]');
  expect((await served.call('run', { more: { v: 4 } })).isError).toBe(true);
  expect(sentTo(served.api)).toEqual([
    `GET /things?${SIGNED}&v=3`,
    `GET /things?page=2&${SIGNED}&v=3`,
  ]);
  expect((await listed(served)).properties).not.toHaveProperty('v');
});

test("query goes with the document's download from the API's origin", async () => {
  const { start } = await publish({ [`/spec?${SIGNED}`]: NOTES });
  expect(await (await start({ query: { sig: SIGNATURE } })).names()).toContain('listNotes');
});

test('a required parameter with one possible value need not be given', async () => {
  const parameters = [parameter('X-Action', 'header', { enum: ['List'] }, { required: true })];
  const { api, call } = await serveApi(one('post', { parameters }));
  await call('run');
  expect(api.requests[0].headers['x-action']).toBe('List');
});

const keyed = (name) =>
  withSchemes(one('get', {}), { key: { type: 'apiKey', in: 'header', name } });

test.each([
  ['Authorization: Bearer', { authorization: 'Bearer k3Vx8LmZ' }],
  ['Authorization: Token <token>', { authorization: 'Token k3Vx8LmZ' }],
  ['X-Key: <key>', { 'x-key': 'k3Vx8LmZ' }],
])('a key in the header "%s" goes as it is meant', async (name, headers) => {
  const { api, call } = await serveApi(keyed(name), { credentials: { key: 'k3Vx8LmZ' } });
  await call('run');
  expect(api.requests[0].headers).toMatchObject(headers);
});

test('a name that no header can have is told by validate and by a call', async () => {
  const flags = configFlags({
    openapi: {
      spec: keyed('API key (see guide)'),
      baseUrl: 'http://127.0.0.1:1',
      credentials: { key: 'k3Vx8LmZ' },
    },
  });
  for (const command of [['validate'], ['call', 'run']]) {
    const { stdout, stderr } = await run([...command, ...flags]);
    expect(stdout + stderr).toContain('"API key (see guide)", which no header');
  }
});

test('a header with a collection prefix is a map, in the request and in the answer', async () => {
  const collection = { schema: STRING, 'x-ms-header-collection-prefix': 'x-ms-meta-' };
  const spec = one('put', {
    parameters: [{ name: 'meta', in: 'header', ...collection }],
    responses: { 200: { headers: { meta: collection } } },
  });
  const { api, call } = await serveApi(spec, {
    answer: () => ({ headers: { 'x-ms-meta-old': 'yes' } }),
  });
  expect((await call('run', { meta: { Team: 'north', year: 2026 } })).all).toContain(
    'x-ms-meta-old: yes',
  );
  for (const meta of ['north', { 'a\r\nb': 'c' }, { a: 'b\nc' }])
    expect((await call('run', { meta })).isError).toBe(true);
  expect(
    api.requests.map(({ headers }) => [headers['x-ms-meta-team'], headers['x-ms-meta-year']]),
  ).toEqual([['north', '2026']]);
});

const NAMED = fields({ name: STRING }, { required: ['name'] });
const offering = (content) =>
  one('post', {
    requestBody: {
      required: true,
      content: Object.fromEntries(
        Object.entries(content).map(([type, schema]) => [type, { schema }]),
      ),
    },
  });

test.each([
  [{ 'text/plain': STRING, 'application/octet-stream': STRING }, 'application/octet-stream'],
  [{ 'application/json': NAMED, 'application/gzip': BINARY }, 'application/gzip'],
  [{ 'text/xml': NAMED }, 'text/xml'],
])('a file that is given for %j goes as its bytes', async (content, type) => {
  const { api, call } = await serveApi(offering(content));
  await call('run', { body: { base64: 'AAEC/w==' } });
  expect(
    api.requests.map(({ bytes, headers }) => [bytes.toString('base64'), headers['content-type']]),
  ).toEqual([['AAEC/w==', type]]);
});

test.each([fields({ text: STRING }), { type: 'object' }])(
  'a field called text is no file in %j',
  async (schema) => {
    const { api, call } = await serveApi(
      offering({ 'application/json': schema, 'application/octet-stream': BINARY }),
    );
    await call('run', { body: { text: 'hi' } });
    expect(api.requests[0].text).toBe('{"text":"hi"}');
  },
);

test.each([NAMED, { type: 'array' }, { oneOf: [NAMED] }])(
  'a file is uploaded by a form whose fields are not those of the JSON %j',
  async (json) => {
    const { api, call } = await serveApi(
      offering({
        'application/json': json,
        'multipart/form-data': fields({ file: BINARY, title: STRING }),
      }),
    );
    const { all } = await call('run', {
      body: { file: { text: 'hi', filename: 'a.txt' }, title: 'A' },
    });
    expect(api.requests[0]?.text, all).toMatch(/filename="a.txt".*hi.*name="title"/s);
  },
);

test("a refused upload names the document's type, and a path names uploadDir", async () => {
  const { call } = await serveApi(offering({ 'application/octet-stream': BINARY }), {
    answer: () => ({ status: 415 }),
  });
  expect((await call('run', { body: { text: 'a', contentType: 'text/csv' } })).all).toContain(
    'names application/octet-stream',
  );
  expect((await call('run', { body: { path: 'a.bin' } })).all).toContain('uploadDir');
});

test('a second body parameter with no schema does not hide the first', async () => {
  const parameters = [
    { in: 'body', name: 'machine', schema: NAMED },
    { in: 'body', name: 'backup' },
  ];
  const spec = { swagger: '2.0', paths: one('post', { parameters }).paths };
  expect((await listed(await serveApi(spec))).properties.body.properties).toHaveProperty('name');
});

test('a required XML body with no required field need not be given', async () => {
  const { api, call } = await serveApi(
    one('put', {
      requestBody: {
        required: true,
        ...bodyOf(fields({ a: STRING }, { xml: { name: 'Vault' } }), 'text/xml'),
      },
    }),
  );
  await call('run');
  expect(api.requests[0].text).toMatch(/<Vault><\/Vault>$/);
});

test('in 3.1 a pattern beside a reference holds with that of its target', async () => {
  const parameters = [parameter('code', 'query', { ...reference('Code'), pattern: 'z$' })];
  const spec = one(
    'get',
    { parameters },
    { openapi: '3.1.0', components: { schemas: { Code: { type: 'string', pattern: '^(.)\\1' } } } },
  );
  const { api, call } = await serveApi(spec);
  for (const code of ['aa', 'abz', 'aaz']) await call('run', { code });
  expect(sentTo(api)).toEqual(['GET /things?code=aaz']);
});

test.each([
  [
    { type: 'array', items: STRING, enum: ['a', 'b'] },
    { type: 'array', items: { type: 'string', enum: ['a', 'b'] } },
  ],
  [{ type: 'object', enum: ['a', 'b'] }, { enum: ['a', 'b'] }],
])('the enum of %j is listed', async (schema, wanted) => {
  const served = await serveApi(one('get', { parameters: [parameter('kind', 'query', schema)] }));
  expect((await listed(served)).properties.kind).toEqual(wanted);
});

test('a relative $self is resolved against the address of the document', async () => {
  const spec = { openapi: '3.2.0', $self: 'v2/api.json', paths: { $ref: 'paths.json' } };
  const { start } = await publish({ '/spec': spec, '/v2/paths.json': NOTES.paths });
  expect(await (await start()).names()).toContain('listNotes');
});

test.each(['${SHOP_KEY}', '${user_config.key}', '${env:SHOP_KEY}'])(
  '%s, which a host has left unfilled, is no key',
  async (SHOP_KEY) => {
    const flags = configFlags({
      openapi: {
        spec: NOTES,
        baseUrl: 'http://127.0.0.1:1',
        credentials: { token: '${SHOP_KEY}' },
      },
    });
    expect((await run(['validate', ...flags], { env: { SHOP_KEY } })).stderr).toContain(
      'SHOP_KEY is not set',
    );
  },
);

test('without validation no value changes its type, and a body in JSON text is still read', async () => {
  const schema = fields({
    a: STRING,
    b: { type: 'integer' },
    c: { type: 'array' },
    d: { type: 'object' },
  });
  const { api, call } = await serveApi(saving(schema), LAX);
  const text = '{"a":8080,"b":"7","c":"x","d":"{}"}';
  for (const body of [JSON.parse(text), text]) await call('save', { body });
  expect(api.requests.map((request) => request.text)).toEqual([text, text]);
});

test.each([{ ...STRING, format: 'int-or-string' }, { 'x-kubernetes-int-or-string': true }])(
  'a field of %j takes a number and a string as they come',
  async (port) => {
    const { api, call } = await serveApi(saving(fields({ a: port, b: port })));
    await call('save', { body: { a: 8080, b: '80' } });
    expect(sentTo(api)).toEqual(['POST /things {"a":8080,"b":"80"}']);
  },
);

test("an operation's headers and query go over the API's, for it alone, with secrets hidden", async () => {
  const parameters = [parameter('X-Team', 'header'), parameter('sig')];
  const spec = documentOf({
    '/a': { get: { operationId: 'a', parameters } },
    '/b': { get: { operationId: 'b' } },
  });
  const served = await serveApi(spec, {
    answer: ({ url, headers }) => ({
      body: [url, headers['x-team'], headers['x-old'], headers['x-api-key']],
    }),
    headers: { 'x-team': 'all', 'X-Old': '1' },
    query: { v: '1' },
    operations: {
      a: { headers: { 'X-Team': 'red', 'x-old': '' }, query: { v: '2', sig: SIGNATURE } },
      'GET /a': { headers: { 'X-Api-Key': 'k3Vx8LmZ2tRb7KcW' } },
    },
  });
  expect((await served.call('a')).json).toEqual([
    '/a?v=2&sig=[redacted]',
    'red',
    null,
    '[redacted]',
  ]);
  expect((await served.call('b')).json).toEqual(['/b?v=1', 'all', '1', null]);
  expect(Object.keys((await listed(served)).properties)).toEqual(['_select']);
});

test("a 401 names the secret in the operation's own headers", async () => {
  const operations = { run: { headers: { 'X-Api-Key': 'k3Vx8LmZ2tRb7KcW' } } };
  const { call } = await serveApi(one('get', {}), { answer: () => ({ status: 401 }), operations });
  expect((await call('run')).all).toMatch(
    /sent with openapi\.operations\.run\.headers\W+X-Api-Key/,
  );
});
