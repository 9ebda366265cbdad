import { exec, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { createBookshop } from '../../examples/bookshop/api.js';
import { startApi } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { connectUrl, KINDS, launch, WAYS } from '../support/clients.js';
import { ROOT, run, startHttp } from '../support/command.js';
import { folderWith } from '../support/folder.js';

const [STDIO] = WAYS;
const config = (path) => ['--config', join(ROOT, path)];

describe('the bookshop', () => {
  test('prints a call to try, which works', async () => {
    const env = { ...process.env, PORT: '0' };
    const child = spawn(
      process.execPath,
      ['node_modules/jiti/lib/jiti-cli.mjs', 'examples/bookshop/start.ts'],
      { cwd: ROOT, env },
    );
    later(() => child.kill());
    const [printed] = await once(child.stdout, 'data');
    const { stdout } = await promisify(exec)(/^curl .*/m.exec(printed)[0]);
    expect(JSON.parse(stdout).result.content[0].text).toContain('Frank Herbert');
  });

  test('passes its own tests, takes orders, and chains two operations with progress', async () => {
    const shop = createBookshop();
    await once(shop.listen(0, '127.0.0.1'), 'listening');
    later(() => shop.close().closeAllConnections());
    const options = { env: { BOOKSHOP_URL: `http://127.0.0.1:${shop.address().port}` } };
    expect(await run(['test', ...config('mcp.config.example.yaml')], options)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('7 passed'),
    });

    const mcp = await launch(STDIO, config('mcp.config.example.yaml'), options);
    expect((await mcp.call('placeOrder', { body: { bookId: 2, quantity: 2 } })).all).toContain(
      'Location: /orders/1',
    );
    expect((await mcp.call('placeOrder', { body: { bookId: 2, quantity: 1 } })).text).toMatch(
      /409.*Only 0/s,
    );
    const steps = [];
    const report = await mcp.call(
      'bookReport',
      { title: 'dune' },
      { onprogress: ({ message }) => steps.push(message) },
    );
    expect(report.json.result).toMatchObject({ book: { id: 1 }, averageStars: 4.5 });
    expect(steps[0]).toBe('Finding the book');
  });
});

test('the curated example passes its own tests, with types that are up to date', async () => {
  const shop = createBookshop();
  await once(shop.listen(0, '127.0.0.1'), 'listening');
  later(() => shop.close().closeAllConnections());
  const options = { env: { BOOKSHOP_URL: `http://127.0.0.1:${shop.address().port}` } };
  const flags = config('examples/curated/mcp.config.yaml');
  expect((await run(['test', '--strict', ...flags], options)).code).toBe(0);
  expect((await run(['types', '--check', ...flags])).code).toBe(0);
});

test.each(['mcp.config.yaml', 'package.config.yaml'])(
  'the weather example in %s calls OpenWeather',
  async (file) => {
    const body = { name: 'Oslo', weather: [{ description: 'snow' }], main: { temp: -3.5 } };
    const api = await startApi(({ url }) =>
      url.includes('Oslo')
        ? { body }
        : { status: 404, body: { message: `city not found: ${url}` } },
    );
    const env = { OPENWEATHER_URL: api.url, OPENWEATHER_API_KEY: 'weather-key-1' };
    const mcp = await launch(STDIO, config(`examples/weather/${file}`), { env });
    expect((await mcp.call('get-weather', { location: 'Oslo' })).text).toMatch(/snow.*-3\.5/);
    expect(api.requests[0].url).toBe('/data/2.5/weather?q=Oslo&units=metric&appid=weather-key-1');
    const failed = await mcp.call('get-weather', { location: 'a&b', units: 'imperial' });
    expect(failed).toMatchObject({
      isError: true,
      text: expect.stringContaining('q=a%26b&units=imperial&appid=[redacted]'),
    });
  },
);

test('the database example reads, inserts, and refuses what it should', async () => {
  const folder = folderWith();
  const mcp = await launch(STDIO, config('examples/database/mcp.config.yaml'), {
    env: { DATABASE_FILE: join(folder, 'db.sqlite') },
  });
  const query = (sql, params) => mcp.call('query', { sql, params });
  expect(
    (await mcp.call('insert', { table: 'products', data: { name: "O'Pen", price_cents: 1 } })).json
      .result.id,
  ).toBe(4);
  expect((await query('SELECT name FROM products WHERE id = ?', [4])).json.result.rows).toEqual([
    { name: "O'Pen" },
  ]);

  for (const sql of [
    'DROP TABLE sales',
    'WITH a AS (SELECT 1) DELETE FROM sales',
    `VACUUM INTO '${folder}/copy'`,
  ]) {
    expect(await query(sql)).toMatchObject({ isError: true });
  }
  expect(existsSync(join(folder, 'copy')) && statSync(join(folder, 'copy')).size).toBeFalsy();
  const { rows, truncated } = (
    await query('WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n')
  ).json.result;
  expect([rows.length, truncated]).toEqual([200, true]);
  expect((await mcp.call('insert', { table: 'sales; --', data: { id: 1 } })).text).toContain(
    'no table',
  );
  expect((await mcp.call('insert', { table: 'sales', data: { 'id) --': 1 } })).text).toContain(
    'no column',
  );

  expect((await mcp.call('schema', { table: 'sales' })).json.result).toMatchObject([
    { table: 'sales' },
  ]);
  expect(JSON.parse((await mcp.read('schema://database')).text)).toHaveLength(2);
  expect(await mcp.read('docs://database/guide')).toMatchObject({ mimeType: 'text/markdown' });
  const { messages } = await mcp.client.getPrompt({
    name: 'code_review',
    arguments: { language: 'go', code: '```', severity: 'high' },
  });
  expect(messages[0].content.text).toMatch(/go code.*high.*````\n```\n````/s);
});

test('the notify example enforces permissions, matches filters, notifies, and survives a restart', async () => {
  const env = {
    NOTIFY_FILE: join(folderWith(), 'notify.sqlite'),
    LEAD_KEY: 'key-of-the-lead',
    DEVELOPER_KEY: 'key-of-the-developer',
  };
  const first = await startHttp(config('examples/notify/team.config.yaml'), { env });
  const lead = await connectUrl(KINDS[0], first.url, { token: env.LEAD_KEY });
  const developer = await connectUrl(KINDS[2], first.url, { token: env.DEVELOPER_KEY });
  await lead.call('create_channel', {
    channel_id: 'ops',
    name: 'Ops',
    tags: ['infra'],
    permissions: { publish: ['leads'] },
  });
  await lead.call('create_channel', {
    channel_id: 'hr',
    name: 'HR',
    permissions: { subscribe: [], publish: [] },
  });

  expect((await lead.call('list_channels', { filter_tags: ['infra'] })).json.result).toMatchObject([
    { id: 'ops' },
  ]);
  expect(
    (await developer.call('publish_notification', { channel: 'ops', title: 't', body: 'b' })).text,
  ).toContain('no permission');
  expect((await developer.call('subscribe_to_channel', { channel: 'hr' })).text).toContain(
    'no permission',
  );
  await expect(developer.read('notification://hr/recent')).rejects.toThrow('not found');
  expect((await developer.client.listResources()).resources.map(({ uri }) => uri)).toEqual([
    'notification://ops/recent',
    'notification://ops/history',
    'channel://ops/info',
    'subscription://my-subscriptions',
  ]);

  await developer.call('subscribe_to_channel', {
    channel: 'ops',
    priority_filter: ['high'],
    theme_filter: ['alert'],
  });
  await developer.listen('notification://ops/recent');
  const publish = async (fields) =>
    (await lead.call('publish_notification', { channel: 'ops', body: 'b', ...fields })).json.result;
  expect(await publish({ title: 'quiet' })).toEqual({
    id: expect.any(String),
    matchedSubscribers: 0,
  });
  expect(await publish({ title: 'loud', priority: 'high', theme: 'alert' })).toMatchObject({
    matchedSubscribers: 1,
  });
  await expect.poll(() => developer.heard('resources/updated')).toHaveLength(2);
  await first.stop();

  const { url } = await startHttp(config('examples/notify/team.config.yaml'), { env });
  const again = await connectUrl(KINDS[1], url, { token: env.DEVELOPER_KEY });
  const json = async (uri) => JSON.parse((await again.read(uri)).text);
  expect(await json('notification://ops/history?days=1')).toMatchObject([
    { title: 'loud' },
    { title: 'quiet', priority: 'medium' },
  ]);
  expect(await json('channel://ops/info')).toMatchObject({
    subscriberCount: 1,
    notificationCount: 2,
  });
  expect((await again.call('get_my_subscriptions')).json.result).toMatchObject([
    { channel: 'ops' },
  ]);
  await again.call('unsubscribe_from_channel', { channel: 'ops' });
  expect(await json('subscription://my-subscriptions')).toEqual([]);

  expect((await again.client.listPrompts()).prompts).toHaveLength(5);
  const { messages } = await again.client.getPrompt({
    name: 'start_discussion',
    arguments: { topic: 'T', question: 'Q', context: 'C' },
  });
  expect(messages[0].content.text).toMatch(/# T\n\n## Question\n\nQ\n\n## Context\n\nC$/);
});
