import { expect, test } from 'vitest';
import { sentTo, startApi } from '../support/api.js';
import { byProvider, MINUTE, moveClock, startSite } from '../support/connector.js';
import { officialHost, signIn } from '../support/sign-in.js';

async function signedIn(takes, change = undefined) {
  const site = await startSite(takes, change);
  const ana = await signIn(site, 'ana');
  return { site, ana, accounts: site.accounts, loans: () => site.call(ana, 'loans') };
}

test("calls side by side renew the API's token once", async () => {
  const { accounts, loans } = await signedIn(['oauth']);
  accounts.expireAccessTokens();
  const results = await Promise.all(Array.from({ length: 5 }, loans));
  expect(results.map(({ json }) => json.person)).toEqual(Array(5).fill('ana'));
  expect(accounts.refreshes).toBe(1);
});

test('a token at the end of its time is renewed before it is sent', async () => {
  const { site, accounts, loans } = await signedIn(['oauth']);
  accounts.expireAccessTokens();
  moveClock(10 * MINUTE);
  expect((await loans()).json.person).toBe('ana');
  expect(sentTo(site.api)).toEqual(['GET /me', 'GET /loans']);
});

test("a provider's outage fails the call, and ends no login", async () => {
  const { accounts, loans } = await signedIn(['oauth']);
  accounts.expireAccessTokens();
  accounts.isDown = true;
  expect((await loans()).text).toContain('Try again later');
  accounts.isDown = false;
  expect((await loans()).json.person).toBe('ana');
});

test('a new token URL is shown no token, and ends no login', async () => {
  const other = await startApi();
  let tokenOrigin: string | undefined;
  const { site, accounts, loans } = await signedIn(['oauth'], async ({ openapi }, { accounts }) => {
    const issuer = await startApi(() => ({
      body: {
        authorization_endpoint: `${accounts.url}/authorize`,
        token_endpoint: `${tokenOrigin ?? accounts.url}/token`,
      },
    }));
    openapi.credentials.oauth.issuer = issuer.url;
  });
  accounts.expireAccessTokens();
  tokenOrigin = other.url;
  await site.restart();
  expect([(await loans()).text, other.requests]).toEqual([expect.stringContaining('connect'), []]);
  tokenOrigin = undefined;
  await site.restart();
  expect((await loans()).json.person).toBe('ana');
});

test('where an API takes a key and a token together, an expired token is renewed and the login goes on', async () => {
  const { accounts, loans } = await signedIn(['key', 'oauth']);
  accounts.expireAccessTokens();
  expect((await loans()).text).toContain('"ana"');
  expect(accounts.refreshes).toBe(1);
});

test.each(['key', 'oauth'])("one operation's 401 does not end a login by %s", async (scheme) => {
  const { site, ana, loans } = await signedIn([scheme]);
  expect((await site.call(ana, 'vault')).text).toContain('401');
  expect((await loans()).json.person).toBe('ana');
});

test('with no operation to ask, any 401 ends a login by key', async () => {
  const { site, ana } = await signedIn(['key'], byProvider);
  await site.call(ana, 'vault');
  expect(await site.statusOf(ana.access_token)).toBe(401);
});

test.each([
  ['key', 2025],
  ['oauth', 2026],
])(
  'a dead %s fails one call with a challenge, and a %i host then signs that person in again',
  async (scheme, era) => {
    const site = await startSite([scheme]);
    const [ana, bo] = [await officialHost(site, 'ana', era), await signIn(site, 'bo')];
    site.accounts.close('ana');
    expect(await ana.call('borrow')).toMatchObject({
      isError: true,
      _meta: { 'mcp/www_authenticate': [expect.stringContaining('resource_metadata=')] },
    });
    ana.kept.delete('page');
    await expect(ana.call('borrow')).rejects.toThrow();
    expect(sentTo(site.api).filter((line) => line === 'POST /borrow')).toHaveLength(1);
    site.accounts.closed.clear();
    await ana.signIn();
    expect((await ana.call('loans')).json.person).toBe('ana');
    expect((await site.call(bo, 'loans')).json.person).toBe('bo');
  },
);
