// An author's work on the page of `dev`, in a real browser. With SCREENSHOTS set to a folder, each part is saved there.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import type { Browser } from 'playwright-core';
import { beforeAll, expect, test } from 'vitest';
import { createBookshop } from '../../examples/bookshop/api.js';
import { documentOf, NOWHERE, parameter, startApi } from '../support/api.js';
import { githubSpec } from '../support/cache.js';
import { launchChromium } from '../support/chromium.js';
import { later } from '../support/cleanup.js';
import { ROOT, run } from '../support/command.js';
import { startDev } from '../support/dev.js';
import { folderWith } from '../support/folder.js';

const KEY = 'bookshop-demo-key';

let browser: Browser;
beforeAll(async () => {
  browser = await launchChromium();
  later(() => browser.close());
});

async function openPage(config: string, files = {}, flags: string[] = []) {
  const path = join(folderWith({ 'mcp.config.yaml': config, ...files }), 'mcp.config.yaml');
  const dev = await startDev(['--config', path, ...flags]);
  const context = await browser.newContext({ permissions: ['clipboard-read', 'clipboard-write'] });
  later(() => context.close());
  context.setDefaultTimeout(15_000);
  const page = await context.newPage();
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (one) => /Policy|Trusted/.test(one.text()) && faults.push(one.text()));
  await page.goto(dev.address);

  const tab = (name) => page.getByRole('button', { name: new RegExp(`^${name}`) });
  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  const row = (name) =>
    page.getByRole('option').filter({ has: page.getByText(name, { exact: true }) });
  const shot = async (name) => {
    if (!process.env.SCREENSHOTS) return;
    for (const [colorScheme, width] of [
      ['dark', 720],
      ['light', 1280],
    ] as const) {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height: 760 });
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${colorScheme}.png`) });
    }
  };
  return {
    ...{ dev, page, faults, tab, press, row, shot },
    sees: (text, region = undefined) =>
      (region ? page.getByRole('region', { name: region }) : page)
        .getByText(text)
        .first()
        .waitFor(),
    fill: (label, text) => page.getByLabel(label).fill(text),
    save: (text) => writeFileSync(path, text),
    command: (...args) => run([...args, '--config', path, ...flags]),
    async copy(what) {
      await press(`Copy as ${what}`);
      await page.getByText('Copied.').waitFor();
      await shot(`copy-${what}`);
      await press('Done');
      return page.evaluate(() => navigator.clipboard.readText());
    },
  };
}

async function openShop() {
  const shop = createBookshop().listen(0, '127.0.0.1');
  await once(shop, 'listening');
  later(() => shop.close().closeAllConnections());
  const requests = [];
  shop.prependListener('request', ({ method, url, headers }) =>
    requests.push({ method, url, headers }),
  );
  const config = `name: bookshop
openapi:
  spec: ./openapi.yaml
  baseUrl: http://127.0.0.1:${shop.address().port}
  credentials: { shopKey: "\${SHOP_KEY}" }
`;
  const document = readFileSync(`${ROOT}examples/bookshop/openapi.yaml`);
  const files = { 'openapi.yaml': document, '.env': `SHOP_KEY=${KEY}` };
  return { ...(await openPage(config, files)), config, requests };
}

test('an author tries a read by keyboard, and keeps it as a test that passes', async () => {
  const { page, sees, fill, copy, save, command, config, requests, shot, faults } =
    await openShop();
  await sees('Largest tools');
  await shot('summary');
  await page.keyboard.press('/');
  await page.keyboard.type('list the books');
  await page.keyboard.press('Enter');
  await page.getByLabel('genre').waitFor();
  // Past Copy as tool, Try and Definition, to the first argument.
  for (let count = 0; count < 4; count++) await page.keyboard.press('Tab');
  await page.keyboard.type('dune');
  await page.keyboard.press('Enter');
  await sees('"Dune"', 'Result');
  await sees('/books?q=dune', 'Exchanges');
  await fill('Filter', '');
  await shot('try');

  await fill('Try a _select', '[].{called: title}');
  await sees('"called":', 'Result');
  expect(requests).toHaveLength(1);

  save(config + (await copy('test')));
  expect(await command('test')).toMatchObject({ code: 0 });
  expect(requests.at(-1).url).toBe('/books?q=dune');
  expect(faults).toEqual([]);
});

test('a write waits for approval, and its curl sends the same request', async () => {
  const { page, row, press, fill, sees, copy, requests, shot } = await openShop();
  await row('placeOrder').click();
  await fill('bookId', '1');
  await press('JSON');
  await fill('Arguments as JSON', '{"body": {');
  await sees('This is not a JSON object.');
  await fill('Arguments as JSON', '{"body": {"bookId": 1, "quantity": 1}}');
  await press('Form');
  expect(await page.getByLabel('quantity').inputValue()).toBe('1');
  await press('Call');
  await press('Decline');
  await sees('The user declined', 'Result');
  expect(requests).toEqual([]);

  await press('Call');
  await sees('Allow placeOrder');
  await shot('approve');
  await press('Allow');
  await sees('201', 'Exchanges');
  await shot('write');
  const curl = await copy('curl');
  expect(curl + (await page.content())).not.toContain(KEY);
  const env = { PATH: process.env.PATH, [/SECRET_\w+/.exec(curl)[0]]: KEY };
  const { stdout } = await promisify(execFile)('sh', ['-c', curl], { env });
  expect(JSON.parse(stdout)).toMatchObject({ bookId: 1, quantity: 1 });
  const { connection: _, ...headers } = requests[0].headers;
  expect(requests[1]).toMatchObject({ ...requests[0], headers });
});

test("a host's calls show as they come", async () => {
  const { dev, tab, sees, row, shot } = await openShop();
  await tab('Calls').click();
  await sees('No calls yet');
  const host = new Client({ name: 'host', version: '1' });
  await host.connect(new StreamableHTTPClientTransport(new URL(dev.mcpUrl)));
  later(() => host.close());
  await host.callTool({ name: 'listReviews', arguments: { id: 1 } });
  await sees('/books/1/reviews', 'Exchanges');
  await host.callTool({ name: 'getBook', arguments: { id: 99 } });
  await sees('404', 'Exchanges');
  await shot('calls');
  expect(await row('listReviews').innerText()).toMatch(/ok.*host.*\d+ ms · ~\d+ tokens/s);
});

test('the page follows a config from broken to mended to broken, and sees the server stop', async () => {
  const good = `openapi:\n  spec: ${ROOT}examples/bookshop/openapi.yaml\n  baseUrl: ${NOWHERE}\n`;
  const { dev, page, sees, save, row, shot } = await openPage(`${good}mdoe: all\n`);
  await sees(/mcp\.config\.yaml:4/);
  await sees('Nothing is served yet');
  save(`${good}  operations: { getBook: { description: Fetches one. } }\n`);
  await row('getBook').click();
  await sees('Fetches one.');
  expect(await page.getByRole('alert').count()).toBe(0);
  save(`${good}\nmdoe: all\n`);
  await sees(/mcp\.config\.yaml:5/);
  await sees('The last good version is still served.');
  await shot('broken');
  save(`${good}  include: { tags: [books, boks] }\n`);
  await sees('1 warning');
  dev.child.kill('SIGTERM');
  await sees('The server has stopped.');
  expect((await dev.ended).code).toBe(0);
});

test("an author finds, tries, filters and shapes GitHub's operations on a mock", async () => {
  const config = `openapi:\n  spec: ${githubSpec()}\n  baseUrl: ${NOWHERE}\n`;
  const { page, tab, press, fill, row, sees, copy, save, command, shot, faults } = await openPage(
    config,
    {},
    ['--mock'],
  );
  await press('Search');
  await fill('Filter', 'create an issue');
  await sees('What the model reads');
  await shot('search');
  await row('issues_create').click();
  await fill(/^owner/, 'acme');
  await fill(/^repo/, 'web');
  await fill(/^title/, 'It costs ${PRICE}');
  await shot('form');
  await press('Call');
  await sees('It costs ${PRICE}', 'Result');
  await shot('mocked');
  const [tests, tool] = [await copy('test'), await copy('tool')];

  await fill('Filter', '');
  await tab('Operations').click();
  await page.getByLabel('Tag', { exact: true }).selectOption('issues');
  await fill('Filter', 'issues_create');
  await page.getByLabel('Tick issues_create', { exact: true }).check();
  await page.getByRole('listbox').press('ArrowDown');
  await page.getByRole('listbox').press('Space');
  await sees('2 ticked');
  await fill('Filter', '');
  await shot('operations');
  const filter = await copy('filter');

  save(config + filter.replace(/^(?=.)/gm, '  ') + tool + tests);
  expect(await command('test')).toMatchObject({ code: 0 });
  await fill('Filter', 'issues_list');
  await row('issues_list-comments').click();
  await sees('It is left out by "include".');
  await shot('left-out');
  await fill('Filter', '');
  await tab('Listed').click();
  await sees('3 tools');
  await row('my_issues_create').click();
  await press('Definition');
  await sees('"milestone":');
  expect(faults).toEqual([]);
});

test('markup in a description, an enum value and an answer shows as text', async () => {
  const markup = (word) => `<img src=x onerror=alert(1)><u>${word}</u>`;
  const api = await startApi(() => ({
    headers: { 'content-type': 'text/html' },
    body: markup('answer'),
  }));
  const get = {
    operationId: 'look',
    description: markup('description'),
    parameters: [parameter('kind', 'query', { enum: [markup('value'), 'plain'] })],
    responses: { 200: { description: 'A page.' } },
  };
  const { page, row, press, sees, faults } = await openPage(
    `openapi: { spec: ./api.json, baseUrl: "${api.url}" }`,
    { 'api.json': documentOf({ '/look': { get } }) },
  );
  await row('look').click();
  await sees(markup('description'));
  await page.getByLabel('kind').selectOption({ label: markup('value') });
  await press('Call');
  await sees(markup('answer'), 'Result');
  await sees(markup('answer'), 'Exchanges');
  expect(decodeURIComponent(api.requests[0].url)).toContain(markup('value'));
  expect(await page.locator('img, u').count()).toBe(0);
  expect(faults).toEqual([]);
});

test('a value stays in view when an edit renames its argument', async () => {
  const { page, row, fill, sees, save, config } = await openShop();
  await row('listBooks').click();
  await fill(/^q/, 'dune');
  save(`${config}  operations: { listBooks: { arguments: { q: { name: words } } } }\n`);
  await sees('The schema does not name this.');
  expect(await page.getByLabel(/^q/).inputValue()).toBe('dune');
});

test("a handler's question is answered in a form", async () => {
  const handler = `export default async (_args, { ask }) => {
    const requestedSchema = { type: 'object', properties: { colour: { type: 'string' } } };
    return { result: await ask('colour', { message: 'Which one?', requestedSchema }) };
  };`;
  const tool = {
    name: 'pick',
    description: 'Asks.',
    inputSchema: { type: 'object' },
    annotations: { readOnlyHint: true },
    handler: './pick.mjs',
  };
  const { row, press, fill, sees } = await openPage(JSON.stringify({ extraTools: [tool] }), {
    'pick.mjs': handler,
  });
  await row('pick').click();
  await press('Call');
  await fill('colour', 'teal');
  await press('Allow');
  await sees('"teal"', 'Result');
});
