import { expect, test } from 'vitest';
import { documentOf, NOWHERE, parameter, sentTo } from '../../support/api.js';
import { serveApi } from '../../support/in-process.js';

const SPEC = documentOf({
  '/backups': { post: { operationId: 'backUp', responses: { 202: {} } } },
  '/copies': { post: { operationId: 'copy' } },
  '/jobs/{id}': { get: { operationId: 'getJob', parameters: [parameter('id', 'path')] } },
});
const SOON = { 'retry-after': '0' };
const accepted = (headers = { location: '/jobs/1' }, status = 202) => ({
  status,
  headers: { ...SOON, ...headers },
  body: {},
});
const saying = (status) => ({ headers: SOON, body: { status } });

/** The last answer is repeated. */
function answering(answers, settings) {
  const answer = (_request, _response, count) => answers[Math.min(count, answers.length) - 1];
  return serveApi(SPEC, { answer, retries: 0, ...settings });
}

test('a 202 says that the work is not done, and where to ask', async () => {
  const { call, tools } = await answering([accepted({ 'operation-location': '/jobs/1' })]);
  expect((await call('backUp')).all).toMatch(/not done yet.\nOperation-Location: \/jobs\/1/);
  expect((await tools()).map(({ inputSchema }) => '_wait' in inputSchema.properties)).toEqual([
    true,
    false,
    false,
  ]);
});

test.each([
  ['a 202 that repeats', [accepted(), accepted(), saying('done')]],
  [
    'a running status',
    [accepted({ 'operation-location': '/jobs/1' }), saying('NotStarted'), saying('done')],
  ],
  [
    'a 201 with an address',
    [accepted({ 'operation-location': '/jobs/1' }, 201), saying('Analyzing'), saying('done')],
  ],
  ['a status that is briefly down', [accepted(), { status: 503, headers: SOON }, saying('done')]],
])('_wait follows %s to its end, with credentials, and writes once', async (_, answers) => {
  const { call, api } = await answering(answers, { credentials: { token: 'the-token' } });
  expect(await call('backUp', { _wait: 20, _select: 'status' })).toMatchObject({
    isError: false,
    text: '"done"',
  });
  expect(sentTo(api)).toEqual(['POST /backups', 'GET /jobs/1', 'GET /jobs/1']);
  expect(api.requests[2].headers.authorization).toBe('Bearer the-token');
});

test.each([saying('Failed'), saying('CANCELLED'), { status: 409 }])(
  'a job that ends in %j is an error',
  async (end) => {
    expect(await (await answering([accepted(), end])).call('backUp', { _wait: 20 })).toMatchObject({
      isError: true,
      all: expect.stringContaining('was accepted'),
    });
  },
);

test.each([
  [
    'the time is up',
    [accepted(), saying('running')],
    {},
    /not done within _wait.*Look at http.*\/jobs\/1/,
  ],
  [
    'Retry-After is past the time',
    [accepted({ location: '/jobs/1', 'retry-after': '60' })],
    {},
    /not done within/,
  ],
  [
    'the address is on another origin',
    [accepted({ location: `${NOWHERE}/jobs/1` })],
    {},
    /another origin/,
  ],
  [
    'the address is closed',
    [accepted()],
    { exclude: { operations: ['getJob'] } },
    /not open to this call/,
  ],
  ['there is no address', [accepted({})], {}, /no address/],
])('where %s, the result says so and is no error', async (name, answers, settings, note) => {
  const { call, api } = await answering(answers, settings);
  expect(await call('backUp', { _wait: 0.3 })).toMatchObject({
    isError: false,
    all: expect.stringMatching(note),
  });
  expect(api.requests.length > 1).toBe(name === 'the time is up');
});

test('write_operation takes _wait for any operation, and a cancelled call polls no more', async () => {
  const controller = new AbortController();
  const answer = (_request, _response, count) => {
    if (count === 3) controller.abort();
    return accepted();
  };
  const { call, api, server } = await serveApi(SPEC, { answer, config: { mode: 'search' } });
  await expect(
    call('write_operation', { name: 'copy', _wait: 600 }, { signal: controller.signal }),
  ).rejects.toThrow();
  // Closing waits for the calls that still run.
  await server.close();
  expect(api.requests).toHaveLength(3);
});

test("an operation's timeoutMs replaces the API's", async () => {
  const { call } = await serveApi(SPEC, {
    answer: () => null,
    operations: { copy: { timeoutMs: 50 } },
  });
  expect((await call('copy')).text).toContain('within 50 ms');
});

const azure = accepted({ 'azure-asyncoperation': '/jobs/1' });
const bodied = (body) => ({ headers: SOON, body });

test.each([
  ['CompletedWithWarning', [accepted(), saying('CompletedWithWarning')], 2, false],
  ['CompletedWithErrors', [accepted(), saying('CompletedWithErrors')], 2, true],
  ["Azure's own words", [azure, saying('Created'), saying('Ready'), saying('Succeeded')], 4, false],
  ['a state', [accepted(), bodied({ state: 'PENDING' }), bodied({ state: 'FAILURE' })], 3, true],
  [
    'done with an error',
    [accepted(), bodied({ done: false }), bodied({ done: true, error: { code: 5 } })],
    3,
    true,
  ],
  ['done with an empty error', [accepted(), bodied({ status: 'DONE', error: {} })], 2, false],
  [
    'a result that is itself cancelled',
    [accepted(), { status: 303, headers: { location: '/orders/7' } }, saying('cancelled')],
    3,
    false,
  ],
  [
    'a status that has only moved',
    [accepted(), { status: 302, headers: { location: '/jobs/1/' } }, saying('failed')],
    3,
    true,
  ],
])('a job ends by the rule of its kind: %s', async (_, answers, requests, isError) => {
  const { call, api } = await answering(answers);
  const result = await call('backUp', { _wait: 20 });
  expect([result.isError, api.requests.length]).toEqual([isError, requests]);
  expect(result.all).not.toMatch(/not done|not known/);
});

test('of a status that is not known, the result says so', async () => {
  const { call } = await answering([accepted(), saying('Frobnicated')]);
  expect((await call('backUp', { _wait: 20 })).all).toMatch(
    /not known whether the status "Frobnicated"/,
  );
});

test('a resource is read again until its provisioningState is final', async () => {
  const answer = (_request, _response, count) =>
    bodied({ properties: { provisioningState: count < 3 ? 'Creating' : 'Succeeded' } });
  const { call, api } = await serveApi(documentOf({ '/disk': { put: { operationId: 'make' } } }), {
    answer,
  });
  expect((await call('make', { _wait: 20 })).text).toContain('Succeeded');
  expect(sentTo(api)).toEqual(['PUT /disk', 'GET /disk', 'GET /disk']);
});

test.each([
  [{ taskUid: 0 }, ['/tasks/{uid}', '/teams/{team}'], '/tasks/0'],
  [{ id: 'a b' }, ['/jobs/{id}', '/jobs/{id}/status', '/jobs/{id}/logs'], '/jobs/a%20b/status'],
  [{ id: 1, job_id: 9 }, ['/teams/{team}/jobs/{id}', '/tasks/{id}'], '/teams/red/jobs/9'],
  [{ statusUrl: '/elsewhere/3' }, [], '/elsewhere/3'],
  [{ id: 1 }, ['/jobs/{id}', '/tasks/{id}'], undefined],
  [{ id: 1 }, ['/books/{id}'], undefined],
  [{ jobId: 1 }, ['/queues/{queue}/jobs/{id}'], undefined],
  [{ jobId: '..' }, ['/jobs/{id}'], undefined],
])('a 202 with %j and the reads %j is followed at %s', async (body, reads, polled) => {
  const at = (path, method, more) => {
    const parameters = [...path.matchAll(/{(\w+)}/g)].map(([, name]) => parameter(name, 'path'));
    return [path, { [method]: { parameters, ...more } }];
  };
  const paths = [
    at('/teams/{team}/import', 'post', { operationId: 'start' }),
    ...reads.map((path) => at(path, 'get')),
  ];
  const answer = ({ method }) =>
    method === 'POST' ? { ...accepted({}), body } : saying('succeeded');
  const { call, api } = await serveApi(documentOf(Object.fromEntries(paths)), { answer });
  const { all } = await call('start', { team: 'red', _wait: 20 });
  expect(api.requests[1]?.url).toBe(polled);
  expect(all.includes('no address')).toBe(polled === undefined);
});

test('a Google operation is followed by its name', async () => {
  const name = 'projects/p/operations/7';
  const spec = documentOf({
    '/v1/copies': { post: { operationId: 'copy' } },
    '/v1/{+name}': {
      get: { operationId: 'x.projects.operations.get', parameters: [parameter('name', 'path')] },
    },
  });
  const answer = (_request, _response, count) =>
    bodied({ name, ...(count > 2 && { done: true, response: {} }) });
  const { call, api } = await serveApi(spec, { answer });
  expect((await call('copy', { _wait: 20 })).json.done).toBe(true);
  expect(sentTo(api).slice(1)).toEqual([`GET /v1/${name}`, `GET /v1/${name}`]);
});

test.each([
  ['to its end', [accepted(), accepted({}), saying('done')], undefined],
  [
    'by its id to its end',
    [{ status: 202, body: { jobId: 1 } }, saying('running'), saying('done')],
    undefined,
  ],
  [
    'to a failure',
    [accepted(), saying('running'), saying('failed')],
    'backUp: The work was accepted, and has failed.',
  ],
  [
    'for a while',
    [accepted(), saying('running')],
    'backUp: HTTP 202: the request is accepted, but the work is not done yet.',
  ],
])('a script that polls a job %s is told only what still holds', async (_, answers, note) => {
  const { call } = await answering(answers, { config: { scripts: true } });
  const code =
    'await api.backUp(); await api.getJob({ id: "1" }); await api.getJob({ id: "1" }); return 1;';
  expect((await call('write_script', { code })).content[1]?.text).toBe(note);
});
