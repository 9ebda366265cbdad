import { expect, test } from 'vitest';
import { documentOf, parameter } from '../support/api.js';
import { serveApi } from '../support/in-process.js';

const one = (operationId, summary, more = {}) => ({ operationId, summary, ...more });
const LOST = { requestBody: { $ref: './gone.json#/Body' } };
const SPEC = documentOf(
  {
    '/issues': {
      get: one('listIssues', 'List open issues'),
      post: one(
        'addIssue',
        'Create an issue. Only the date of a deadline counts, and its hour is ignored.',
      ),
    },
    '/issues/{id}/assets': { post: one('addIssueAsset', 'Create an issue attachment') },
    '/issues/{id}': { get: one('getIssue', 'Get an issue') },
    '/machines': {
      get: one('machines', 'List virtual machines'),
      post: one('addMachine', 'Create a machine'),
    },
    '/machines/{id}/start': { post: one('boot', 'Start a machine') },
    '/networks': { get: one('networks', 'List local networks') },
    '/vlans': { get: one('vlans', 'List VLANs') },
    '/ttl': { get: one('expiry', 'Get the TTL') },
    '/x': { get: one('the', 'Get the issue of an issue', { tags: ['dcim'] }) },
    '/models': { get: one('models', 'Models') },
    '/v1/models/': { get: one('modelsV1', 'Models') },
    '/v2/models': { get: one('modelsV2', 'Models', { parameters: [parameter('page')] }) },
    '/archived/models': { get: one('archived', 'Models') },
    '/refunds': { post: one('addRefund', 'Create a refund', LOST) },
  },
  { tags: [{ name: 'dcim', description: 'Racks and cables.' }] },
);

async function serving(settings = {}) {
  const { call } = await serveApi(SPEC, { config: { mode: 'search' }, ...settings });
  return { call, search: async (query) => (await call('search_operations', { query })).json };
}

test.each([
  ['the', 'the'],
  ['get_issue', 'getIssue'],
  ['get /x', 'the'],
  ['modelsV1', 'modelsV1'],
  ['list virtual local area networks', 'vlans'],
  ['what is the time to live?', 'expiry'],
  ['cables', 'the'],
  ['Open an issue', 'addIssue'],
  ['I want to file a new issue', 'addIssue'],
  ['show open issues', 'listIssues'],
  ['start a machine', 'boot'],
])('"%s" finds %s first', async (query, name) => {
  expect((await (await serving()).search(query)).operations[0].name).toBe(name);
});

test('only routes of the same operation share a hit', async () => {
  const { operations, total } = await (await serving()).search('models');
  expect(Object.fromEntries(operations.map(({ name, alsoAt }) => [name, alsoAt]))).toStrictEqual({
    models: ['/v1/models/'],
    modelsV2: undefined,
    archived: undefined,
  });
  expect(total).toBe(3);
});

test('an operation that is left out is named, with a reason that shows no folder', async () => {
  const { search, call } = await serving();
  const reason = 'This operation is left out: $ref "gone.json#/Body" cannot be used.';
  expect(await search('refund')).toEqual({
    operations: [],
    total: 0,
    leftOut: [{ name: 'addRefund', route: 'POST /refunds', reason }],
  });
  expect((await call('write_operation', { name: 'addRefund' })).text).toContain(reason);
});

test.each([
  { readOnly: true },
  { exclude: { paths: ['/refunds'] } },
  { operations: { addRefund: { rolesPermitted: [] } } },
])('under %j an operation that is left out stays unnamed', async (settings) => {
  const { search, call } = await serving(settings);
  expect(await search('addRefund')).not.toHaveProperty('leftOut');
  expect((await call('describe_operation', { name: 'addRefund' })).text).toContain('not found');
});
