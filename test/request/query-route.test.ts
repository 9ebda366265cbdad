import { expect, test } from 'vitest';
import { documentOf, parameter, sentTo, startApi } from '../support/api.js';
import { serve } from '../support/in-process.js';

const parameters = [
  parameter('id', 'path', { type: 'string' }, { allowReserved: true }),
  parameter('more', 'query', { type: 'object' }),
];
const spec = documentOf({
  '/notes/{id}': { get: { operationId: 'read', parameters } },
  '/notes/secret': { get: { operationId: 'closed' } },
});

async function sent(base, args) {
  const api = await startApi();
  const { call } = await serve({
    openapi: { spec, baseUrl: api.url + base, exclude: { operations: ['closed'] } },
  });
  await call('read', args);
  return sentTo(api);
}

test.each([
  ['/index.php?/api/v2', '/index.php?/api/v2/notes/a%26b&n=1'],
  ['/index.php?/', '/index.php?/notes/a%26b&n=1'],
  ['/?v=1&rest_route=/wp/v2/', '/?v=1&rest_route=/wp/v2/notes/a%26b&n=1'],
  ['/api?sig=/x', '/api/notes/a&b?sig=/x&n=1'],
])('under the base URL %s a call goes to %s', async (base, target) => {
  expect(await sent(base, { id: 'a&b', more: { n: 1 } })).toEqual([`GET ${target}`]);
});

test.each([
  ['/index.php?/api', { id: 'secret' }],
  ['/?r=/api', { id: 'secret' }],
  ['/?r=/api', { id: 'a', more: { r: '/admin' } }],
])('no argument leads to another route under %s: %j', async (base, args) => {
  expect(await sent(base, args)).toEqual([]);
});
