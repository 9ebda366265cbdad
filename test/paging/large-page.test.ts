// Pages so large that a worker reads them. They must merge as small ones do.

import { expect, test } from 'vitest';
import { documentOf, parameter } from '../support/api.js';
import { serveApi } from '../support/in-process.js';

const SIZE = 3000;
const COUNT = 2 * SIZE + 7;
const FILLER = 'é\\n'.repeat(40);
const record = (n) => `{"id":${2n ** 62n + BigInt(n)},"price":1.10,"text":"${FILLER}"}`;

/** Two large pages and a small one. Each page after the first starts with the last `overlap` items of the one before. */
async function listing({
  item = record,
  wrap = (items) => `[${items}]`,
  overlap = 0,
  ...settings
}) {
  const itemsOf = (from, to) => Array.from({ length: to - from }, (_, at) => item(from + at));
  const parameters = [parameter('cursor', 'query', { type: 'string' })];
  const served = await serveApi(
    documentOf({ '/things': { get: { operationId: 'list', parameters } } }),
    {
      answer({ url }) {
        const from = Number(/\d+$/.exec(url)?.[0] ?? 0);
        const to = Math.min(from + SIZE, COUNT);
        const items = itemsOf(Math.max(from - overlap, 0), to);
        return { body: wrap(items), headers: { 'x-next-cursor': to < COUNT ? `c${to}` : '' } };
      },
      config: { limits: { resultChars: 10_000_000 } },
      ...settings,
    },
  );
  return { result: await served.call('list', { _pages: 9 }), itemsOf, wrap };
}

const TAGS = JSON.stringify(Array.from({ length: 200 }, (_, id) => ({ id })));
const stating = (items) => ({
  operations: { list: { paging: { items, header: 'X-Next-Cursor', parameter: 'cursor' } } },
});

test.each(
  Object.entries({
    'a bare list with long ids': {},
    'items with ids that come twice': { overlap: 150 },
    'items with no id that come twice': {
      item: (n) => `{"n":${n},"text":"${FILLER}"}`,
      overlap: 150,
    },
    texts: { item: (n) => `"${n}${FILLER}"`, overlap: 150 },
    'a list beside another': { wrap: (items) => `{"tags":${TAGS},"page":{"items":[${items}]}}` },
    'a list behind its facts': { wrap: (items) => `[{"v":1.0},[${items}]]` },
    'items by their ids': {
      item: (n) => `"k${n}":${record(n)}`,
      wrap: (items) => `{"things":{${items}}}`,
    },
    'a stated path': { wrap: (items) => `{"a":[${items}]}`, ...stating('a') },
    'a stated expression': { wrap: (items) => `{"a":[${items}]}`, ...stating('a || b') },
  }),
)('large pages of %s merge to the very text of one page', async (_, shape) => {
  const { result, itemsOf, wrap } = await listing(shape);
  expect(result.content[1].text).toContain(`3 pages, ${COUNT} items. That is all.`);
  expect(result.text === wrap(itemsOf(0, COUNT))).toBe(true);
});

test('large pages that do not fit are cut where the next call can go on', async () => {
  const { result, itemsOf, wrap } = await listing({ config: { limits: { resultChars: 800_000 } } });
  expect(result.content[1].text).toContain(`add {"cursor":"c${SIZE}"}`);
  expect(result.text === wrap(itemsOf(0, SIZE))).toBe(true);
});
