import { describe, expect, test } from 'vitest';
import { keyOf, PROFILES, startLibrary } from '../support/accounts.js';
import { startApi } from '../support/api.js';
import { byProvider, startSite } from '../support/connector.js';
import { browserOf, hostOf, signIn } from '../support/sign-in.js';

describe('with two APIs', () => {
  async function startTwo(scheme) {
    let second;
    const site = await startSite(['key'], async (config, { accounts }) => {
      second = await startLibrary(accounts, [scheme]);
      config.openapi = [config.openapi, { ...second.config, prefix: 'other' }];
    });
    return { site, second };
  }
  const credentialsAt = ({ requests }) => [
    ...new Set(
      requests.flatMap(({ headers }) =>
        [headers['x-key'] ?? [], headers.authorization ?? []].flat(),
      ),
    ),
  ];

  test('one sign-in gets a key for one and a token for the other, and each gets only its own', async () => {
    const { site, second } = await startTwo('oauth');
    const ana = await signIn(site, 'ana');
    for (const name of ['loans', 'other_loans'])
      expect((await site.call(ana, name)).json.person).toBe('ana');
    expect(credentialsAt(site.api)).toEqual([keyOf('ana')]);
    expect(credentialsAt(second)).toEqual([`Bearer ${site.accounts.issued[0]}`]);
  });

  test('keys of one name stay with their API when the order of the config changes', async () => {
    const { site, second } = await startTwo('key');
    const tokens = await signIn(site, 'ana', [keyOf('ana'), keyOf('bo')]);
    site.config.openapi.reverse();
    await site.restart();
    for (const name of ['loans', 'other_loans']) await site.call(tokens, name);
    expect([site.api, second].map(credentialsAt)).toEqual([[keyOf('ana')], [keyOf('bo')]]);
  });

  test('a key and a password of one name at one address are asked for apart', async () => {
    const site = await startSite(['key'], (config) => {
      const other = structuredClone(config.openapi);
      other.spec.components.securitySchemes.key = { type: 'http', scheme: 'basic' };
      config.openapi = [config.openapi, { ...other, prefix: 'other' }];
    });
    const { html } = await browserOf(site, 'ana').open((await hostOf(site)).url());
    expect(html.match(/type="password"/g)).toHaveLength(2);
  });
});

describe('where an API takes a key or a password', async () => {
  const site = await startSite(['key', 'basic'], async ({ openapi }) => {
    const api = await startApi(({ headers }) => ({
      body: { ...PROFILES.ana, by: ['x-key', 'authorization'].filter((name) => name in headers) },
    }));
    openapi.baseUrl = api.url;
    openapi.spec.security = [{ key: [] }, { basic: [] }];
  });

  test.each([
    ['x-key', ['a-key', '', '']],
    ['authorization', ['', 'ana', 'a-password']],
  ])('%s alone is enough, and goes with each call', async (header, typed) => {
    expect((await site.call(await signIn(site, 'ana', typed), 'loans')).json.by).toEqual([header]);
  });

  test('neither is required, but one has to be given', async () => {
    const { html } = await (await hostOf(site)).ask('ana', ['', '', '']);
    expect(html).toContain('Fill in one of the ways');
    expect(html).not.toContain(' required');
  });
});

test('a name with a colon is refused for that', async () => {
  const host = await hostOf(await startSite(['basic']));
  expect((await host.ask('ana', ['a:b', 'password'])).html).toMatch(
    /value="a:b"[^>]*autofocus.*colon/,
  );
});

test('the page names an API that has one key for everyone', async () => {
  const site = await startSite(['key'], (config, site) => {
    byProvider(config, site);
    config.openapi.credentials.key = keyOf('ana');
  });
  expect((await browserOf(site, 'ana').open((await hostOf(site)).url())).html).toContain(
    'At Test,',
  );
});

test.each([
  ['Make one under **Settings**, `API keys`', 'Make one under Settings, API keys'],
  [
    '# Keys\n\nSee [the guide](https://example.com/a_b_c).',
    'Keys See the guide (https://example.com/a_b_c).',
  ],
  ['Send my_api_key,<br>_not_ 2 * 3', 'Send my_api_key, not 2 * 3'],
])('the description %j is shown as plain text', async (description, shown) => {
  const site = await startSite(['key'], ({ openapi }) => {
    openapi.spec.components.securitySchemes.key.description = description;
  });
  expect((await browserOf(site, 'ana').open((await hostOf(site)).url())).html).toContain(
    `>${shown}<`,
  );
});

test.each(['key', 'oauth'])(
  'a new base URL gets no %s that was given for the old one',
  async (scheme) => {
    const site = await startSite([scheme]);
    const [ana, moved] = [await signIn(site, 'ana'), await startApi()];
    site.config.openapi.baseUrl = moved.url;
    await site.restart();
    expect((await site.call(ana, 'loans')).text).toContain('connect this server again');
    expect(moved.requests).toEqual([]);
    expect(await site.statusOf(ana.access_token)).toBe(401);
  },
);

test("a document that wants a credential never gets a person's", async () => {
  let isLocked = false;
  const seen = [];
  const site = await startSite(['key'], async ({ openapi }) => {
    const { spec } = openapi;
    const home = await startApi(({ url, headers }) => {
      if (url !== '/openapi.json') return { body: PROFILES.ana };
      if (!isLocked) return { body: spec };
      seen.push(headers);
      return { status: 401 };
    });
    Object.assign(openapi, {
      spec: `${home.url}/openapi.json`,
      baseUrl: home.url,
      refreshSeconds: 1,
    });
  });
  await site.call(await signIn(site, 'ana'), 'loans');
  isLocked = true;
  await expect.poll(() => site.log()).toContain('HTTP 401');
  expect(seen).not.toEqual([]);
  expect(JSON.stringify(seen)).not.toContain(keyOf('ana'));
});

test.each([
  ['whoIsIt', 'matches no operation'],
  ['borrow', 'is a write'],
])('the operation %s is refused at the start, since it %s', async (operation, words) => {
  await expect(
    startSite(['key'], ({ access }) => Object.assign(access.login, { operation })),
  ).rejects.toThrow(words);
});

test('an operation that would answer the same for everyone is refused at the start', async () => {
  const share = ({ openapi }) => Object.assign(openapi.credentials, { key: keyOf('ana') });
  await expect(startSite(['key'], share)).rejects.toThrow('the same for everyone');
});
