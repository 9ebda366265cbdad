import { describe, expect, test } from 'vitest';
import { keyOf, PROFILES } from '../support/accounts.js';
import { NOWHERE } from '../support/api.js';
import { logLines } from '../support/command.js';
import { byProvider, providerAt, startSite } from '../support/connector.js';
import { hostOf, signIn } from '../support/sign-in.js';

test('a provider names the person, where the API has one key for everyone', async () => {
  const site = await startSite(['key'], (config, site) => {
    byProvider(config, site);
    config.openapi.credentials.key = keyOf('ana');
  });
  expect((await site.call(await signIn(site, 'bo'), 'loans')).json.person).toBe('ana');
  await expect
    .poll(() => logLines(site.log()))
    .toContainEqual(expect.objectContaining({ tool: 'loans', caller: PROFILES.bo.email }));
});

test('the userinfo names a person whose ID token has no email', async () => {
  const site = await startSite(['oauth'], byProvider);
  site.accounts.idClaims = () => ({});
  expect((await site.call(await signIn(site, 'bo'), 'loans')).json.person).toBe('bo');
});

test.each([
  { aud: 'another-app' },
  { azp: 'another-app' },
  { iss: NOWHERE },
  { nonce: 'another' },
  { sub: 'bo' },
])('an ID token with %j gets no code', async (claims) => {
  const site = await startSite(['key'], byProvider);
  site.accounts.idClaims = () => ({ ...PROFILES.ana, ...claims });
  expect(await (await hostOf(site)).ask('ana')).toMatchObject({
    status: 502,
    html: expect.stringContaining('ID token is not valid'),
  });
});

test('an answer with no iss gets no code where the provider promises one', async () => {
  const site = await startSite(['key'], (config, site) => {
    byProvider(config, site);
    site.accounts.metadata = { authorization_response_iss_parameter_supported: true };
  });
  expect((await (await hostOf(site)).ask('ana')).status).toBe(502);
  expect(site.accounts.issued).toEqual([]);
});

test.each([
  ['example.com', 303],
  ['example.net', 403],
  [undefined, 403],
])('where user asks for hd, an account of the domain %s gets %i', async (hd, status) => {
  const site = await startSite(['key'], (config, site) => {
    byProvider(config, site);
    config.access.login.user = "hd == 'example.com' && email";
  });
  site.accounts.idClaims = () => ({ ...PROFILES.ana, hd });
  expect((await (await hostOf(site)).ask('ana')).status).toBe(status);
});

describe('beside a provider, the operation', async () => {
  const site = await startSite(['key'], ({ access }, { accounts }) => {
    access.login.provider = providerAt(accounts);
  });

  test('turns a wrong key down', async () => {
    expect((await (await hostOf(site)).ask('ana', ['wrong'])).html).toContain('did not take that');
  });

  test('does not say who the person is', async () => {
    expect((await (await hostOf(site)).ask('suffix', [keyOf('ana')])).status).toBe(403);
  });

  test("lets a good key in, under the provider's name for the person", async () => {
    await signIn(site, 'bo', [keyOf('ana')]);
    await expect
      .poll(() => logLines(site.log()))
      .toContainEqual(expect.objectContaining({ msg: 'signed in', caller: PROFILES.bo.email }));
  });
});
