import { join } from 'node:path';
import {
  Client,
  StreamableHTTPClientTransport,
  UnauthorizedError,
} from '@modelcontextprotocol/client';
import type { Browser, Page } from 'playwright-core';
import { beforeAll, expect, test } from 'vitest';
import { sentTo, startApi } from '../support/api.js';
import { launchChromium } from '../support/chromium.js';
import { later } from '../support/cleanup.js';
import { readable } from '../support/in-process.js';
import { ANA, KEY_OF_ANA, startKeyConnector, startOAuthConnector } from './connectors.js';

const SCREENS = [
  { name: 'desktop-light', colorScheme: 'light', width: 1280, height: 800 },
  { name: 'phone-dark', colorScheme: 'dark', width: 375, height: 667 },
] as const;
const CARD_COLOURS = { light: 'rgb(255, 255, 255)', dark: 'rgb(27, 30, 37)' };

let browser: Browser;
beforeAll(async () => {
  browser = await launchChromium();
  later(() => browser.close());
});

/** A tab in a new profile, with what it has asked for and what a content policy has stopped. */
async function openTab() {
  const context = await browser.newContext();
  later(() => context.close());
  context.setDefaultTimeout(15_000);
  // The provider's pages import a font from the web.
  await context.route(
    ({ hostname }) => !['localhost', '127.0.0.1'].includes(hostname),
    (route) => route.abort(),
  );
  const page = await context.newPage();
  const [requested, violations]: string[][] = [[], []];
  page.on('request', (request) => requested.push(request.url()));
  page.on('console', (message) => {
    if (message.text().includes('Content Security Policy')) violations.push(message.text());
  });
  return { page, requested, violations };
}

/** The official client is refused, registers, and opens the consent page. */
async function beginSignIn(url: string, name = 'Desk') {
  const tab = await openTab();
  const app = await startApi(() => ({ headers: { 'content-type': 'text/html' }, body: 'Back.' }));
  const redirectUrl = `${app.url}/back`;
  const kept: Record<string, unknown> = {};
  const keeping = (key: string) => (value: unknown) => {
    kept[key] = value;
  };
  const authProvider = {
    redirectUrl,
    clientMetadata: { client_name: name, redirect_uris: [redirectUrl] },
    clientInformation: () => kept.client,
    saveClientInformation: keeping('client'),
    tokens: () => kept.tokens,
    saveTokens: keeping('tokens'),
    codeVerifier: () => kept.verifier,
    saveCodeVerifier: keeping('verifier'),
    discoveryState: () => kept.discovery,
    saveDiscoveryState: keeping('discovery'),
    redirectToAuthorization: (address: URL) => tab.page.goto(address.href),
  };
  const newTransport = () => new StreamableHTTPClientTransport(new URL(url), { authProvider });
  const newClient = () => new Client({ name, version: '1' });
  const refused = newTransport();
  await expect(newClient().connect(refused)).rejects.toThrow(UnauthorizedError);

  async function returned() {
    await tab.page.waitForURL(`${redirectUrl}?*`);
    return new URL(tab.page.url()).searchParams;
  }
  async function finishAndCall(tool: string) {
    await refused.finishAuth(await returned());
    const client = newClient();
    await client.connect(newTransport());
    later(() => client.close());
    return readable(await client.callTool({ name: tool, arguments: {} }));
  }
  return { ...tab, app, returned, finishAndCall };
}

async function press(page: Page, name: string) {
  const button = page.getByRole('button', { name, exact: true });
  await Promise.all([page.waitForEvent('load'), button.click()]);
}

async function signInAtProvider(page: Page, user: string) {
  await page.locator('[name=login]').fill(user);
  await page.locator('[name=password]').fill('any');
  await press(page, 'Sign-in');
  await press(page, 'Continue');
}

/** On each screen, the page has our colours and is no wider than the window. */
async function expectStyled(page: Page, picture: string) {
  for (const { name, colorScheme, width, height } of SCREENS) {
    await page.setViewportSize({ width, height });
    await page.emulateMedia({ colorScheme });
    const folder = process.env.SCREENSHOTS;
    if (folder)
      await page.screenshot({ path: join(folder, `${picture}-${name}.png`), fullPage: true });
    const look = await page.locator('main').evaluate((card) => ({
      colour: getComputedStyle(card).backgroundColor,
      width: document.documentElement.scrollWidth,
    }));
    expect(look).toEqual({ colour: CARD_COLOURS[colorScheme], width });
  }
}

const textOf = (page: Page) => page.locator('main').innerText();

test('a person allows, signs in at a provider on another site, and the API sees them', async () => {
  const { url, api, issuer } = await startOAuthConnector();
  const { page, app, finishAndCall } = await beginSignIn(url);
  for (const words of ['Desk', new URL(app.url).host, new URL(issuer).host, 'offline_access'])
    expect(await textOf(page)).toContain(words);
  await expectStyled(page, 'consent-oauth');
  await press(page, 'Allow');
  expect(new URL(page.url()).hostname).not.toBe(new URL(url).hostname);
  await signInAtProvider(page, ANA);
  // The second visit is for the API's own token.
  await press(page, 'Continue');
  expect(JSON.parse((await finishAndCall('listNotes')).text).user).toBe(ANA);
  expect(sentTo(api)).toEqual(['GET /notes']);
});

test('a wrong key brings the form again, and the right one, sent with Enter, reaches the API', async () => {
  const { url, api } = await startKeyConnector();
  const { page, app, finishAndCall } = await beginSignIn(url);
  const field = page.getByLabel('Your API key');
  await expectStyled(page, 'consent-key');
  await field.fill('not-her-key');
  await press(page, 'Allow');
  expect(await page.getByRole('alert').innerText()).toContain('HTTP 401');
  expect(await page.content()).not.toContain('not-her-key');
  expect(app.requests).toEqual([]);
  await field.and(page.locator(':focus')).waitFor();
  await expectStyled(page, 'wrong-key');

  await field.fill(KEY_OF_ANA);
  await field.press('Enter');
  expect(JSON.parse((await finishAndCall('listNotes')).text).user).toBe(ANA);
  expect(api.requests.at(-1)).toMatchObject({
    url: '/notes',
    headers: { 'x-api-key': KEY_OF_ANA },
  });
});

test('someone outside `allow` is told so by name, and the app gets nothing', async () => {
  const { url, api } = await startOAuthConnector();
  const { page, app } = await beginSignIn(url);
  await press(page, 'Allow');
  await signInAtProvider(page, 'cy@example.org');
  expect(await page.getByRole('alert').innerText()).toContain('cy@example.org');
  await expectStyled(page, 'refusal');
  expect([...app.requests, ...api.requests]).toEqual([]);
});

test('Deny needs no key, and returns to the app with no code', async () => {
  const { page, returned } = await beginSignIn((await startKeyConnector()).url);
  await press(page, 'Deny');
  const answer = await returned();
  expect([answer.get('error'), answer.get('code')]).toEqual(['access_denied', null]);
});

test('the page is styled under its own content policy, and loads nothing else', async () => {
  const { page, requested, violations } = await beginSignIn((await startKeyConnector()).url);
  const policy = (await page.reload())?.headers()['content-security-policy'];
  expect(policy).toMatch(/^default-src 'none'; style-src 'sha256-[^']+';/);
  expect(await page.evaluate(() => document.styleSheets[0].cssRules.length)).toBeGreaterThan(0);
  expect(await page.locator('script, [src], [href]').count()).toBe(0);
  expect(new Set(requested)).toEqual(new Set([page.url()]));
  expect(violations).toEqual([]);
});

test('a very long name and long scopes are shown whole, and fit a phone', async () => {
  const scopes = ['notes.readonly', 'notebooks.shared.members.readwrite', 'attachments.metadata']
    .map((name) => `https://api.notes.example.com/auth/${name}`)
    .concat('openid', 'email', 'profile', 'offline_access');
  const name = `The assistant of the quarterly planning group ${'W'.repeat(50)}`;
  const { page } = await beginSignIn((await startOAuthConnector(scopes)).url, name);
  for (const words of [name, ...scopes]) expect(await textOf(page)).toContain(words);
  await expectStyled(page, 'consent-long');
});
