// A person in Chromium, whom the official client has sent to sign in.
import { join } from 'node:path';
import {
  Client,
  StreamableHTTPClientTransport,
  UnauthorizedError,
} from '@modelcontextprotocol/client';
import type { Browser, Page } from 'playwright-core';
import { expect } from 'vitest';
import { startApi } from '../support/api.js';
import { launchChromium } from '../support/chromium.js';
import { later } from '../support/cleanup.js';
import { readable } from '../support/in-process.js';

const SCREENS = [
  { name: 'desktop-light', colorScheme: 'light', width: 1280, height: 800 },
  { name: 'phone-dark', colorScheme: 'dark', width: 375, height: 667 },
] as const;
const CARD_COLOURS = { light: 'rgb(255, 255, 255)', dark: 'rgb(27, 30, 37)' };

let browser: Browser;
export async function startBrowser() {
  browser = await launchChromium();
  later(() => browser.close());
}

/** A tab in a new profile, with what it has asked for and what a content policy has stopped. */
export async function openTab() {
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
export async function beginSignIn(url: string, name = 'Desk') {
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

export async function press(page: Page, name: string) {
  const button = page.getByRole('button', { name, exact: true });
  await Promise.all([page.waitForEvent('load'), button.click()]);
}

export async function signInAtProvider(page: Page, user: string) {
  await page.locator('[name=login]').fill(user);
  await page.locator('[name=password]').fill('any');
  await press(page, 'Sign-in');
  await press(page, 'Continue');
}

/** On each screen, the page has our colours and is no wider than the window. */
export async function expectStyled(page: Page, picture: string) {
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

export const textOf = (page: Page) => page.locator('main').innerText();
