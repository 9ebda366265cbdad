import { expect, test } from 'vitest';
import { documentOf, withSchemes } from '../../support/api.js';
import { publish } from '../../support/published.js';

const KEY = 'q7Vx2LmZ9tRb4KcW';
const having = (operationId, paths = {}) =>
  documentOf({ '/me': { get: { operationId } }, ...paths });
const countOf = ({ requests }, path) => requests.filter(({ url }) => url === path).length;

test("tokens outlive a reload: the API's, and the one that downloads the document", async () => {
  const { api, start } = await publish(
    { '/spec': having('first'), '/me': {}, '/token': { access_token: KEY, expires_in: 3600 } },
    ({ url, headers }) => (url === '/token' || headers.authorization ? undefined : { status: 401 }),
  );
  const oauth = { clientId: 'shop', clientSecret: `${KEY}2`, tokenUrl: `${api.url}/token` };
  const { call, reload } = await start({ credentials: { oauth } });
  await call('first');
  const tokens = countOf(api, '/token');
  await reload();
  await reload({ '/spec': having('second') });
  expect((await call('second')).isError).toBe(false);
  expect(countOf(api, '/token')).toBe(tokens);
});

test('open sockets outlive a reload', async () => {
  const { api, start } = await publish({ '/spec': having('first'), '/me': {} });
  const { call, reload } = await start();
  for (let round = 0; round < 4; round++) {
    await reload({ '/spec': having(`me${round}`) });
    await call(`me${round}`);
  }
  expect(new Set(api.requests.map(({ socket }) => socket)).size).toBeLessThan(4);
});

test('a session outlives a reload, and the next login goes where the accepted version has it', async () => {
  const loggingInAt = (path, name) => having(name, { [path]: { post: { operationId: 'login' } } });
  let session = 1;
  const { api, start } = await publish(
    { '/spec': loggingInAt('/v1', 'first') },
    ({ method, url, headers }) => {
      if (method === 'POST') return { headers: { 'set-cookie': `sid=${KEY}${session}` } };
      if (url === '/me') return { status: headers.cookie === `sid=${KEY}${session}` ? 200 : 401 };
    },
  );
  const { call, names, reload } = await start({
    credentials: { session: { login: { operation: 'login' } } },
    operations: { second: { rolesPermitted: ['admin'] } },
  });
  await call('first');
  await reload({ '/spec': loggingInAt('/v2', 'second') });
  await call('second');
  expect(await reload({ '/spec': loggingInAt('/v3', 'third') })).toContain('goes on serving');
  expect([await names(), countOf(api, '/v2')]).toEqual([['second'], 0]);
  session++;
  expect((await call('second')).isError).toBe(false);
  expect(['/v1', '/v2', '/v3'].map((path) => countOf(api, path))).toEqual([1, 1, 0]);
});

test('a credential follows its security scheme to a new place', async () => {
  const keyed = (place) =>
    withSchemes(having('me'), { key: { type: 'apiKey', in: place, name: 'key' } });
  const { api, start } = await publish({ '/spec': keyed('header') });
  const { call, reload } = await start({ credentials: { key: KEY } });
  await reload({ '/spec': keyed('query') });
  await call('me');
  const { url, headers } = api.requests.at(-1);
  expect([url, headers.key]).toEqual([`/me?key=${KEY}`, undefined]);
});
