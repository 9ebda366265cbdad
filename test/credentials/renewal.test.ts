// Every kind of credential that can be renewed, through the same outages, 401s and expiries.
import { randomUUID } from 'node:crypto';
import { UnsecuredJWT } from 'jose';
import { describe, expect, test, vi } from 'vitest';
import { APP, libraryConfig, PROFILES } from '../support/accounts.js';
import { startApi } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { start } from '../support/command.js';
import { moveClock, startSite } from '../support/connector.js';
import { configFlags, folderWith } from '../support/folder.js';
import { serve } from '../support/in-process.js';
import { signIn } from '../support/sign-in.js';

const LIFETIME_SECONDS = 600;
const DUE_MS = (LIFETIME_SECONDS - 25) * 1000;
const EXPIRED_MS = (LIFETIME_SECONDS + 1) * 1000;
const OUTAGE = () => ({ status: 503 });

/** A provider and its API. A refresh token works once, and `fault` may answer in the token endpoint's place. */
async function startWorld() {
  const [access, refresh] = [new Set(), new Set(['the-configured-refresh-token'])];
  const world = { fault: undefined, issued: 0, writes: 0, revoke: () => access.clear() };
  const { url, requests } = await startApi(async ({ url: target, headers, text }) => {
    const { pathname, searchParams: query } = new URL(target, url);
    if (pathname === '/authorize') {
      const location = `${query.get('redirect_uri')}?code=1&state=${query.get('state')}`;
      return { status: 302, headers: { location } };
    }
    if (pathname !== '/token') {
      if (!access.has(headers.authorization)) return { status: 401 };
      if (pathname === '/borrow') world.writes++;
      return { body: PROFILES.ana };
    }
    const fault = await world.fault?.();
    if (fault) return fault;
    const used = new URLSearchParams(text).get('refresh_token');
    if (used && !refresh.delete(used)) return { status: 400, body: { error: 'invalid_grant' } };
    const [access_token, refresh_token] = [
      new UnsecuredJWT({ jti: randomUUID() }).setExpirationTime(`${LIFETIME_SECONDS}s`).encode(),
      randomUUID(),
    ];
    access.add(`Bearer ${access_token}`);
    refresh.add(refresh_token);
    world.issued++;
    return { body: { access_token, refresh_token } };
  });
  const openapi = libraryConfig(url, url, ['oauth']);
  openapi.spec.paths['/token'] = { post: { operationId: 'logIn', security: [] } };
  const sent = () => requests.filter((request) => request.url === '/borrow').length;
  return Object.assign(world, { url, openapi, sent });
}

/** Gives the write of a server with this setting. `prepare` gets its config and environment before the start. */
async function serveWith(world, oauth, prepare = undefined) {
  const config = { openapi: { ...world.openapi, credentials: { oauth } } };
  const env = { OPENAPI_MCP_HOME: folderWith() };
  await prepare?.(config, env);
  vi.stubEnv('OPENAPI_MCP_HOME', env.OPENAPI_MCP_HOME);
  later(() => vi.unstubAllEnvs());
  const { call } = await serve(config);
  return () => call('borrow');
}

async function logIn(config, env) {
  const { output, ended } = start(['login', '--no-browser', ...configFlags(config)], { env });
  await fetch(await vi.waitFor(() => /http\S+/.exec(output.stdout)[0], { timeout: 15_000 }));
  await ended;
}

const PRINT_TOKEN =
  'fetch(process.argv[1]).then((answer) => answer.json()).then((body) => console.log(body.access_token ?? process.exit(1)))';

const BY_REFRESH_TOKEN = {
  'a configured refresh token': (world) =>
    serveWith(world, { ...APP, refreshToken: 'the-configured-refresh-token' }),
  "a person's stored login": (world) =>
    serveWith(world, { ...APP, flow: 'authorizationCode' }, logIn),
  "a connector's login": async ({ openapi, url }) => {
    const site = await startSite(['oauth'], (config, { accounts }) => {
      config.openapi = openapi;
      accounts.url = url;
    });
    const ana = await signIn(site, 'ana');
    return () => site.call(ana, 'borrow');
  },
};
const KINDS = {
  "a client's token": (world) => serveWith(world, APP),
  'a password grant': (world) =>
    serveWith(world, { ...APP, username: 'ana', password: 'q7Vx2LmZ' }),
  'a login operation': (world) =>
    serveWith(world, { login: { operation: 'logIn', token: 'access_token' } }),
  'a command': (world) =>
    serveWith(world, { command: [process.execPath, '-e', PRINT_TOKEN, `${world.url}/token`] }),
  ...BY_REFRESH_TOKEN,
};

/** The credential has worked once. `counts` gives what has happened since. */
async function working(open) {
  const world = await startWorld();
  const write = await open(world);
  expect(await write()).toMatchObject({ isError: false });
  return {
    world,
    write,
    works: async () => !(await write()).isError,
    counts: () => ({ renewals: world.issued - 1, sent: world.sent() - 1, done: world.writes - 1 }),
  };
}

describe.each(Object.entries(KINDS))('%s', (_, open) => {
  test('is renewed once for calls that meet its expiry together', async () => {
    const { works, counts } = await working(open);
    moveClock(EXPIRED_MS);
    expect(await Promise.all([works(), works()])).toEqual([true, true]);
    expect(counts()).toEqual({ renewals: 1, sent: 2, done: 2 });
  });

  test('is renewed after a 401, so that the write is done once', async () => {
    const { world, works, counts } = await working(open);
    world.revoke();
    expect([await works(), counts()]).toEqual([true, { renewals: 1, sent: 2, done: 1 }]);
  });

  test('serves in an outage until it expires', async () => {
    const { world, works, counts } = await working(open);
    world.fault = OUTAGE;
    moveClock(DUE_MS);
    expect(await works()).toBe(true);
    moveClock(EXPIRED_MS - DUE_MS);
    expect([await works(), counts()]).toEqual([false, { renewals: 0, sent: 1, done: 1 }]);
  });

  test('serves while its renewal hangs', async () => {
    const { world, works, counts } = await working(open);
    let answer = () => {};
    const answered = new Promise((resolve) => {
      answer = resolve;
    });
    world.fault = () => answered;
    moveClock(DUE_MS);
    expect([await works(), counts().renewals]).toEqual([true, 0]);
    answer();
    world.revoke();
    expect([await works(), counts().renewals]).toEqual([true, 1]);
  });

  test('works again after a 401 in an outage', async () => {
    const { world, works, counts } = await working(open);
    world.revoke();
    world.fault = OUTAGE;
    expect([await works(), counts()]).toEqual([false, { renewals: 0, sent: 1, done: 0 }]);
    world.fault = undefined;
    expect([await works(), counts().done]).toEqual([true, 1]);
  });
});

describe.each(Object.entries(BY_REFRESH_TOKEN))('%s', (_, open) => {
  const ASKS_FOR_LOGIN = /log in|connect this server again/i;

  test.each([
    [401, { error: 'access_denied', error_description: 'Unauthorized' }, false],
    [400, { error: 'invalid_scope' }, false],
    [400, {}, true],
    [403, { error: 'access_denied' }, true],
    [400, { error: 'invalid_grant', error_description: 'Wrong client secret.' }, true],
    [403, { error: 'unauthorized_client', message: 'Grant type refresh_token is off.' }, true],
  ])('outlives HTTP %i with %j (asks for a login: %s)', async (status, body, asks) => {
    const { world, write, works } = await working(open);
    world.revoke();
    world.fault = () => ({ status, body });
    const { isError, text } = await write();
    expect([isError, ASKS_FOR_LOGIN.test(text)]).toEqual([true, asks]);
    world.fault = undefined;
    expect(await works()).toBe(true);
  });

  test('ends at a refusal of its own token', async () => {
    const { world, write, works, counts } = await working(open);
    world.fault = () => ({ status: 400, body: { error: 'invalid_grant' } });
    moveClock(DUE_MS);
    expect((await write()).text).toMatch(ASKS_FOR_LOGIN);
    world.fault = undefined;
    // The connector answers with HTTP 401.
    expect(await works().catch(() => false)).toBe(false);
    expect(counts()).toEqual({ renewals: 0, sent: 0, done: 0 });
  });
});
