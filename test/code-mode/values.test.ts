import { beforeAll, expect, test } from 'vitest';
import { bodyOf, documentOf, fields, NOTES, parameter, sentTo, startApi } from '../support/api.js';
import { launch } from '../support/clients.js';
import { configFlags } from '../support/folder.js';
import { ACCEPT, serveApi } from '../support/in-process.js';

const BINARY = { type: 'string', format: 'binary' };
const taking = (operationId, requestBody) => ({ put: { operationId, requestBody } });
const STORE = documentOf({
  '/thing': {
    get: { operationId: 'get', parameters: [parameter('q')] },
    ...taking('putJson', bodyOf({ type: 'object' })),
  },
  '/file': taking('putFile', bodyOf(BINARY, 'application/zip')),
  '/text': taking('putText', bodyOf({ type: 'string' }, 'text/plain')),
  '/form': taking('putForm', bodyOf(fields({ file: BINARY }), 'multipart/form-data')),
  '/coded': taking('putCoded', bodyOf(fields({ data: { type: 'string', format: 'byte' } }))),
});

let stored;
let usual;
const answer = ({ method }) => (method === 'GET' ? stored : undefined);
const serve = (limits) => serveApi(STORE, { answer, config: { mode: 'code', limits } });
beforeAll(async () => {
  usual = await serve();
});

/** Runs a script, whose `api.get()` is answered with this. */
async function given(type, body, code, limits = undefined) {
  stored = { body, headers: { 'content-type': type } };
  const { api, call } = limits ? await serve(limits) : usual;
  api.requests.length = 0;
  const result = await call('write_script', { code });
  return Object.assign(result, { writes: api.requests.filter(({ method }) => method !== 'GET') });
}
const script = (code, limits) => given('application/json', {}, code, limits);

test.each([
  ['api.putJson({ body: { price: undefined * 2 } })', /price is NaN/],
  ['api.putJson({ body: { price: 1 / 0 } })', /price is Infinity/],
  ['api.putJson({ body: { due: new Date("soon") } })', /due is Invalid Date/],
  ['api.putJson({ body: { ids: [1, undefined] } })', /Item 1 of a list is undefined/],
  ['api.putJson({ body: { name: "a".trim } })', /name is a function/],
  ['api.putJson({}, { name: "Desk" })', /takes one object.*"body"/],
  ['api.putJson({ body: { data: new Uint8Array(2) } })', /body.data takes no bytes/],
])('%s is a slip, and sends nothing', async (call, message) => {
  expect(await script(`await ${call}`)).toMatchObject({
    isError: true,
    text: expect.stringMatching(message),
    writes: [],
  });
});

test.each([
  ['new Map([["a", 1]]).keys()', ['a']],
  ['"ab".matchAll(/./g)', [['a'], ['b']]],
  ['new Map([[{ id: 1 }, 2]])', [[{ id: 1 }, 2]]],
  [
    '[0 / 0, Math.max(), new Date("x"), /a/g, new Uint8Array([7])]',
    ['NaN', '-Infinity', 'Invalid Date', '/a/g', [7]],
  ],
])('%s is returned with nothing lost', async (code, value) => {
  expect((await script(`return ${code}`)).json).toEqual(value);
});

test.each([
  '{"meta":{"ref":9007199254740993,"all":[-18446744073709551615,"9007199254740995"]}}',
  '{"id":9007199254740993,"id_str":"9007199254740993","9007199254740993":1}',
  '{"amount":12345678901234.123456789}',
])('%s is written back as it was read', async (json) => {
  const { writes } = await given(
    'application/json',
    json,
    'await api.putJson({ body: await api.get() })',
  );
  expect(writes[0].text).toBe(json);
});

test.each([
  ['application/zip', Buffer.from([0, 255, 128])],
  ['text/csv', 'a,b\n1,2\n'],
  ['text/plain', '42\n'],
  ['application/json', '{\n  "id": 9007199254740993\n}\n'],
  ['application/x-ndjson', '{"a":1}\n{"a":2}\n'],
])('a download of %s is uploaded byte for byte', async (type, body) => {
  const code = `const file = await api.get();
    await api.putFile({ body: file });
    await api.putCoded({ body: { data: typeof file === 'string' ? { text: file } : file } });
    await api.putForm({ body: { file } });`;
  const {
    writes: [raw, coded, form],
    all,
  } = await given(type, body, code);
  const bytes = Buffer.from(body);
  expect([raw?.bytes, raw?.headers['content-type']], all).toEqual([bytes, type]);
  expect(JSON.parse(coded.text).data).toBe(bytes.toString('base64'));
  expect(form.bytes.includes(bytes)).toBe(true);
});

test.each(['1.10', '1e3', '007', '12345678901234567890', '42\n', '{ "a": 1 }'])(
  'the text %j is written back as it was read',
  async (text) => {
    const { writes } = await given(
      'text/plain',
      text,
      'await api.putText({ body: await api.get() })',
    );
    expect(writes[0].text).toBe(text);
  },
);

test('bytes that a script has made go out as a file', async () => {
  const { writes } = await script('await api.putFile({ body: new Uint8Array([0, 255]) })');
  expect(writes[0].bytes).toEqual(Buffer.from([0, 255]));
});

test.each([
  ['application/x-ndjson', '', []],
  ['application/x-ndjson', '{"n":1}\n', [{ n: 1 }]],
  ['application/x-ndjson', '{"n":1}\n2\n', [{ n: 1 }, 2]],
  ['text/event-stream', ': hi\n\ndata: {"n":1}\n\ndata: [DONE]\n\n', [{ n: 1 }, '[DONE]']],
  ['application/json', '{"n":1}{"n":2}', [{ n: 1 }, { n: 2 }]],
])('a stream of %s is a list: %j', async (type, body, events) => {
  expect((await given(type, body, 'return api.get()')).json).toEqual(events);
});

test('an answer that does not fit in its memory names the limit', async () => {
  const rows = Array.from({ length: 200_000 }, (_, id) => ({ id, name: `Row ${id}`.repeat(8) }));
  for (const body of [rows, rows.slice(100_000)]) {
    const { text } = await given('application/json', body, 'return (await api.get()).length', {
      scriptBytes: 2 ** 25,
    });
    expect(text).toContain('limits.scriptBytes');
  }
});

test.each([
  ['return btoa("a".repeat(2e7))', /too long/],
  ['for (let n = 0; ; n++) new Intl.NumberFormat("en", { n })', /500 combinations/],
  [
    'const { stringify } = JSON; JSON.stringify = () => stringify(["onQuery", "", "constructor", []]); return new URLSearchParams()',
    /has no constructor/,
  ],
])('the host function behind %s is bounded', async (code, message) => {
  expect((await script(code)).text).toMatch(message);
});

test('a timer that has lost a race does not hold the script up', async () => {
  const { json } = await script('return Promise.race([api.get(), sleep(600_000)])');
  expect(json).toEqual({});
});

test('a write behind a timer is not sent before its time', async () => {
  const { text, writes } = await script(
    'setTimeout(() => api.putJson({ body: {} }), 600_000); return 1',
    { scriptMs: 1500 },
  );
  expect([text, writes]).toEqual([expect.stringContaining('limits.scriptMs'), []]);
});

test('calls that are started together may be awaited one by one', async () => {
  const code =
    'const bad = api.nothing(); await api.get(); try { await bad } catch { return "caught" }';
  expect((await script(code)).json).toBe('caught');
});

test.each([
  [2026, 10, /stopped.*Promise\.all.*10 writes had already gone out/s],
  [2025, 12, /^12$/],
])('of twelve approvals in a loop, a client of %i gets %i', async (era, count, message) => {
  const api = await startApi();
  const flags = configFlags({
    openapi: { spec: NOTES, baseUrl: api.url },
    mode: 'code',
    confirm: 'writes',
  });
  const { call } = await launch({ sdk: 2, era, transport: 'stdio' }, flags, {
    onElicit: () => ACCEPT,
  });
  const code =
    'let n = 0; for (; n < 12; n++) await api.deleteNote({ id: crypto.randomUUID() }); return n';
  expect((await call('write_script', { code })).all).toMatch(message);
  expect([api.requests.length, new Set(sentTo(api)).size]).toEqual([count, count]);
});
