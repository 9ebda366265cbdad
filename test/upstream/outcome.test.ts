// One table of answers, through each way to make a call. All must read an answer alike.
import { describe, expect, test } from 'vitest';
import { documentOf, startApi } from '../support/api.js';
import { NO_ARGUMENTS, serve } from '../support/in-process.js';

const SPEC = documentOf({
  '/thing': { get: { operationId: 'get' }, post: { operationId: 'post' } },
  '/search': { post: { operationId: 'search' } },
  '/purge': { get: { operationId: 'purge' } },
});

const typed = (type, body) => ({ headers: { 'content-type': type }, body });
const redirect = (status, location) => ({ status, headers: { location }, body: '' });
const NOT_HTTP = 'ftp://127.0.0.1/away';
const lines = (...values) => values.map((value) => `${JSON.stringify(value)}\n`).join('');
const BROKEN = lines({ step: 1 }, { error: 'no room' });

const ERROR_WHEN = 'ok == `false` || fault';

/** Each row has the outcome of a read, and of a write, and may have settings for the API. */
const ANSWERS = [
  ...[200, 201, 204, 206, 304].map((status) => [`${status}`, { status }, 'done', 'done']),
  ['202', { status: 202 }, 'accepted', 'accepted'],
  ...[400, 401, 403, 404, 409, 422, 429].map((status) => [
    `${status}`,
    { status },
    'refused',
    'refused',
  ]),
  ...[500, 503].map((status) => [`${status}`, { status }, 'failed', 'failed']),
  ...[502, 504].map((status) => [`${status}`, { status }, 'failed', 'unknown']),
  ...[301, 307, 308].map((status) => [
    `a ${status} that is not followed`,
    redirect(status, NOT_HTTP),
    'refused',
    'refused',
  ]),
  ['a 302 that is not followed', redirect(302, NOT_HTTP), 'refused', 'unknown'],
  ['a 303 that is not followed', redirect(303, NOT_HTTP), 'refused', 'done'],
  [
    'a 201 with a status address',
    { status: 201, headers: { 'operation-location': '/jobs/1' } },
    'done',
    'accepted',
  ],
  [
    'a resource that is being made',
    { body: { properties: { provisioningState: 'Creating' } } },
    'done',
    'accepted',
  ],
  [
    'a resource that could not be made',
    { body: { properties: { provisioningState: 'Failed' } } },
    'done',
    'failed',
  ],
  [
    'an open Google operation',
    { body: { name: 'operations/7', metadata: {} } },
    'done',
    'accepted',
  ],
  [
    'a failed Google operation',
    { body: { name: 'operations/7', done: true, error: { code: 5 } } },
    'done',
    'failed',
  ],
  [
    'a stream that ends well',
    typed('application/x-ndjson', lines({ error: 'retrying' }, { step: 2 })),
    'done',
    'done',
  ],
  ...['application/x-ndjson', 'application/json', 'text/plain', '*'].map((type) => [
    `a stream of ${type} that ends in an error`,
    typed(type, BROKEN),
    'failed',
    'failed',
  ]),
  [
    'events that end in an error and a closing mark',
    typed('text/event-stream', 'data: {"a":1}\n\nevent: error\ndata: quota\n\ndata: [DONE]\n\n'),
    'failed',
    'failed',
  ],
  [
    'a log whose last record has an error field',
    typed('application/x-ndjson', lines({ at: 1 }, { at: 2, error: 'x' })),
    'done',
    'failed',
  ],
  ['one object with an error field', { body: { error: 'none so far' } }, 'done', 'done'],
  ...[
    ['is true', { body: { ok: false } }, 'failed'],
    ['is false', { body: { ok: true } }, 'done'],
    ['finds nothing', { body: [] }, 'done'],
    ['meets no JSON', typed('text/plain', 'false'), 'done'],
    ['is true of a 202', { status: 202, body: { ok: false } }, 'failed'],
    ['is true of a 404', { status: 404, body: { ok: false } }, 'refused'],
    ['is true of XML', typed('text/xml', '<a><fault>7</fault></a>'), 'failed'],
    ['is true of an event', typed('application/x-ndjson', lines({ ok: false }, {})), 'failed'],
    ['is true of a large answer', { body: { ok: false, rest: 'x'.repeat(300_000) } }, 'failed'],
    ['is true of a redacted field', { body: { ok: false } }, 'failed', { redact: ['ok'] }],
  ].map(([title, answer, outcome, more]) => [
    `an errorWhen that ${title}`,
    answer,
    outcome,
    outcome,
    { errorWhen: ERROR_WHEN, ...more },
  ]),
];

const WRITE_WORDS = {
  done: 'succeeded',
  accepted: 'was accepted, and may not be done yet',
  failed: 'was answered with an error',
  unknown: 'may have happened',
  refused: undefined,
};

async function serveAnswer(answer, settings = {}) {
  const api = await startApi(answer);
  const http = (name, method) => ({
    name,
    ...NO_ARGUMENTS,
    handler: { type: 'http', config: { url: `${api.url}/plain`, method, retries: 0 } },
  });
  const relay = async ({ tool, fails }, { callTool }) => {
    const result = await callTool(tool);
    if (fails) throw new Error('stopped');
    return result;
  };
  const { call } = await serve({
    scripts: true,
    openapi: {
      spec: SPEC,
      baseUrl: api.url,
      retries: 0,
      ...settings,
      reads: { operations: ['search'] },
      operations: { purge: { annotations: { readOnlyHint: false } } },
    },
    extraTools: [
      http('httpGet', 'GET'),
      http('httpPost', 'POST'),
      { name: 'relay', ...NO_ARGUMENTS, handler: relay },
    ],
  });
  return { api, call };
}

describe('each way to call agrees on the outcome', () => {
  test.each(ANSWERS)('of %s', async (_, answer, ofRead, ofWrite, settings = undefined) => {
    const { call } = await serveAnswer(() => answer, settings);
    const outcomes = {
      get: ofRead,
      search: ofRead,
      post: ofWrite,
      purge: ofWrite,
      // An http tool is no part of the API.
      ...(!settings && { httpGet: ofRead, httpPost: ofWrite }),
    };
    for (const [tool, outcome] of Object.entries(outcomes)) {
      const isError = outcome !== 'done' && outcome !== 'accepted';
      const direct = await call(tool);
      const script = await call('write_script', { code: `await api.${tool}(); return 1;` });
      const handler = await call('relay', { tool });
      expect({ tool, errors: [direct, script, handler].map((one) => one.isError) }).toEqual({
        tool,
        errors: [isError, isError, isError],
      });
      for (const { all } of [direct, script]) {
        expect(/not done yet/.test(all), all).toBe(outcome === 'accepted');
        expect(/may have happened all the same/.test(all), all).toBe(outcome === 'unknown');
      }
      const stopped = [
        await call('write_script', { code: `await api.${tool}.raw(); throw 1;` }),
        await call('relay', { tool, fails: true }),
      ];
      const listed = /^(post|purge|httpPost)$/.test(tool) ? WRITE_WORDS[outcome] : undefined;
      for (const { all } of stopped) expect(/^- .*: (.*)$/m.exec(all)?.[1], all).toBe(listed);
    }
  });
});

test.each([302, 303])(
  'a write that a %i moves to its own address on https is not done',
  async (status) => {
    const { api, call } = await serveAnswer(({ url }) =>
      redirect(status, api.url.replace('http:', 'https:') + url),
    );
    for (const tool of ['post', 'httpPost'])
      expect(await call(tool)).toMatchObject({
        isError: true,
        all: expect.stringContaining('redirected, and not done'),
      });
  },
);

test.each(['*', '*/*', '', 'text/plain', 'text/html', 'application/octet-stream'])(
  'JSON under the type "%s" is selected from, paged and given to a script',
  async (type) => {
    const { call } = await serveAnswer(({ url }) =>
      typed(
        type,
        JSON.stringify(
          url.includes('page=2')
            ? { items: [{ id: 2 }] }
            : { items: [{ id: 1 }], next: '/thing?page=2' },
        ),
      ),
    );
    expect((await call('get', { _pages: 5, _select: 'items[].id' })).json).toEqual([1, 2]);
    const code = 'return (await api.get({ _pages: 5 })).items.length;';
    expect((await call('read_script', { code })).json).toBe(2);
  },
);

test.each([
  [
    { _select: 'id' },
    typed('application/pdf', '%PDF-1.4'),
    '_select was not applied: the answer is a file',
  ],
  [{ _select: 'id' }, { status: 204 }, '_select was not applied: the answer is empty'],
  [
    { _pages: 3 },
    typed('application/x-ndjson', lines({ id: 1 })),
    'Only the first page was fetched',
  ],
  [{ _pages: 3 }, typed('application/pdf', '%PDF-1.4'), 'Only the first page was fetched'],
])('where %j cannot be done, a call and a script say so', async (args, answer, note) => {
  const { call } = await serveAnswer(() => answer);
  expect((await call('get', args)).all).toContain(note);
  const code = `await api.get(${JSON.stringify(args)}); return 1;`;
  expect((await call('read_script', { code })).all).toContain(note);
});

test('an answer in another format than _accept asked for says so', async () => {
  const api = await startApi();
  const responses = { 200: { content: { 'application/json': {}, 'text/csv': {} } } };
  const spec = documentOf({ '/report': { get: { operationId: 'report', responses } } });
  const { call } = await serve({ openapi: { spec, baseUrl: api.url } });
  expect((await call('report', { _accept: 'text/csv' })).all).toContain(
    'asked for text/csv, but the API answered with application/json',
  );
  expect((await call('report', { _accept: 'application/json' })).content).toHaveLength(1);
});

test.each([
  [['application/json', 'application/x-ndjson'], /Promise<.*\| .*\[\]>/, undefined],
  [['application/json'], /Promise<[^|]*>/, expect.stringContaining('came as a stream')],
])(
  'where %j is declared and a stream comes, the signature or a note says so',
  async (types, promised, note) => {
    const api = await startApi(() =>
      typed('application/x-ndjson', lines({ said: 'a' }, { said: 'b' })),
    );
    const schema = { type: 'object', properties: { said: { type: 'string' } } };
    const responses = {
      200: { content: Object.fromEntries(types.map((type) => [type, { schema }])) },
    };
    const spec = documentOf({ '/talk': { get: { operationId: 'talk', responses } } });
    const { call } = await serve({ mode: 'code', openapi: { spec, baseUrl: api.url } });
    expect((await call('describe_operation', { name: 'talk' })).json.signature).toMatch(promised);
    const { content } = await call('read_script', { code: 'return (await api.talk()).length;' });
    expect([content[0].text, content[1]?.text]).toEqual(['2', note]);
  },
);

test('a walk stops at a page of which errorWhen is true', async () => {
  const { call } = await serveAnswer(
    ({ url }) => ({ body: { ok: url === '/thing', items: [{ id: url }], next: '/thing?page=2' } }),
    { errorWhen: ERROR_WHEN },
  );
  const { json, all } = await call('get', { _pages: 5 });
  expect(json.items).toHaveLength(1);
  expect(all).toContain('page 2 reports an error');
});

test('an errorWhen that cannot be applied says so', async () => {
  const { call } = await serveAnswer(undefined, { errorWhen: 'length(errors) > `0`' });
  expect(await call('get')).toMatchObject({
    isError: false,
    all: expect.stringContaining('errorWhen cannot be applied'),
  });
});
