import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bodyOf, documentOf, fields, parameter, sentTo } from '../support/api.js';
import { run } from '../support/command.js';
import { configFlags, folderWith } from '../support/folder.js';
import { serveApi, working } from '../support/in-process.js';
import { initIn } from '../support/init.js';

const HIDDEN = 'hush7';
const redact = ['password', '*_secret', 'owner.email'];
const answer200 = bodyOf(fields({ password: { type: 'string', format: 'byte' } }));
const SPEC = documentOf({
  '/things': {
    get: { operationId: 'list', parameters: [parameter('cursor')], responses: { 200: answer200 } },
    post: { operationId: 'save', requestBody: bodyOf({ type: 'object' }), responses: { 202: {} } },
  },
});
const typed = (type, body) => ({ headers: { 'content-type': type }, body });
const serveWith = (answer, more = {}) => serveApi(SPEC, { answer, redact, retries: 0, ...more });
const filesIn = (folder) =>
  readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8'));

test.each([
  [
    '{"PassWord":"a","id":9007199254740993,"n":1.10}',
    '{"PassWord":"[redacted]","id":9007199254740993,"n":1.10}',
  ],
  ['[{"app_secret":{"a":[1,"}"]},"b":2}]', '[{"app_secret":"[redacted]","b":2}]'],
  ['{"owner":[[{"email":1}]],"email":2}', '{"owner":[[{"email":"[redacted]"}]],"email":2}'],
  ['{"co_owner":{"email":1},"passwords":2}', '{"co_owner":{"email":1},"passwords":2}'],
  ['{"p\\u0061ssword":1,"password":2}', '{"p\\u0061ssword":"[redacted]","password":"[redacted]"}'],
  ['{"text":"{\\"password\\":1}"}', '{"text":"{\\"password\\":\\"[redacted]\\"}"}'],
])('%s is given as %s', async (body, wanted) => {
  const { call } = await serveWith(() => ({ body }));
  expect((await call('list')).text).toBe(wanted);
});

test.each([
  ['JSON that is cut off', { body: `{"a":1,"password":"${HIDDEN}` }, 'withheld'],
  [
    'a form',
    typed('application/x-www-form-urlencoded', `a=1&user%5Bpassword%5D=${HIDDEN}`),
    'withheld',
  ],
  ['YAML', typed('application/yaml', `password: ${HIDDEN}`), 'withheld'],
  ['CSV', typed('text/csv', `id,password\n1,${HIDDEN}`), 'withheld'],
  ['a page', typed('text/html', `<input name="password" value="${HIDDEN}">`), 'withheld'],
  [
    'CBOR',
    typed('application/cbor', Buffer.from(`\xa1\0hpassworde${HIDDEN}`, 'latin1')),
    'withheld',
  ],
  ['XML that is broken', typed('text/xml', `<a><password>${HIDDEN}</a>`), 'withheld'],
  ['the root of XML', typed('text/xml', `<password>${HIDDEN}</password>`), 'withheld'],
  [
    'XML',
    typed('text/xml', `<a password="${HIDDEN}"><b>1</b></a>`),
    '{"password":"[redacted]","b":"1"}',
  ],
  [
    'UTF-16',
    typed(
      'application/json; charset=utf-16le',
      Buffer.from(`{"é":1,"password":"${HIDDEN}"}`, 'utf16le'),
    ),
    '"é":1',
  ],
  ['a broken event', typed('application/x-ndjson', `{"a":1}\npassword:\n${HIDDEN}\n`), '{"a":1}'],
  [
    'an event of several lines',
    typed('text/event-stream', `event: a\ndata: {"password":\ndata: "${HIDDEN}"}\n\n`),
    'event: a',
  ],
  [
    'JSON among events',
    typed('text/event-stream', `data: 1\n\n{"password":"${HIDDEN}"}`),
    'data: 1',
  ],
  ['a header', { headers: { 'x-app-secret': HIDDEN } }, 'x-app-secret: [redacted]'],
  ['a Location', { headers: { location: `/a?password=${HIDDEN}&b=1` } }, '&b=1'],
  ['a large answer', { body: { password: HIDDEN, rest: 'x'.repeat(300_000) } }, '[redacted]'],
  ['a sentence', typed('text/plain', 'Wrong password given.'), 'Wrong password given.'],
])('%s shows no redacted value', async (_, answer, shown) => {
  const { call } = await serveWith(() => answer, { responseHeaders: ['x-app-secret'] });
  const { all } = await call('list');
  expect(all).toContain(shown);
  expect(all).not.toContain(HIDDEN);
});

test.each([
  ['a field', (next) => ({ body: { next_cursor: next } }), 'next_cursor'],
  ['a link', (next) => ({ body: { next: next && `/things?cursor=${next}` } }), 'next'],
  ['a header', (next) => ({ headers: next && { 'x-next-cursor': next } }), 'next_cursor'],
  [
    'a Link header',
    (next) => ({ headers: next && { link: `</things?cursor=${next}>; rel="next"` } }),
    'cursor',
  ],
])(
  'pages are followed by a redacted cursor in %s, which no note shows',
  async (_, pointer, name) => {
    const answer = ({ url }) => {
      const page = Number(/\d$/.exec(url) ?? 0);
      const { headers, body } = pointer(page < 3 ? `${HIDDEN}${page + 1}` : undefined);
      return { headers, body: { items: [{ id: page, page }], ...body } };
    };
    const { call } = await serveWith(answer, { redact: [name, 'id'] });
    expect((await call('list', { _pages: 9, _select: 'items[].page' })).json).toEqual([0, 1, 2, 3]);
    for (const args of [{}, { _pages: 2 }]) {
      const { all } = await call('list', args);
      expect(all).toMatch(/There (is|may be) more/);
      expect(all).not.toContain(HIDDEN);
    }
  },
);

test('items that paging.items makes are redacted by the paths that they had', async () => {
  const answer = ({ url }) => ({
    body: { rows: [{ owner: { id: url, email: HIDDEN } }], next: url.includes('?') ? null : 'b' },
  });
  const paging = { items: 'rows[].owner', next: 'next', parameter: 'cursor' };
  const { call } = await serveWith(answer, { operations: { list: { paging } } });
  expect((await call('list', { _pages: 2, _select: '[].email' })).json).toEqual([
    '[redacted]',
    '[redacted]',
  ]);
});

test('a job is polled at a redacted address', async () => {
  const { api, call } = await serveWith(({ method }) =>
    method === 'POST'
      ? { status: 202, headers: { location: `/jobs/1?job_secret=${HIDDEN}` } }
      : { status: 404, body: { password: HIDDEN } },
  );
  expect((await call('save', { body: {}, _wait: 5 })).all).not.toContain(HIDDEN);
  expect(sentTo(api)[1]).toBe(`GET /jobs/1?job_secret=${HIDDEN}`);
});

test.each([
  [
    'a download',
    typed('application/octet-stream', JSON.stringify({ password: HIDDEN, rest: 'x'.repeat(7e6) })),
  ],
  ['a base64 field', { body: { password: btoa(HIDDEN.repeat(20_000)), rest: 'x'.repeat(2e5) } }],
])('%s is saved without a redacted value', async (_, answer) => {
  const downloadDir = folderWith();
  const { call } = await serveWith(() => answer, { downloadDir });
  await call('list');
  expect(filesIn(downloadDir).map((text) => text.slice(0, 25))).toEqual([
    '{"password":"[redacted]",',
  ]);
});

test('a write that holds the marker is not sent', async () => {
  const { api, call } = await serveWith(undefined);
  expect((await call('save', { body: { password: '[redacted]' } })).all).toContain(
    'Nothing was sent',
  );
  expect(api.requests).toEqual([]);
});

test("the entries of an operation add to each other and to the API's", async () => {
  const operations = { list: { redact: ['a'] }, 'GET /things': { redact: ['b'] } };
  const { call } = await serveWith(() => ({ body: { a: 1, b: 2, password: 3, c: 4 } }), {
    operations,
  });
  expect(Object.values((await call('list')).json)).toEqual([...Array(3).fill('[redacted]'), 4]);
});

test.each([
  [{ redact: ['users[].email'] }, /:\d+.*redact.*no field's name or path/s],
  [{ operations: { list: { redact: ['$.a'] } } }, /:\d+.*redact.*no field's name or path/s],
  [{ errorWhen: 'ok ==' }, /:\d+.*errorWhen.*not valid JMESPath/s],
])('%j fails at load, with its line', async (rules, message) => {
  const flags = configFlags({ openapi: { spec: SPEC, baseUrl: 'http://127.0.0.1:1', ...rules } });
  expect(await run(['validate', ...flags])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
});

test('init suggests the secret fields of answers', async () => {
  const user = fields({ pin: { format: 'password' }, seed: { writeOnly: true }, name: {} });
  const responses = { 200: bodyOf({ type: 'array', items: fields({ user }) }) };
  const spec = documentOf({ '/users': { post: { responses } } });
  const { read } = await initIn({ 'api.json': spec }, 'api.json');
  expect(read('mcp.config.yaml')).toContain('# redact: ["pin","seed"]');
});

test('no redacted value of a random answer is in a result, note, progress, log or file', async () => {
  const harmless = fc.jsonValue({ maxDepth: 2 });
  const secret = fc.oneof(
    fc.string().map((text) => text + HIDDEN),
    harmless.map((other) => [other, { deep: HIDDEN }]),
  );
  const { holder } = fc.letrec((tie) => ({
    holder: fc.oneof(
      { maxDepth: 4 },
      fc
        .tuple(fc.constantFrom('password', 'PASSWORD', 'my_Secret'), secret)
        .map(([name, value]) => ({ [name]: value })),
      secret.map((email) => ({ owner: [{ email }] })),
      fc.tuple(harmless, tie('holder'), harmless),
      fc
        .tuple(fc.string(), tie('holder'), harmless)
        .map(([name, inner, other]) => ({ other, [name]: inner })),
    ),
  }));
  const forms = [
    (json) => ({ body: json }),
    (json) => ({ status: 500, body: json }),
    (json) => ({ body: json.slice(0, -1) }),
    (json) => typed('application/octet-stream', json),
    (json) => typed('application/x-ndjson', `${json}\n{"error":${json}}\n`),
    (json) => typed('text/event-stream', `${json.replace(/^/gm, 'data: ')}\n\n`),
    (json) => ({ body: `{"long":"${'x'.repeat(3000)}","a":${json}}` }),
    (json, { url }) => ({
      body: `{"items":[{"id":"${url}","a":${json}}],"next_cursor":"${url.length}"}`,
    }),
    (json, { url }) =>
      url.includes('?') ? { status: 500, body: json } : { body: { items: [1], next_cursor: 'b' } },
    (json, _request, response) => {
      response.writeHead(200, { 'content-type': 'application/x-ndjson' });
      response.write(`${json}\n${json}`, () => response.socket.end());
      return null;
    },
  ];
  const [downloadDir, logs] = [folderWith(), folderWith()];
  const seen = [];
  let answer;
  const { call, server } = await serveWith((...given) => answer(...given), {
    downloadDir,
    config: {
      scripts: true,
      limits: { resultChars: 2000 },
      log: { level: 'debug', file: join(logs, 'log') },
      extraTools: working(async (_, { callTool }) => seen.push(await callTool('list'))),
    },
  });
  const property = fc.asyncProperty(
    holder,
    fc.constantFrom(...forms),
    fc.nat(1),
    async (value, form, indent) => {
      answer = (...given) => form(JSON.stringify(value, undefined, indent), ...given);
      seen.length = 0;
      for (const args of [{}, { _pages: 3 }, { _select: 'to_string(@)' }])
        seen.push(await call('list', args, { onprogress: (event) => seen.push(event) }));
      seen.push(await call('read_script', { code: 'return api.list.raw();' }));
      await call('work');
      expect(JSON.stringify(seen)).not.toContain(HIDDEN);
      expect(JSON.stringify(seen)).toMatch(/redacted|broke off/);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 100 });
  await server.close();
  for (const written of [filesIn(downloadDir).join(), filesIn(logs).join()]) {
    expect(written).not.toBe('');
    expect(written).not.toContain(HIDDEN);
  }
}, 60_000);
