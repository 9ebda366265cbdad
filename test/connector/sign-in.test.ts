import { describe, expect, test } from 'vitest';
import { APP, keyOf } from '../support/accounts.js';
import { NOWHERE } from '../support/api.js';
import { MINUTE, moveClock, startSite } from '../support/connector.js';
import { browserOf, hostOf, REDIRECT, STATE } from '../support/sign-in.js';

async function start() {
  const site = await startSite(['oauth']);
  return { site, host: await hostOf(site), ana: browserOf(site, 'ana'), bo: browserOf(site, 'bo') };
}

test('consent is asked every time, before the provider is visited', async () => {
  const { site, host, ana } = await start();
  await ana.allow(host.url());
  for (const one of [host, await hostOf(site)])
    expect((await ana.open(one.url({ prompt: 'none' }))).html).toContain('<form');
  expect(site.accounts.visits).toHaveLength(1);
});

test("the page names the client, where it returns to, and the API's scopes", async () => {
  const { site, ana } = await start();
  const host = await hostOf(site, { client_name: 'Reading Room' }, 'https://room.example/back');
  const { html } = await ana.open(host.url());
  for (const words of ['Reading Room', 'room.example', 'loans:read']) expect(html).toContain(words);
});

test("the provider gets this server's own request, and nothing of the host's", async () => {
  const { site, host, ana } = await start();
  await ana.allow(host.url({ scope: 'everything' }));
  expect(site.accounts.visits).toEqual([
    {
      response_type: 'code',
      client_id: APP.clientId,
      scope: 'loans:read',
      redirect_uri: `${site.origin}/oauth/callback`,
      code_challenge_method: 'S256',
      code_challenge: expect.not.stringContaining(
        new URL(host.url()).searchParams.get('code_challenge'),
      ),
      state: expect.not.stringContaining(STATE),
    },
  ]);
});

test('Deny tells the host so, with no visit to the provider', async () => {
  const { site, host, ana } = await start();
  const { status, next, answer } = await ana.press(await ana.open(host.url()), 'deny');
  expect([status, next.split('?')[0]]).toEqual([303, REDIRECT]);
  expect(answer).toEqual({ error: 'access_denied', state: STATE, iss: site.origin });
});

test('a denial at the provider reaches the host', async () => {
  const { site, host, ana } = await start();
  const { state } = (await ana.press(await ana.open(host.url()))).answer;
  const { answer } = await ana.open(
    `${site.origin}/oauth/callback?error=access_denied&state=${state}`,
  );
  expect(answer).toMatchObject({ error: 'access_denied', state: STATE });
});

test("another browser's form is refused", async () => {
  const { host, ana, bo } = await start();
  await ana.open(host.url());
  expect((await ana.press(await bo.open(host.url()))).status).toBe(400);
});

test('consent in one browser brings no code in another', async () => {
  const { host, ana, bo } = await start();
  await ana.open(host.url());
  const { next } = await bo.press(await bo.open(host.url()));
  expect(await ana.open(next)).toMatchObject({
    status: 400,
    html: expect.stringContaining('another browser'),
  });
});

test('two tabs of one browser both sign in', async () => {
  const { host, ana } = await start();
  const tabs = [await ana.open(host.url()), await ana.open(host.url())];
  for (const tab of tabs) expect((await ana.submit(tab)).code).toBeDefined();
});

test('a callback whose code the host has used gives no code again, and the login lasts', async () => {
  const { site, host, ana } = await start();
  const { next } = await ana.press(await ana.open(host.url()));
  const tokens = await host.redeem(await ana.open(next));
  expect(await ana.open(next)).toMatchObject({
    code: undefined,
    html: expect.stringContaining('is finished'),
  });
  expect(await site.statusOf(tokens.access_token)).toBe(200);
});

test('a callback that comes again gives its code to no other browser', async () => {
  const { host, ana, bo } = await start();
  const { next } = await ana.step((await ana.press(await ana.open(host.url()))).next);
  expect((await ana.open(next)).code).toBeDefined();
  expect(await bo.open(next)).toMatchObject({ status: 400, code: undefined });
});

test("Deny on another browser's form sends this one nowhere", async () => {
  const { host, ana, bo } = await start();
  expect((await ana.press(await bo.open(host.url()), 'deny')).next).toBeUndefined();
});

test("a provider's outage brings a form that works, and the host hears of it on leaving", async () => {
  const { site, host, ana } = await start();
  site.accounts.isDown = true;
  const page = await ana.allow(host.url());
  expect(page.html).not.toContain(site.accounts.url);
  await expect.poll(site.log).toContain(`${site.accounts.url}/token`);
  expect((await ana.press(page, 'deny')).answer.error).toBe('temporarily_unavailable');
  site.accounts.isDown = false;
  expect((await ana.submit(page)).code).toBeDefined();
});

test('a slow visit to the provider brings a form that works', async () => {
  const { host, ana } = await start();
  const { next } = await ana.press(await ana.open(host.url()));
  moveClock(30 * MINUTE);
  expect((await ana.submit(await ana.open(next))).code).toBeDefined();
});

test('a form that is sent twice stores one login', async () => {
  const site = await startSite(['key']);
  const ana = browserOf(site, 'ana');
  const page = await ana.open((await hostOf(site)).url());
  const [first, second] = await Promise.all([ana.submit(page), ana.submit(page)]);
  expect([second.code, site.files().length]).toEqual([first.code, 1]);
});

test('a form, and a visit to the provider, last ten minutes', async () => {
  const { host, ana } = await start();
  const page = await ana.open(host.url());
  const { next } = await ana.press(page);
  moveClock(10 * MINUTE);
  expect([(await ana.press(page)).status, (await ana.open(next)).status]).toEqual([400, 400]);
});

describe('with a key to type', async () => {
  const site = await startSite(['key']);
  const [host, ana] = [await hostOf(site), browserOf(site, 'ana')];

  test.each([
    { code_challenge: undefined },
    { code_challenge_method: 'plain' },
    { response_type: 'token' },
    { resource: `${NOWHERE}/mcp` },
    { client_id: 'unknown' },
  ])('a request with %o gets a page and no form', async (changes) => {
    expect(await ana.open(host.url(changes))).toMatchObject({
      status: 400,
      html: expect.not.stringContaining('<form'),
    });
  });

  test('a wrong key brings a form that works, and is in no page or log line', async () => {
    const again = await ana.allow(host.url(), ['a-mistyped-key']);
    expect((await ana.submit(again)).code).toBeDefined();
    await expect.poll(site.log).toContain('signed in');
    expect(site.answers.join() + site.log()).not.toContain('a-mistyped-key');
  });

  test.each([
    ['is empty', ' '],
    ['has two lines', 'one\ntwo'],
    ['is too long to store', 'k'.repeat(9000)],
  ])('a key that %s brings the form again, and is not sent', async (_, key) => {
    const sent = site.api.requests.length;
    expect((await ana.allow(host.url(), [key])).html).toMatch(/<form.*Fill in each field/s);
    expect(site.api.requests).toHaveLength(sent);
  });

  test('someone outside `allow` can try another key', async () => {
    const again = await ana.allow(host.url(), [keyOf('suffix')]);
    expect(again.html).not.toContain('sign out');
    expect((await ana.submit(again)).code).toBeDefined();
  });

  test('markup from a client stays text on every page', async () => {
    const markup = '"></title><script>go()</script>';
    const marked = await hostOf(site, { client_name: markup });
    const consent = await ana.open(marked.url({ state: markup, scope: markup }));
    const pages = [
      consent,
      await ana.submit(consent, [markup]),
      await ana.open(marked.url({ redirect_uri: markup })),
      await ana.open(`${site.origin}/oauth/callback?error=${encodeURIComponent(markup)}`),
    ];
    expect(consent.html).toMatch(/script&\S+;go\(\)/);
    for (const { html } of pages) expect(html).not.toContain('<script');
  });
});

test('an address has ten wrong keys a minute, and right ones do not count', async () => {
  const site = await startSite(['key']);
  const [host, ana] = [await hostOf(site), browserOf(site, 'ana')];
  const page = await ana.open(host.url());
  await ana.submit(page);
  const guesses = await Promise.all(Array.from({ length: 13 }, () => ana.submit(page, ['wrong'])));
  expect(guesses.filter(({ status }) => status === 429)).toHaveLength(3);
  expect(site.api.requests).toHaveLength(11);
  moveClock(MINUTE + 1000);
  expect((await ana.submit(page)).code).toBeDefined();
});
