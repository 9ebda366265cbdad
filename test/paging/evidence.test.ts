// A note offers only arguments that lead to items not yet seen. The APIs here punish a wrong guess with repeats.

import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { bodyOf, documentOf, fields, parameter, startApi } from '../support/api.js';
import { serve, serveApi } from '../support/in-process.js';

const INTEGER = { type: 'integer' };
const TEXT = { type: 'string' };
const rising = (length, base) => Array.from({ length }, (_, at) => base + at);
const falling = (length, base) => rising(length, base).reverse();
const place = (token) => Number(/\d+/.exec(token ?? '0')[0]);

/** `next` makes the pointer from the next page's index, which is undefined after the last page. */
const byIndex = (name, next) => (ids, query, size) => {
  const from = place(query[name]);
  return [ids.slice(from, from + size), next(from + size < ids.length ? from + size : undefined)];
};
const byValue = (lower, upper) => (ids, query, size) => {
  if (query[lower]) {
    const nearest = ids.filter((id) => id > query[lower]).sort((a, b) => a - b);
    return [ids.filter((id) => nearest.slice(0, size).includes(id))];
  }
  return [ids.filter((id) => !query[upper] || id < query[upper]).slice(0, size)];
};
const byPosition = (ids, { after, before }, size) => {
  if (before) return [ids.slice(0, ids.indexOf(Number(before))).slice(-size)];
  const from = ids.indexOf(Number(after)) + 1;
  return [ids.slice(from, from + size)];
};

/** Each has its parameters, its ids in order, and a function that gives a page's ids and its other fields. */
const CONVENTIONS = {
  newestFirst: [{ before: TEXT, after: TEXT }, falling, byValue('after', 'before')],
  oldestFirst: [{ before: TEXT, after: TEXT }, rising, byValue('after', 'before')],
  newestFirstByPosition: [{ before: TEXT, after: TEXT }, falling, byPosition],
  onlyBefore: [{ before: TEXT }, falling, byValue('after', 'before')],
  sinceAndMax: [{ since_id: INTEGER, max_id: INTEGER }, falling, byValue('since_id', 'max_id')],
  downToZero: [
    { from: INTEGER },
    falling,
    (ids, { from = ids[0] }, size) => {
      const rest = ids.filter((id) => id <= from);
      return [rest.slice(0, size), { next: rest[size] ?? null }];
    },
  ],
  zeroForTheEnd: [
    { cursor: INTEGER },
    falling,
    byIndex('cursor', (at) => ({ next_cursor: at ?? 0 })),
  ],
  zeroOffsetForTheEnd: [
    { offset: INTEGER },
    rising,
    byIndex('offset', (at) => ({ next_offset: at ?? 0 })),
  ],
  tokenInOffset: [
    { offset: TEXT },
    rising,
    byIndex('offset', (at) => ({ next: at ? `t${at}` : null })),
  ],
  namedTokenInPage: [
    { page: TEXT },
    rising,
    byIndex('page', (at) => ({ nextToken: at ? `t${at}` : '' })),
  ],
};
const SPEC = documentOf(
  Object.fromEntries(
    Object.entries(CONVENTIONS).map(([operationId, [query]]) => {
      const parameters = Object.entries({ ...query, limit: INTEGER }).map(([name, schema]) =>
        parameter(name, 'query', schema),
      );
      return [`/${operationId}/things`, { get: { operationId, parameters } }];
    }),
  ),
);

const lists = fc.record({
  style: fc.constantFrom(...Object.keys(CONVENTIONS)),
  length: fc.integer({ min: 0, max: 30 }),
  limit: fc.integer({ min: 3, max: 10 }),
  firstId: fc.constantFrom(0, 1, 1000),
  pagesACall: fc.constantFrom(1, 2, 3),
  isCut: fc.boolean(),
});
const idsOf = ({ style, length, firstId }) =>
  CONVENTIONS[style][1](length, style === 'downToZero' ? firstId : firstId + 1);

let current;
let servers;
beforeAll(async () => {
  const { url } = await startApi((request) => {
    const query = Object.fromEntries(new URL(request.url, url).searchParams);
    const [ids, others] = CONVENTIONS[current.style][2](idsOf(current), query, current.limit);
    return { body: { rows: ids.map((id) => ({ id, text: 'x'.repeat(40) })), ...others } };
  });
  const openapi = { spec: SPEC, baseUrl: url };
  servers = [await serve({ openapi }), await serve({ openapi, limits: { resultChars: 800 } })];
});

/** Adds the arguments that a note offers, and asks again for more pages where it advises only that. */
async function follow(list) {
  current = list;
  const seen = [];
  let args = { limit: list.limit, _pages: list.pagesACall };
  for (let calls = 0; calls < 100; calls++) {
    const { json, content } = await servers[Number(list.isCut)].call(list.style, args);
    const note = content[1].text;
    const offered = /To go on from here, add (\{.*\})/.exec(note)?.[1];
    if (!offered && /(Pass|Raise) _pages/.test(note)) {
      args = { ...args, _pages: args._pages + 1 };
      continue;
    }
    seen.push(...json.rows.map(({ id }) => id));
    if (!offered) return { seen, note };
    args = { ...args, ...JSON.parse(offered) };
  }
  return expect.unreachable('The notes lead on for ever.');
}

test('following the notes gives each item once', async () => {
  await fc.assert(
    fc.asyncProperty(lists, async (list) => {
      const { seen, note } = await follow(list);
      const isCutShort = /cut result may lack|would skip what was cut/.test(note);
      expect(seen, note).toEqual(idsOf(list).slice(0, isCutShort ? seen.length : undefined));
    }),
    { numRuns: 200, seed: 1 },
  );
});

async function listing(query, answer, { route = '/things', operation, ...settings } = {}) {
  const parameters = Object.entries(query).map(([name, schema]) =>
    parameter(name, route.includes(`{${name}}`) ? 'path' : 'query', schema),
  );
  const { call } = await serveApi(
    documentOf({ [route]: { get: { operationId: 'list', parameters, ...operation } } }),
    {
      answer: ({ url }) => answer(Object.fromEntries(new URL(url, 'http://api.test').searchParams)),
      ...settings,
    },
  );
  return async (args) => {
    const { text, content } = await call('list', args);
    return { text, note: content[1]?.text ?? '' };
  };
}

const rows = (ids) => ids.map((id) => ({ id, text: 'x'.repeat(40) }));
const TEN = rows(rising(10, 1));

test.each(
  Object.entries({
    'an offset that the API ignores, in a result that is cut': [
      { offset: INTEGER },
      () => ({ body: TEN }),
      { _pages: 5 },
      { config: { limits: { resultChars: 300 } } },
    ],
    'a guess that repeated before another one broke': [
      { offset: INTEGER, page: INTEGER },
      ({ page }) => (page ? { status: 403 } : { body: TEN }),
      { _pages: 5 },
    ],
    'an offset past a short last page': [
      { offset: INTEGER },
      ({ offset }) => ({ body: offset ? rows([11, 12]) : TEN }),
      { _pages: 2 },
    ],
    'a "before" on a list that is oldest first': [{ before: TEXT }, () => ({ body: TEN }), {}],
    'a bound that includes its own item': [
      { max_id: { ...INTEGER, description: 'Only ids less than or equal to this.' } },
      () => ({ body: TEN.toReversed() }),
      {},
    ],
    'a token that may be for something else': [
      { next_token: TEXT },
      () => ({ body: { items: TEN, OwnerTokenID: 'abc' } }),
      {},
    ],
  }),
)('a note does not offer %s', async (_, [query, answer, args, settings]) => {
  const { note } = await (await listing(query, answer, settings))(args);
  expect(note).toContain('There may be more');
  expect(note).not.toContain('To go on from here');
});

test.each([
  ['an id', '/things', { ID: 'web', Groups: TEN, OwnerTokenID: 'abc' }],
  ['an address', '/things/{name}', { Name: 'web', Groups: rows([1]), token: 'abc' }],
])('a single record with %s has no next page', async (_, route, body) => {
  const query = { name: TEXT, per_page: INTEGER, page: INTEGER, next_token: TEXT };
  const ask = await listing(query, () => ({ body }), { route });
  expect((await ask({ name: 'web' })).note).toBe('');
});

test.each([['day2.csv'], ['/logs/2024/day2.csv'], ['what?is=this'], ['0']])(
  'the marker %s, which x-ms-pageable calls a link, goes into its parameter',
  async (name) => {
    const BlobItems = { type: 'array', items: fields({ Name: TEXT }, { xml: { name: 'Blob' } }) };
    const Segment = fields({ BlobItems }, { xml: { name: 'Blobs' } });
    const operation = {
      'x-ms-pageable': { nextLinkName: 'NextMarker' },
      responses: { 200: bodyOf(fields({ Segment, NextMarker: TEXT }), 'application/xml') },
    };
    const answer = ({ marker }) => ({
      headers: { 'content-type': 'application/xml' },
      body: `<R><Marker>${marker ?? ''}</Marker><Blobs><Blob><Name>${marker === name ? 'z' : name}</Name></Blob></Blobs><NextMarker>${marker ? '' : name}</NextMarker></R>`,
    });
    const ask = await listing({ marker: TEXT }, answer, { operation });
    expect(await ask({ _pages: 5, _select: 'Segment.BlobItems[].Name' })).toEqual({
      text: JSON.stringify([name, 'z']),
      note: '2 pages, 2 items. That is all.',
    });
  },
);
