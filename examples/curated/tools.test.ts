import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { OpenAPIServer } from 'openapi-mcp';
import { expect, onTestFinished, test } from 'vitest';
import { createBookshop } from '../bookshop/api.js';

/** The config as the command loads it, in front of a shop of the test's own. */
async function openShop() {
  const shop = createBookshop().listen(0, '127.0.0.1');
  await once(shop, 'listening');
  const baseUrl = `http://127.0.0.1:${(shop.address() as AddressInfo).port}`;
  const path = fileURLToPath(new URL('mcp.config.yaml', import.meta.url));
  const mcp = await OpenAPIServer.fromConfig(path, {
    openapi: { baseUrl },
    log: { level: 'silent' },
  });
  onTestFinished(async () => {
    await mcp.close();
    shop.close();
  });
  return async (name: string, args = {}) => {
    const { content } = await mcp.callTool(name, args, { user: { id: 'ann', roles: [] } });
    return content[0]?.type === 'text' ? content[0].text : '';
  };
}

test('recommend_book gives the book with the best reviews', async () => {
  const call = await openShop();
  await call('rate_book', { title: 'Solaris', stars: 5, text: 'Haunting.' });
  expect(JSON.parse(await call('recommend_book'))).toEqual({
    result: { id: 2, title: 'Solaris', stars: 5 },
  });
});

test('recommend_book offers no book that is sold out', async () => {
  const call = await openShop();
  expect(await call('recommend_book', { genre: 'classic' })).toContain('No such book is in stock.');
});

test("an order is the caller's, and its pickup code stays hidden", async () => {
  const call = await openShop();
  expect(JSON.parse(await call('order_book', { book_id: 1 }))).toEqual({
    id: 1,
    bookId: 1,
    quantity: 1,
    customer: 'ann',
    pickupCode: '[redacted]',
  });
});

test('an order is for three copies at most', async () => {
  const call = await openShop();
  expect(await call('order_book', { book_id: 1, copies: 4 })).toMatch(/Invalid arguments.*copies/s);
});

test('a review that the shop refuses is a failure', async () => {
  const call = await openShop();
  const review = { title: 'Dune', stars: 5, text: 'See https://example.com' };
  expect(await call('rate_book', review)).toMatch(/^Error: addReview: .*no links/s);
});
