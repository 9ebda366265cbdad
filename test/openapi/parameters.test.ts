import { expect, test } from 'vitest';
import { bodyOf, documentOf, NOWHERE, parameter, sentTo } from '../support/api.js';
import { serveApi } from '../support/in-process.js';
import { loadTools } from '../support/load.js';

const LOST = { $ref: '#/nowhere' };
const having = (lost, method = 'get', path = '/notes', more = {}) =>
  documentOf({
    [path]: { [method]: { operationId: 'run', parameters: [lost, parameter('q')], ...more } },
  });

test.each([LOST, { $ref: `${NOWHERE}/sort.yaml` }, parameter('x', 'moon'), { name: 'x' }])(
  'a read is served without the parameter %j, with a warning',
  async (lost) => {
    const { api, call } = await serveApi(having(lost));
    await call('run', { q: 'a' });
    expect(sentTo(api)).toEqual(['GET /notes?q=a']);
    expect((await loadTools({ spec: having(lost) })).warnings).toEqual([
      expect.stringContaining('parameter is left out'),
    ]);
  },
);

test.each([
  [0, having(LOST, 'delete')],
  [0, having(LOST, 'patch', '/notes', { requestBody: bodyOf({}) })],
  [0, having(LOST, 'post', '/notes/purge')],
  [0, having(LOST, 'delete', '/notes/{id}/tags')],
  [1, having({ $ref: '#/parameters/id' }, 'delete', '/notes/{id}/tags')],
  [1, having(LOST, 'delete', '/notes/{id}')],
  [1, having(LOST, 'post', '/notes', { requestBody: bodyOf({}) })],
])('a write is left out where the lost parameter may be its filter: %#', async (count, spec) => {
  expect((await loadTools({ spec })).tools).toHaveLength(count);
});

test('no call goes out without a fixed value that may be for the lost parameter', async () => {
  const { api, call } = await serveApi(having(LOST), {
    operations: { run: { fixed: { tenant: 'a' } } },
  });
  expect((await call('run')).text).toContain('fixes "tenant"');
  expect(api.requests).toEqual([]);
});
