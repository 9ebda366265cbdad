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
    [accepted({ 'azure-asyncoperation': '/jobs/1' }, 201), saying('Analyzing'), saying('done')],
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
