import { beforeAll, expect, test } from 'vitest';
import { sentTo } from '../support/api.js';
import { ANA, KEY_OF_ANA, startKeyConnector, startOAuthConnector } from './connectors.js';

import {
  beginSignIn,
  expectStyled,
  press,
  signInAtProvider,
  startBrowser,
  textOf,
} from './tabs.js';

beforeAll(startBrowser);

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
