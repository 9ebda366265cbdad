import { expect, test } from 'vitest';
import { documentOf, parameter } from '../support/api.js';
import { serveApi } from '../support/in-process.js';

const INTEGER = { type: 'integer' };
const parameters = [parameter('limit', 'query', INTEGER), parameter('offset', 'query', INTEGER)];
const SPEC = documentOf({ '/get': { get: { operationId: 'get', parameters } } });
const columns = (ids) => ({
  ids,
  documents: ids.map((id) => (id.endsWith('3') ? null : `About ${id}, at some length`)),
  metadatas: ids.map(() => ({ source: 'the same' })),
  include: ['documents', 'metadatas'],
});
const IDS = Array.from({ length: 7 }, (_, index) => `id${index}`);

function serving(config, { overlap = 0, pageOf = columns } = {}) {
  const answer = ({ url }) => {
    const query = new URLSearchParams(url.split('?')[1]);
    const rest = IDS.slice(Math.max(Number(query.get('offset')) - overlap, 0));
    return { body: pageOf(rest.slice(0, Number(query.get('limit')))) };
  };
  return serveApi(SPEC, { answer, config });
}

test.each([2, 3])('lists that run parallel are merged, in pages of %i', async (limit) => {
  const { json, all } = await (await serving({})).call('get', { limit, _pages: 9 });
  expect(json).toEqual(columns(IDS));
  expect(all).not.toContain('first page only');
});

test('an item that came twice has one entry in a parallel list', async () => {
  const pageOf = (ids) => ({
    items: ids.map((id) => ({ id })),
    labels: ids.map((id) => `of ${id}`),
  });
  const { call } = await serving({}, { overlap: 1, pageOf });
  expect((await call('get', { limit: 3, _pages: 9 })).json).toEqual(pageOf(IDS));
});

test('parallel lists are cut at the same item', async () => {
  const { json } = await (await serving({ limits: { resultChars: 350 } })).call('get', {
    limit: 3,
    _pages: 9,
  });
  expect(json.ids.length).toBeLessThan(IDS.length);
  expect(json).toEqual(columns(json.ids));
});
