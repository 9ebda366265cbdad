// Shapes of paging that many APIs have. Each list has 23 items, in pages of 10.

import { expect, test } from 'vitest';
import { bodyOf, documentOf, fields, parameter } from '../support/api.js';
import { serveApi } from '../support/in-process.js';

const INTEGER = { type: 'integer' };
const TEXT = { type: 'string' };
const ALL = Array.from({ length: 23 }, (_, n) => ({ id: `k${n}`, name: `thing-${n}-` }));
const at = (cursor = 0) => Number(/\d+/.exec(cursor)[0]);
const from = (start) => ALL.slice(at(start), at(start) + 10);
const page = (number = 1) => from(number * 10 - 10);
const after = (start) => (at(start) + 10 < ALL.length ? `t${at(start) + 10}` : undefined);

/** `answer` gets the query with the body's fields, and gives the body. It may set `headers`. */
async function listing(query, answer, { body, operation, base = '', ...settings } = {}) {
  const parameters = Object.entries(query).map(([name, schema]) =>
    parameter(name, 'query', schema),
  );
  const list = {
    operationId: 'list',
    parameters,
    requestBody: body && bodyOf(fields(body)),
    ...operation,
  };
  const served = await serveApi(
    documentOf({ [`${base}/things`]: { [body ? 'post' : 'get']: list } }),
    {
      answer({ url, text }) {
        const { pathname, searchParams } = new URL(url, 'http://api.test');
        if (pathname !== `${base}/things`) return { status: 404 };
        const headers = {};
        const given = { ...Object.fromEntries(searchParams), ...(text && JSON.parse(text)) };
        return { body: answer(given, headers), headers };
      },
      reads: { operations: ['li*'] },
      ...settings,
    },
  );
  const ask = async (args = { _pages: 100 }, tool = 'list') => {
    const { text, content } = await served.call(tool, args);
    const seen = Array.from(text.matchAll(/thing-(\d+)-/g), ([, n]) => Number(n));
    return { text, seen, note: content[1]?.text ?? '' };
  };
  return Object.assign(ask, served);
}

const stating = (paging) => ({ operations: { list: { paging } } });

test.each(
  Object.entries({
    'a page number in brackets': [
      { 'paging[page]': INTEGER },
      (q) => ({ data: page(q['paging[page]']) }),
    ],
    'a list three levels down': [{ page: INTEGER }, (q) => ({ a: { b: { items: page(q.page) } } })],
    'a list beside a smaller one': [
      { page: INTEGER },
      (q) => ({ data: [{ id: 1 }], board: { posts: page(q.page) } }),
    ],
    'a list behind its facts': [{ page: INTEGER }, (q) => [{ pages: 3 }, page(q.page)]],
    'items by their ids': [
      { ofs: { ...INTEGER, description: 'Offset into the results.' } },
      (q) => ({
        count: 23,
        things: Object.fromEntries(from(q.ofs).map(({ id, name }) => [id, { name }])),
      }),
    ],
    'an offset from 1 that is not said to be': [
      { start: INTEGER, limit: INTEGER },
      ({ start = 1 }) => from(start - 1).map(({ name }) => ({ name })),
    ],
    'an offset that counts pages': [{ offset: INTEGER }, ({ offset = 0 }) => from(offset * 10)],
    'a short page before the total': [
      { offset: INTEGER },
      ({ offset }) => ({ total: 23, items: from(offset).slice(0, offset === '10' ? 6 : 10) }),
    ],
    'all at once where no page is named': [{ page: INTEGER }, (q) => (q.page ? page(q.page) : ALL)],
    'a field named as a parameter': [
      { resumeAt: { ...TEXT, description: 'Where the previous page ended.' } },
      (q) => ({ items: from(q.resumeAt), resumeAt: after(q.resumeAt) }),
    ],
    'a cursor in a header': [
      { after: TEXT },
      (q, headers) => {
        if (after(q.after)) headers['shop-after'] = after(q.after);
        return from(q.after);
      },
    ],
    'a cursor in two parts': [
      { key_marker: TEXT, version_marker: TEXT },
      ({ key_marker: key, version_marker: version }) => ({
        items: from(version && key),
        ...(after(key) && { NextKeyMarker: after(key), NextVersionMarker: 'v' }),
      }),
    ],
    'a cursor for one of two bounds': [
      { since: INTEGER, until: INTEGER },
      ({ until }) => ({
        items: from(until),
        pagination: { next: after(until) ? at(until) + 10 : null },
      }),
    ],
    'a cursor that is an object, in the body': [
      {},
      ({ startKey: { row } = {} }) => ({
        items: from(row),
        lastKey: after(row) && { row: after(row) },
      }),
      {
        body: { startKey: { type: 'object', description: 'The lastKey of the previous answer.' } },
      },
    ],
    'a cursor deep in the body': [
      {},
      ({ paging: { cursor } = {} }) => ({
        items: from(cursor),
        extras: { next_cursor: after(cursor) },
      }),
      { body: { paging: fields({ cursor: TEXT }) } },
    ],
    'the last id, with no flag': [{ after: TEXT }, (q) => from(q.after && at(q.after) + 1)],
    'links as relations, in an answer with an id': [
      {},
      (q) => ({
        id: 'search',
        link: [
          { relation: 'self', url: '/things' },
          { relation: after(q.at) && 'next', url: `?at=${after(q.at)}` },
        ],
        match: from(q.at),
      }),
    ],
    'a link without the base path': [
      {},
      (q) => ({ results: from(q.at), next: after(q.at) && `/things?at=${after(q.at)}` }),
      { base: '/v2' },
    ],
    "a link with a proxy's host": [
      {},
      (q) => ({
        results: from(q.at),
        next: after(q.at) && `http://127.0.0.1:1/things?at=${after(q.at)}`,
      }),
    ],
    'a link that says when nothing is behind it': [
      {},
      (q, headers) => {
        headers.link = `<?at=${at(q.at) + 10}>; rel="next"; results="${Boolean(after(q.at))}"`;
        return from(q.at);
      },
    ],
    'a stated header': [
      { w: TEXT },
      (q, headers) => {
        headers['x-w'] = after(q.w) ?? '';
        return from(q.w);
      },
      stating({ header: 'X-W', parameter: 'w' }),
    ],
    'a stated way into the body': [
      {},
      ({ w: { x } = {} }) => ({ items: from(x), go: after(x) }),
      { body: { w: { type: 'object' } }, ...stating({ next: 'go', parameter: 'body.w.x' }) },
    ],
    'stated counting of pages': [
      { w: { ...INTEGER, minimum: 1 } },
      (q) => page(q.w),
      stating({ count: 'pages', parameter: 'w' }),
    ],
    'stated counting of items': [
      { w: INTEGER },
      (q) => from(q.w),
      stating({ count: 'items', parameter: 'w' }),
    ],
  }),
)('a list comes whole by %s', async (_, shape) => {
  const { seen, note } = await (await listing(...shape))();
  expect([seen, note]).toEqual([
    [...ALL.keys()],
    expect.stringContaining('23 items. That is all.'),
  ]);
});

test.each(
  Object.entries({
    'an error with status 200': [
      { page: INTEGER },
      (q) => (q.page > 1 ? { success: false, data: [] } : { success: true, data: page() }),
      /page 2 reports an error/,
    ],
    'a total that the pages do not reach': [
      { cursor: TEXT },
      (q) => ({ total_count: 5000, items: from(q.cursor), next_cursor: after(q.cursor) }),
      /23 items. There may be more: the API counts 5000/,
    ],
    'a total with no way on': [
      {},
      () => ({ total: 61, items: page() }),
      /counts 61. How to get it is not clear/,
    ],
    'a link that never ends': [
      {},
      (q) => ({ items: from(q.at), next: `?at=${at(q.at) + 10}` }),
      /last 10 pages were empty/,
    ],
    'no list': [{ page: INTEGER }, () => ({ text: 'thing-0-' }), /No list was found/],
  }),
)('a list with %s is not called whole', async (_, [query, answer, reason]) => {
  const { note } = await (await listing(query, answer))();
  expect(note).toMatch(reason);
  expect(note).not.toMatch(/that is all/i);
});

test.each([
  [{ items: 'row', next: 'go' }, 'paging.items, row, finds nothing'],
  [{ items: 'rows', next: 'goo' }, 'paging.next, goo, finds nothing'],
  [{ header: 'X-Go' }, 'paging.header, X-Go, finds nothing'],
])('the stated paging %j says that it finds nothing', async (paging, words) => {
  const ask = await listing(
    { w: TEXT },
    (q) => ({ rows: from(q.w), go: after(q.w) }),
    stating({ ...paging, parameter: 'w' }),
  );
  expect((await ask({})).note).toContain(words);
});

test.each([
  [{ next: 'a', header: 'b' }, 'exactly one of: next, header, count'],
  [{ count: 'pages' }, 'paging.parameter: It is missing'],
])('the paging %j is a mistake in the config', async (paging, words) => {
  await expect(listing({}, () => [], stating(paging))).rejects.toThrow(words);
});

test("a link that names only the page keeps the call's filter", async () => {
  const ask = await listing({ page: INTEGER, status: TEXT }, (q) => ({
    data: page(q.page),
    next: q.page ? null : '?page=2',
  }));
  await ask({ status: 'open', _pages: 9 });
  expect(ask.api.requests.map(({ url }) => url)).toEqual([
    '/things?status=open',
    '/things?page=2&status=open',
  ]);
});

test('equal rows on two pages are both kept', async () => {
  const rows = ['a', 'b', 'c', 'c', 'd', 'a', 'a'];
  const ask = await listing({ offset: INTEGER }, (q) => rows.slice(at(q.offset), at(q.offset) + 3));
  expect(JSON.parse((await ask()).text)).toEqual(rows);
});

test('what later pages hold beside their items is named', async () => {
  const ask = await listing({ page: INTEGER }, (q) => ({
    data: page(q.page),
    related: { users: [q.page ?? '1'] },
  }));
  expect((await ask()).note).toContain('Of the first page only: related.users.');
});

const BY_CURSOR = [
  { cursor: TEXT },
  (q) => ({ items: from(q.cursor), next_cursor: after(q.cursor) }),
];

test.each([
  [720, 100, /"next_cursor":"t20"\}\n2 pages, 20 items. There is more.*\{"cursor":"t20"\}/],
  [200, 2, /There is more. Going on from the next page would skip what was cut/],
  [200, 100, /no further page, but the cut result may lack some/],
])(
  'a list that is cut to %i characters, with _pages %i, leads to no gap',
  async (resultChars, _pages, wanted) => {
    const ask = await listing(...BY_CURSOR, { config: { limits: { resultChars } } });
    const { text, note } = await ask({ _pages });
    expect(`${text}\n${note}`).toMatch(wanted);
  },
);

test('a POST that is not marked is sent once, and says that there is more', async () => {
  const ask = await listing({}, BY_CURSOR[1], {
    body: { q: TEXT, cursor: TEXT },
    reads: undefined,
  });
  expect((await ask({ body: { q: 'a' }, _select: 'items[0]' })).note).toBe(
    'There is more. To go on from here, add {"body":{"q":"a","cursor":"t10"}}.',
  );
  expect(ask.api.requests).toHaveLength(1);
});

test('one thing with a list and a total is no page', async () => {
  const ask = await listing({}, () => ({ id: 7, total: 120, lines: page() }));
  expect((await ask({})).note).toBe('');
});

test('a large first page is judged too', async () => {
  const rows = Array.from({ length: 30_000 }, (_, id) => ({ id }));
  const ask = await listing({ offset: INTEGER }, () => ({ total: 50_000, rows }));
  expect((await ask({ _select: 'length(rows)' })).note).toMatch(/counts 50000.*\{"offset":30000\}/);
});

test('a script is told of a list that is not whole, and of none whose pages it has followed', async () => {
  const ask = await listing({ ...BY_CURSOR[0], q: TEXT }, BY_CURSOR[1], {
    config: { mode: 'code' },
  });
  const code = `
    await api.list({ q: 'broken off' });
    for (let q = 0; q < 12; q++) {
      let cursor;
      do cursor = (await api.list({ q, cursor })).next_cursor; while (cursor);
    }
    return 1;`;
  expect((await ask({ code }, 'read_script')).note).toMatch(/^list: There is more[^\n]*$/);
});

test('an XML list is followed by its marker, also where a page has one item', async () => {
  const Things = {
    type: 'array',
    xml: { wrapped: true },
    items: fields({ Name: TEXT }, { xml: { name: 'Thing' } }),
  };
  const operation = { responses: { 200: bodyOf(fields({ Things }), 'application/xml') } };
  const answer = ({ marker }, headers) => {
    headers['content-type'] = 'application/xml';
    const things = (marker ? ALL.slice(1) : ALL.slice(0, 1)).map(
      ({ name }) => `<Thing><Name>${name}</Name></Thing>`,
    );
    return `<R><Things>${things.join('')}</Things><NextMarker>${marker ? '' : 'm'}</NextMarker></R>`;
  };
  const ask = await listing({ marker: TEXT }, answer, { operation });
  expect(await ask()).toMatchObject({
    seen: [...ALL.keys()],
    note: '2 pages, 23 items. That is all.',
  });
  expect(await ask({})).toMatchObject({
    text: expect.stringMatching(/^<R>/),
    note: expect.stringContaining('{"marker":"m"}'),
  });
});
