import { posix } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { documentOf, parameter, sentTo, startApi } from '../../support/api.js';
import { ACCEPT, serve, serveApi, working } from '../../support/in-process.js';

const STAFF = { access: { local: { roles: ['staff'] } } };
const ADMINS = { rolesPermitted: ['admin'] };

/** From `{ getNote: 'GET /notes/{id}' }`. */
function routes(named) {
  const paths = {};
  for (const [operationId, route] of Object.entries(named)) {
    const [method, path] = route.split(' ');
    const names = path.match(/(?<=\{)\w+/g) ?? [];
    const parameters = [...names.map((name) => parameter(name, 'path')), parameter('tenant')];
    paths[path] = { ...paths[path], [method.toLowerCase()]: { operationId, parameters } };
  }
  return documentOf(paths);
}

const NOTES = routes({
  getNote: 'GET /notes/{id}',
  putNote: 'PUT /notes/{id}',
  deleteNote: 'DELETE /notes/{id}',
  purge: 'DELETE /notes/all',
  exportNotes: 'GET /notes/export',
  listNotes: 'GET /notes/',
  history: 'GET /notes/{id}/history',
  getUser: 'GET /users/{id}',
  getMe: 'GET /users/me',
  getFile: 'GET /files/{path+}',
  getLock: 'GET /files/{name}/lock',
  getReport: 'GET /reports/{id}.json',
  getPage: 'GET /reports/{id}',
  getBucket: 'GET /buckets/{name}',
  getAcl: 'GET /buckets/{name}#acl',
});
const forAdmins = (...names) => ({
  operations: Object.fromEntries(names.map((name) => [name, ADMINS])),
});

async function callWith(settings, tool, args) {
  const served = await serveApi(NOTES, { ...settings, config: { ...STAFF, ...settings.config } });
  return { ...(await served.call(tool, args)), sent: sentTo(served.api) };
}

test.each([
  ['a role', forAdmins('exportNotes'), 'getNote', { id: 'export' }],
  ['a redact', { operations: { exportNotes: { redact: ['pin'] } } }, 'getNote', { id: 'export' }],
  ['a role, in another case', forAdmins('exportNotes'), 'getNote', { id: 'EXPORT' }],
  ['a role, encoded twice', forAdmins('exportNotes'), 'getNote', { id: '%65xport' }],
  ['a role, with a format', forAdmins('exportNotes'), 'getNote', { id: 'export.json' }],
  ['a role, with a path parameter', forAdmins('exportNotes'), 'getNote', { id: 'export;a=1' }],
  ['a role, behind a dot', forAdmins('exportNotes'), 'getNote', { id: './export/' }],
  ['a role, behind a slash', forAdmins('history'), 'getNote', { id: '7/history' }],
  ['a role, behind a backslash', forAdmins('history'), 'getNote', { id: '7\\history' }],
  ['a role, by nothing but a slash', forAdmins('listNotes'), 'getNote', { id: '/' }],
  ['a role, from a catch-all', forAdmins('getLock'), 'getFile', { path: 'a/lock' }],
  ['a role, by a suffix', forAdmins('getReport'), 'getPage', { id: '7.json' }],
  ['exclude', { exclude: { operations: ['purge'] } }, 'deleteNote', { id: 'all' }],
  ['include', { include: { paths: ['/notes/**'] } }, 'getNote', { id: '../users/7' }],
  [
    'readOnly',
    { readOnly: true, operations: { exportNotes: { annotations: { readOnlyHint: false } } } },
    'getNote',
    { id: 'export' },
  ],
  [
    'fixed',
    { operations: { exportNotes: { fixed: { tenant: 'a' } } } },
    'getNote',
    { id: 'export' },
  ],
  [
    'approval',
    {
      operations: { deleteNote: { annotations: { destructiveHint: false } } },
      config: { confirm: 'destructive' },
    },
    'deleteNote',
    { id: 'all' },
  ],
])('a path value does not get around %s', async (_, settings, tool, args) => {
  expect(await callWith(settings, tool, args)).toMatchObject({
    isError: true,
    text: expect.stringContaining('That request was not sent'),
    sent: [],
  });
});

test.each([
  ['fits no other route', forAdmins('history'), 'putNote', { id: 'a/b' }, 'PUT /notes/a%2Fb'],
  ['spells an open route', forAdmins('history'), 'getNote', { id: 'export' }, 'GET /notes/export'],
  ['is the more literal', forAdmins('getUser'), 'getMe', {}, 'GET /users/me'],
  ['has its own suffix', forAdmins('getPage'), 'getReport', { id: '7' }, 'GET /reports/7.json'],
  ['is inside a catch-all', forAdmins('getFile'), 'getLock', { name: 'a' }, 'GET /files/a/lock'],
  ['has the very same route', forAdmins('getAcl'), 'getBucket', { name: 'a' }, 'GET /buckets/a'],
  ['has another method', forAdmins('purge'), 'getNote', { id: 'all' }, 'GET /notes/all'],
  ['meets no restriction', {}, 'putNote', { id: 'a/b/../c' }, 'PUT /notes/a%2Fb%2F..%2Fc'],
])('a request that %s goes out', async (_, settings, tool, args, line) => {
  expect((await callWith(settings, tool, args)).sent).toEqual([line]);
});

test.each(['../users/7', 'a/../..', 'a/..', 'a\\..\\..\\b', '%2e%2e/b', '..;/b'])(
  'with no restriction, a write still does not climb out of its value by %s',
  async (id) => {
    expect(await callWith({}, 'deleteNote', { id })).toMatchObject({ isError: true, sent: [] });
  },
);

test('a refusal does not name an operation that is closed to the caller', async () => {
  const { text } = await callWith(forAdmins('exportNotes'), 'getNote', { id: 'export' });
  expect(text).not.toContain('exportNotes');
});

test('the same value goes out for a caller who has the role, under a base path too', async () => {
  const api = await startApi();
  for (const role of ['staff', 'admin']) {
    const openapi = { spec: NOTES, baseUrl: `${api.url}/v1/`, ...forAdmins('exportNotes') };
    const { call } = await serve({ openapi, access: { local: { roles: [role] } } });
    await call('getNote', { id: 'export', tenant: role });
  }
  expect(sentTo(api)).toEqual(['GET /v1/notes/export?tenant=admin']);
});

test.each([
  ['a next page', { body: { items: ['mine'], next: '/users/1' } }],
  ['a redirect', { status: 302, headers: { location: '/users/1' } }],
])('%s does not lead to a closed operation', async (_, first) => {
  const settings = { ...forAdmins('getUser'), answer: () => first };
  expect(await callWith(settings, 'getNote', { id: '7', _pages: 2 })).toMatchObject({
    all: expect.stringContaining('not open to this call'),
    sent: ['GET /notes/7'],
  });
});

describe.each([
  ['search', 'write_operation', { name: 'deleteNote', arguments: { id: 'all' } }],
  ['code', 'write_script', { code: "await api.deleteNote({ id: 'all' })" }],
  ['all', 'work', {}],
])('in mode %s', (mode, tool, args) => {
  test(`${tool} is guarded too`, async () => {
    const extraTools = working((_, { callTool }) => callTool('deleteNote', { id: 'all' }));
    const settings = { ...forAdmins('purge'), config: { mode, extraTools, confirm: 'writes' } };
    expect(await callWith({ ...settings, onElicit: () => ACCEPT }, tool, args)).toMatchObject({
      all: expect.stringContaining('not open to this call'),
      sent: [],
    });
  });
});

test('no request arrives on a closed route, however the server reads its path', async () => {
  const WORDS = ['a', 'b', 'all'];
  const template = fc.array(fc.constantFrom(...WORDS, '*', '*'), { minLength: 1, maxLength: 3 });
  const operation = fc.record({
    template,
    restriction: fc.constantFrom('none', 'none', 'role', 'exclude', 'fixed'),
  });
  const value = fc
    .array(fc.constantFrom(...WORDS, 'ALL', 'x', '/', '/', '.', '..', '%2F', '\\'), {
      minLength: 1,
      maxLength: 4,
    })
    .map((pieces) => pieces.join(''));
  const decoded = (path) => posix.normalize(decodeURIComponent(path).replaceAll('\\', '/'));
  const readers = [(path) => path, decoded, (path) => decoded(path).toLowerCase()];
  /** As most routers do: from the left, a literal before a variable. */
  const routeOf = (operations, path) => {
    const segments = path.split('/').filter(Boolean);
    const rank = (one) => one.template.map((word) => Number(word === '*')).join('');
    return operations
      .filter(({ template }) => template.length === segments.length)
      .filter(({ template }) => template.every((word, at) => word === '*' || word === segments[at]))
      .sort((one, other) => rank(one).localeCompare(rank(other)))[0];
  };
  const api = await startApi();
  const counts = { sent: 0, refused: 0 };

  const holds = async (operations, values) => {
    const named = (wanted) =>
      operations.flatMap(({ restriction }, index) => (restriction === wanted ? `op${index}` : []));
    const pathOf = ({ template }) =>
      template.map((word, at) => (word === '*' ? `{p${at}}` : word)).join('/');
    const openapi = {
      spec: routes(
        Object.fromEntries(operations.map((one, at) => [`op${at}`, `GET /${pathOf(one)}`])),
      ),
      baseUrl: api.url,
      exclude: { operations: named('exclude') },
      operations: Object.fromEntries([
        ...named('role').map((name) => [name, ADMINS]),
        ...named('fixed').map((name) => [name, { fixed: { tenant: 'ours' } }]),
      ]),
    };
    const { call, server } = await serve({ openapi, ...STAFF });
    for (const [index, own] of operations.entries()) {
      for (const given of own.restriction === 'none' ? values : []) {
        const args = own.template.flatMap((word, at) =>
          word === '*' ? [[`p${at}`, given[at]]] : [],
        );
        const { isError } = await call(`op${index}`, Object.fromEntries(args));
        counts[isError ? 'refused' : 'sent']++;
        const reached = api.requests
          .splice(0)
          .flatMap(({ url }) => readers.map((read) => routeOf(operations, read(url))));
        expect(reached.filter((one) => one && one.restriction !== 'none')).toEqual([]);
      }
    }
    await server.close();
  };
  await fc.assert(
    fc.asyncProperty(
      fc.uniqueArray(operation, {
        selector: (one) => String(one.template),
        minLength: 4,
        maxLength: 9,
      }),
      fc.array(fc.tuple(value, value, value), { minLength: 8, maxLength: 8 }),
      holds,
    ),
    { numRuns: 50 },
  );
  expect(Math.min(counts.sent, counts.refused)).toBeGreaterThan(100);
});
