import { expect, test } from 'vitest';
import { documentOf, parameter, sentTo } from '../../support/api.js';
import { serveApi } from '../../support/in-process.js';

const SPEC = documentOf({
  '/csrf': { get: { operationId: 'getCsrf' } },
  '/notes': {
    get: { operationId: 'list' },
    post: {
      operationId: 'add',
      parameters: [parameter('X-CSRF-Token', 'header', undefined, { required: true })],
    },
  },
});
const IN_BODY = { operation: 'getCsrf', token: 'result', header: 'X-CSRF-Token' };
const IN_HEADER = { operation: 'getCsrf', header: 'X-CSRF-Token' };

/** An API whose token is valid only with its session's cookie, until `state.session` moves on. */
async function serveGuarded(
  csrf,
  refusal = { status: 400, body: { error: 'The CSRF token has expired.' } },
) {
  const state = { session: 1, isBroken: false };
  const token = () => `t0ken-Zq81xLm4-${state.session}`;
  const answer = ({ url, method, headers }) => {
    if (headers.authorization !== 'Bearer the-token') return { status: 401 };
    if (url === '/csrf') {
      const given = headers['x-csrf-token'] === 'Fetch' && { 'x-csrf-token': token() };
      return {
        headers: { 'set-cookie': `session=s${state.session}; HttpOnly`, ...given },
        body: { result: token() },
      };
    }
    const isValid =
      headers['x-csrf-token'] === token() && headers.cookie === `session=s${state.session}`;
    return method === 'GET' || (isValid && !state.isBroken)
      ? { body: { echo: headers['x-csrf-token'] } }
      : refusal;
  };
  return {
    state,
    ...(await serveApi(SPEC, { answer, csrf, credentials: { token: 'the-token' } })),
  };
}

test.each([IN_BODY, IN_HEADER])(
  'with %j, one token is fetched before the first writes',
  async (csrf) => {
    const { call, api } = await serveGuarded(csrf);
    await call('list');
    const results = await Promise.all([call('add'), call('add')]);
    expect(results.map(({ json }) => json)).toEqual([
      { echo: '[redacted]' },
      { echo: '[redacted]' },
    ]);
    expect(sentTo(api)).toEqual(['GET /notes', 'GET /csrf', 'POST /notes', 'POST /notes']);
  },
);

test('the model sees neither the operation nor the header', async () => {
  const { tools } = await serveGuarded(IN_BODY);
  expect(JSON.stringify(await tools())).not.toMatch(/csrf/i);
});

test.each([undefined, { status: 403, headers: { 'x-csrf-token': 'Required' } }])(
  'a write that is refused for its token goes once more with a new one: %j',
  async (refusal) => {
    const { call, api, state } = await serveGuarded(IN_BODY, refusal);
    await call('add');
    state.session++;
    expect((await call('add')).isError).toBe(false);
    state.isBroken = true;
    expect((await call('add')).all).toContain('check openapi.csrf');
    expect(sentTo(api).filter((one) => one.startsWith('POST'))).toHaveLength(5);
  },
);

test('a write that is refused for another reason is not sent again', async () => {
  const { call, api, state } = await serveGuarded(IN_BODY, {
    status: 403,
    body: { error: 'Not yours.' },
  });
  state.isBroken = true;
  await call('add');
  expect(sentTo(api)).toEqual(['GET /csrf', 'POST /notes']);
});

test('with no token, the write is not sent', async () => {
  const { call, api } = await serveGuarded({ ...IN_BODY, token: 'crumb' });
  expect((await call('add')).text).toMatch(/nothing at "token".*not sent.*openapi.csrf/);
  expect(sentTo(api)).toEqual(['GET /csrf']);
});
