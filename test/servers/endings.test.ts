import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'playwright-core';
import { beforeAll, expect, test, vi } from 'vitest';
import { APP, keyOf, PROFILES, startAccounts, startLibrary } from '../support/accounts.js';
import { startApi } from '../support/api.js';
import { start } from '../support/command.js';
import { MINUTE, moveClock, startSite } from '../support/connector.js';
import { configFlags, folderWith } from '../support/folder.js';
import { hostOf } from '../support/sign-in.js';
import { expectStyled, openTab, press, startBrowser, textOf } from './tabs.js';

beforeAll(startBrowser);

const HTML = { 'content-type': 'text/html' };
const alertOf = (page: Page) => page.getByRole('alert').innerText();

/** Stands before the accounts with a page of buttons, and a token endpoint that waits for `gate`. */
async function startSlowProvider(accounts) {
  const state = { gate: () => sleep(300) };
  const front = await startApi(async ({ method, url, headers, text }) => {
    const { pathname, search } = new URL(url, accounts.url);
    if (pathname === '/token') {
      await state.gate();
      const { authorization } = headers;
      const answer = await fetch(accounts.url + url, {
        method,
        body: text,
        headers: { authorization },
      });
      return { status: answer.status, body: await answer.text() };
    }
    if (method === 'GET') {
      const buttons = ['ana', 'suffix', 'decline'].map(
        (one) => `<button name="as" value="${one}">${one}</button>`,
      );
      return { headers: HTML, body: `<form method="post">${buttons.join('')}</form>` };
    }
    const [person, query] = [new URLSearchParams(text).get('as'), new URLSearchParams(search)];
    const answer = await fetch(accounts.url + url, {
      redirect: 'manual',
      headers: { 'x-person': person },
    });
    const declined = `${query.get('redirect_uri')}?error=access_denied&state=${query.get('state')}`;
    return {
      status: 303,
      headers: { location: person === 'decline' ? declined : answer.headers.get('location') },
    };
  });
  const urls = { authorizationUrl: `${front.url}/authorize`, tokenUrl: `${front.url}/token` };
  const redeeming = () =>
    vi.waitFor(() => expect(front.requests.map(({ url }) => url)).toContain('/token'), 10_000);
  return Object.assign(state, { urls, redeeming });
}

async function begin(takes, change = undefined) {
  let provider;
  const site = await startSite(takes, async (config, site) => {
    provider = await startSlowProvider(site.accounts);
    Object.assign(config.openapi.credentials.oauth ?? {}, provider.urls);
    await change?.(config, site);
  });
  const app = await startApi(() => ({ headers: HTML, body: 'Back.' }));
  const host = await hostOf(site, {}, `${app.url}/back`);
  const { page } = await openTab();
  await page.goto(host.url());
  async function heard() {
    // waitForURL would fail with the navigation that a second click cancels.
    await expect.poll(() => page.url(), { timeout: 15_000 }).toContain(`${app.url}/back?`);
    await page.waitForLoadState();
    return Object.fromEntries(new URL(page.url()).searchParams);
  }
  async function signedIn() {
    const tokens = await host.redeem(await heard());
    expect([tokens.status, site.files().length]).toEqual([200, 1]);
    return tokens;
  }
  return { site, page, provider, heard, signedIn };
}

/** Presses a button of the provider, and does a thing in that page while the token endpoint is busy. */
async function approveAnd(page: Page, provider, second: 'click' | 'reload') {
  const callback = page.waitForRequest(/[?&]code=/);
  const signal = await startApi(async () => void (await provider.redeeming()));
  provider.gate = () => callback.then(() => sleep(1000));
  // Playwright waits for a navigation before it acts again, so the page itself makes the second click.
  await page.evaluate(
    ([url, clicksAgain]) => {
      const button = document.querySelector('button');
      if (clicksAgain) fetch(url, { mode: 'no-cors' }).then(() => button.click());
      setTimeout(() => button.click());
    },
    [signal.url, second === 'click'] as const,
  );
  if (second === 'click') return;
  await provider.redeeming();
  await page.goto((await callback).url());
}

test.each(['click', 'reload'] as const)(
  'a second %s while the callback waits ends at the host, with one login',
  async (second) => {
    const { site, page, provider, signedIn } = await begin(['oauth']);
    await press(page, 'Allow');
    const callbacks = [];
    page.on(
      'request',
      (request) => request.url().includes('/oauth/callback') && callbacks.push(request),
    );
    await approveAnd(page, provider, second);
    expect((await site.call(await signedIn(), 'loans')).json.person).toBe('ana');
    expect(callbacks).toHaveLength(2);
    await page.goto(callbacks[0].url());
    expect(await textOf(page)).toContain('is finished');
    await expectStyled(page, 'finished');
  },
);

test('the page of an outage survives a reload, and Allow tries again', async () => {
  const { site, page, signedIn } = await begin(['oauth']);
  site.accounts.isDown = true;
  await press(page, 'Allow');
  await press(page, 'ana');
  await page.reload();
  expect(await alertOf(page)).toContain('Try again');
  await expectStyled(page, 'provider-down');
  site.accounts.isDown = false;
  await press(page, 'Allow');
  await press(page, 'ana');
  await signedIn();
});

test('a refusal survives a reload, and Back lets the person choose another account', async () => {
  const { page, signedIn } = await begin(['oauth']);
  await press(page, 'Allow');
  await press(page, 'suffix');
  await page.reload();
  expect(await alertOf(page)).toContain('is not among those');
  await page.goBack();
  await press(page, 'ana');
  await signedIn();
});

test('Allow after ten minutes brings the form again, with the name in it', async () => {
  const { page, signedIn } = await begin(['basic']);
  await page.getByLabel('user name').fill('ana');
  moveClock(11 * MINUTE);
  await press(page, 'Allow');
  expect(await alertOf(page)).toContain('had expired');
  await page.getByLabel('password').fill(keyOf('ana'));
  await press(page, 'Allow');
  await signedIn();
});

test('Deny after ten minutes reaches the host', async () => {
  const { page, heard } = await begin(['key']);
  moveClock(11 * MINUTE);
  await press(page, 'Deny');
  expect((await heard()).error).toBe('access_denied');
});

/** The first API takes a key, and the Archive a password. */
async function beginWithTwo(operation: string, password: string) {
  const begun = await begin(['key'], async (config, { accounts }) => {
    const archive = (await startLibrary(accounts, ['basic'])).config;
    archive.spec.info.title = 'Archive';
    config.openapi = [config.openapi, { ...archive, prefix: 'archive' }];
    config.access.login.operation = operation;
  });
  await begun.page.getByLabel('API key').fill(keyOf('ana'));
  await begun.page.getByLabel('user name').fill('ana');
  await begun.page.getByLabel('password').fill(password);
  await press(begun.page, 'Allow');
  return begun;
}

test('with two APIs, the error and the focus are at the wrong password, and the name is kept', async () => {
  const { page } = await beginWithTwo('archive_me', 'not-her-password');
  expect(await alertOf(page)).toMatch(/^Archive .*did not take that/);
  await page.getByLabel('password').and(page.locator(':focus[aria-invalid]')).waitFor();
  expect(await page.getByLabel('user name').inputValue()).toBe('ana');
  expect(await page.content()).not.toMatch(new RegExp(`not-her-password|${keyOf('ana')}`));
  await expectStyled(page, 'wrong-password');
});

test('an empty password that nothing checks brings a warning, and later fails only its own API, by name', async () => {
  const { site, page, signedIn } = await beginWithTwo('me', '');
  expect(await alertOf(page)).toContain('The password for Archive is empty');
  await page.getByLabel('API key').fill(keyOf('ana'));
  await press(page, 'Allow');
  const tokens = await signedIn();
  expect((await site.call(tokens, 'archive_loans')).text).toContain('Archive does not take');
  expect((await site.call(tokens, 'loans')).json.person).toBe('ana');
});

test.each([500, 429, 404, 'nothing'])(
  'an API that answers %s brings the form again, and the host hears of an outage',
  async (status) => {
    let isDown = true;
    const api = await startApi(() =>
      !isDown ? { body: PROFILES.ana } : status === 'nothing' ? null : { status },
    );
    const { page, heard, signedIn } = await begin(['key'], ({ openapi }) => {
      Object.assign(openapi, { baseUrl: api.url, timeoutMs: 1000 });
    });
    const consentUrl = page.url();
    const allow = () =>
      page
        .getByLabel('API key')
        .fill(keyOf('ana'))
        .then(() => press(page, 'Allow'));
    await allow();
    expect(await alertOf(page)).toMatch(/^Test .*cannot check/);
    expect(await textOf(page)).not.toMatch(new RegExp(`${api.port}|timeoutMs|openapi`));
    await expectStyled(page, 'api-down');
    await press(page, 'Cancel');
    expect((await heard()).error).toBe('temporarily_unavailable');
    await page.goto(consentUrl);
    await allow();
    isDown = false;
    await allow();
    await signedIn();
  },
);

test.each([
  ['approved with a double click', 'You are logged in', 0],
  ['declined', 'You declined the login', 1],
  ['met by an outage', 'The login could not be finished', 1],
])('`login`, %s, says so on a page for a phone', async (way, title, code) => {
  const accounts = await startAccounts();
  const provider = await startSlowProvider(accounts);
  const { config } = await startLibrary(accounts, ['oauth']);
  const credentials = { oauth: { ...APP, ...provider.urls, flow: 'authorizationCode' } };
  const flags = configFlags({ openapi: { ...config, credentials } });
  const { output, ended } = start(['login', '--no-browser', ...flags], {
    env: { OPENAPI_MCP_HOME: folderWith() },
  });
  const { page } = await openTab();
  await page.setViewportSize({ width: 375, height: 667 });
  await page.goto(await vi.waitFor(() => /http\S+/.exec(output.stdout)[0], 20_000));
  accounts.isDown = way.includes('outage');
  if (code === 0) await approveAnd(page, provider, 'click');
  else await press(page, accounts.isDown ? 'ana' : 'decline');
  expect(await page.getByRole('heading').innerText()).toBe(title);
  expect(await page.locator('meta[name=viewport]').count()).toBe(1);
  expect((await ended).code).toBe(code);
});
