import { describe, expect, test } from 'vitest';
import { documentOf, parameter, startApi } from '../support/api.js';
import { serveApi } from '../support/in-process.js';

const securitySchemes = {
  bearer: { type: 'http', scheme: 'Bearer' },
  basic: { type: 'http', scheme: 'basic' },
  header: { type: 'apiKey', in: 'header', name: 'X-Key' },
  query: { type: 'apiKey', in: 'query', name: 'key' },
  cookie: { type: 'apiKey', in: 'cookie', name: 'sid' },
  oauth: { type: 'oauth2', flows: { clientCredentials: { tokenUrl: '/token', scopes: {} } } },
};
const specWith = (security, parameters) =>
  documentOf(
    { '/a': { post: { operationId: 'op', security, parameters } } },
    { components: { securitySchemes } },
  );
const KEYS = { header: 'header-key', query: 'query key', cookie: 'cookie-key' };

test.each([
  [
    'a bearer token',
    [{ bearer: [] }],
    { bearer: 'abcd', ...KEYS },
    { authorization: 'Bearer abcd' },
  ],
  [
    'a login',
    [{ basic: [] }],
    { basic: { username: 'me', password: 'pä:ss' } },
    { authorization: 'Basic bWU6cMOkOnNz' },
  ],
  ['a ready OAuth token', [{ oauth: [] }], { oauth: 'abcd' }, { authorization: 'Bearer abcd' }],
  [
    'all of a combination',
    [{ header: [], query: [], cookie: [] }],
    KEYS,
    { key: 'header-key', query: 'key=query%20key', cookie: 'sid=cookie-key' },
  ],
  [
    'the first alternative that is whole',
    [{ bearer: [], query: [] }, { header: [] }, { cookie: [] }],
    KEYS,
    { key: 'header-key' },
  ],
  ['an optional credential', [{}, { header: [] }], KEYS, { key: 'header-key' }],
  [
    'a bearer token for an OAuth scheme',
    [{ oauth: [] }],
    { bearer: 'abcd' },
    { authorization: 'Bearer abcd' },
  ],
  [
    'no bearer token beside a scheme that is configured',
    [{ oauth: [] }, { header: [] }],
    { bearer: 'abcd', ...KEYS },
    { key: 'header-key' },
  ],
  ['no bearer token for a key', [{ header: [] }], { bearer: 'abcd' }, {}],
  ['no bearer token for an empty list', [], { bearer: 'abcd' }, {}],
  [
    'a key after its prefix',
    [{ header: [] }],
    { header: { prefix: 'id=', token: 'abcd' } },
    { key: 'id=abcd' },
  ],
  ['nothing for an empty list', [], KEYS, {}],
  ['nothing for an empty credential', [{ bearer: [] }], { bearer: '' }, {}],
  [
    'what is configured where nothing is stated',
    undefined,
    { bearer: 'abcd' },
    { authorization: 'Bearer abcd' },
  ],
])('a call sends %s', async (_name, security, credentials, wanted) => {
  const { api, call } = await serveApi(specWith(security), { credentials });
  await call('op');
  const [{ url, headers }] = api.requests;
  expect({
    authorization: headers.authorization,
    key: headers['x-key'],
    cookie: headers.cookie,
    query: url.split('?')[1],
  }).toEqual(wanted);
});

test('a parameter that repeats an API key is no argument', async () => {
  const { tools } = await serveApi(specWith([{ query: [] }], [parameter('key')]), {
    credentials: KEYS,
  });
  expect(Object.keys((await tools())[0].inputSchema.properties)).toEqual(['_select']);
});

test('a 401 with nothing configured names the key to set', async () => {
  const { call } = await serveApi(specWith([{ bearer: [] }]), { answer: () => ({ status: 401 }) });
  expect((await call('op')).all).toContain('Set openapi.credentials.bearer');
});

test('an echoed secret is hidden in each spelling, and _select cannot take it apart', async () => {
  const answer = ({ url, headers }) => ({
    headers: { location: url },
    body: { url, key: headers['x-key'], basic: headers.authorization },
  });
  const credentials = { ...KEYS, basic: { username: 'me', password: 'password' } };
  const { call } = await serveApi(specWith([{ header: [], query: [], basic: [] }]), {
    credentials,
    answer,
  });
  expect((await call('op')).all).toBe(
    '{"url":"/a?key=[redacted]","key":"[redacted]","basic":"Basic [redacted]"}\nLocation: /a?key=[redacted]',
  );
  expect((await call('op', { _select: 'reverse(key)' })).text).toBe('"]detcader["');
});

test('a credential for a scheme that the document lacks is a mistake', async () => {
  await expect(serveApi(specWith([]), { credentials: { baerer: 'abcd' } })).rejects.toThrow(
    /credentials\.baerer.*Did you mean "bearer"/,
  );
});

describe('OAuth', () => {
  async function serveOAuth({ login, token = () => ({}), accepts = () => true }) {
    const provider = await startApi((_request, _response, count) => ({
      body: { access_token: `access-${count}-token`, expires_in: 3600, ...token(count) },
    }));
    const oauth = {
      clientId: 'id',
      clientSecret: 'client-secret',
      tokenUrl: `${provider.url}/token`,
      ...login,
    };
    const answer = ({ headers }) => ({
      status: accepts(headers.authorization) ? 200 : 401,
      body: headers.authorization,
    });
    return {
      provider,
      ...(await serveApi(specWith([{ oauth: [] }]), { credentials: { oauth }, answer })),
    };
  }
  const fiveAtOnce = (call) => Promise.all(Array.from({ length: 5 }, () => call('op')));

  test('concurrent calls share one token, which is kept and hidden', async () => {
    const { provider, call } = await serveOAuth({ login: { scopes: ['a', 'b'] } });
    await fiveAtOnce(call);
    expect((await call('op')).text).toBe('Bearer [redacted]');
    expect(provider.requests).toMatchObject([
      {
        text: 'grant_type=client_credentials&scope=a+b',
        headers: { authorization: `Basic ${btoa('id:client-secret')}` },
      },
    ]);
  });

  test('a 401 brings one new token for all, and one replay each', async () => {
    const { provider, api, call } = await serveOAuth({ accepts: (header) => header.includes('2') });
    expect((await fiveAtOnce(call)).filter(({ isError }) => isError)).toEqual([]);
    expect([provider.requests.length, api.requests.length]).toEqual([2, 10]);
  });

  test('a second 401 is the answer', async () => {
    const { api, call } = await serveOAuth({ accepts: () => false });
    expect([(await call('op')).isError, api.requests.length]).toEqual([true, 2]);
  });

  test('an expired token is renewed with the newest refresh token', async () => {
    const token = (count) => ({ expires_in: 0, refresh_token: `refresh-${count}` });
    const { provider, call } = await serveOAuth({ login: { refreshToken: 'refresh-0' }, token });
    await call('op');
    await call('op');
    expect(provider.requests.map(({ text }) => text)).toEqual(
      [0, 1].map((count) => `grant_type=refresh_token&refresh_token=refresh-${count}`),
    );
  });

  test('without a token the API is not called', async () => {
    const { api, call } = await serveOAuth({
      token: () => ({ access_token: undefined, error: 'invalid_client' }),
    });
    expect([(await call('op')).text, api.requests]).toEqual([
      expect.stringMatching(/OAuth token.*invalid_client/),
      [],
    ]);
  });
});
