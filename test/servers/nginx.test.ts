// With a path in proxy_pass, nginx decodes a request's path and resolves it before it passes it on.

import Fastify from 'fastify';
import { beforeAll, expect, test } from 'vitest';
import { documentOf, freePort, parameter } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { launch, WAYS } from '../support/clients.js';
import { configFlags } from '../support/folder.js';
import { startNginx } from './programs.js';

const OPEN = ['GET /notes/{id}', 'PUT /notes/{id}', 'DELETE /notes/{id}'];
const CLOSED = [
  'GET /notes',
  'DELETE /notes',
  'GET /notes/export',
  'DELETE /notes/all',
  'GET /notes/{id}/history',
  ...['GET', 'PUT', 'DELETE'].map((method) => `${method} /users/{id}`),
];
const TARGETS = [
  '',
  'all',
  'ALL',
  'export',
  '7/history',
  '../users/7',
  '../../api/users/7',
  'x/../all',
  'x/..',
];
const VALUES = [
  ...new Set(
    TARGETS.flatMap((to) => [
      ...['', '/', './', '//', 'x/../'].flatMap((before) =>
        ['', '/', '/.', '?a', '#a', ';a'].map((after) => before + to + after),
      ),
      encodeURIComponent(to),
      to.replaceAll('/', '\\'),
    ]),
  ),
];

const reached = [];
let baseUrl;

beforeAll(async () => {
  const routerOptions = {
    caseSensitive: false,
    ignoreTrailingSlash: true,
    useSemicolonDelimiter: true,
  };
  const app = Fastify({ routerOptions });
  for (const route of [...OPEN, ...CLOSED]) {
    const [method, path] = route.split(' ');
    const handler = async () => reached.push(route);
    app.route({ method, url: `/v1${path.replace('{id}', ':id')}`, handler });
  }
  const upstream = await app.listen({ host: '127.0.0.1', port: 0 });
  later(() => app.close());

  const port = await freePort();
  await startNginx(port, `location /api/ { proxy_pass ${upstream}/v1/; }`);
  baseUrl = `http://127.0.0.1:${port}/api`;
});

async function routesReachedWith(settings) {
  const paths = {};
  for (const route of [...OPEN, ...CLOSED]) {
    const [method, path] = route.split(' ');
    const parameters = path.includes('{') ? [parameter('id', 'path')] : [];
    paths[path] = { ...paths[path], [method.toLowerCase()]: { parameters } };
  }
  const openapi = { spec: documentOf(paths), baseUrl, ...settings };
  const { call } = await launch(
    WAYS[0],
    configFlags({ openapi, access: { local: { roles: ['staff'] } } }),
  );
  for (const id of VALUES) {
    await Promise.all(['get', 'put', 'delete'].map((verb) => call(`${verb}_notes_id`, { id })));
  }
  return [...new Set(reached.splice(0))].sort();
}

test('where nothing is restricted, these values do reach other operations', async () => {
  expect(await routesReachedWith({})).toEqual(
    expect.arrayContaining(['DELETE /notes/all', 'GET /notes/{id}/history', 'GET /users/{id}']),
  );
});

test.each([
  ['include', { include: { operations: OPEN } }],
  ['exclude', { exclude: { operations: CLOSED } }],
  [
    'roles',
    {
      operations: Object.fromEntries(CLOSED.map((route) => [route, { rolesPermitted: ['admin'] }])),
    },
  ],
])('no value reaches an operation that is closed by %s', async (_, settings) => {
  expect(await routesReachedWith(settings)).toEqual(OPEN.toSorted());
});
