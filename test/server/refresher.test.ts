import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { OpenAPIServer } from '../../src/index.js';
import { documentOf, NOWHERE, startApi } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { launch, WAYS } from '../support/clients.js';
import { configFlags, folderWith } from '../support/folder.js';
import { connectTo, NO_ARGUMENTS, serve } from '../support/in-process.js';
import { startQuirky } from '../support/quirky-provider.js';

const having = (...names) => ({
  ...documentOf(
    Object.fromEntries(names.map((name) => [`/${name}`, { get: { operationId: name } }])),
  ),
  components: { securitySchemes: { oauth: { type: 'oauth2', flows: {} } } },
});
const extraTools = [
  { name: 'mine', ...NO_ARGUMENTS, handler: { type: 'http', config: { url: NOWHERE } } },
];

/** A server in this process, with all that it has complained of. */
async function serving(spec, settings = {}, { watch = false } = {}) {
  const warnings = [];
  const server = new OpenAPIServer(
    { log: { level: 'silent' }, openapi: { spec, baseUrl: NOWHERE, ...settings }, extraTools },
    {
      directory: folderWith(),
      secrets: [],
      locate: (problem) => problem,
      onWarning: ({ message }) => warnings.push(message),
      watch,
    },
  );
  later(() => server.close());
  const failed = ({ message }) => ({ names: async () => [], complaints: () => message });
  return connectTo(server).then(
    ({ names }) => ({ names, complaints: () => warnings.join() }),
    failed,
  );
}

/** A server whose document is `state.document`, and needs a login that the user has just made. */
async function behindLogin(state, settings = {}) {
  const { configured } = await startQuirky();
  const { url } = await startApi(({ headers }) =>
    headers.authorization ? { body: state.document } : { status: 401 },
  );
  const config = configured({}, { spec: `${url}/spec`, baseUrl: url, ...settings }, { extraTools });
  const server = await config.serve();
  await fetch(/http:\S+/.exec((await server.call('log_in')).text)[0]);
  return server;
}

/** Each way gives a server at which `document` has arrived. `before` is its list until then. */
const ARRIVALS = [
  { way: 'start', before: [], arrive: (document) => serving(document) },
  {
    way: 'login',
    before: ['log_in', 'mine'],
    async arrive(document) {
      const { names, call } = await behindLogin({ document });
      return { names, complaints: async () => (await call('log_in')).text };
    },
  },
  {
    way: 'timer',
    before: ['old', 'mine'],
    async arrive(document) {
      let body = having('old');
      const { url } = await startApi(() => ({ body }));
      const server = await serving(`${url}/spec`, { refreshSeconds: 0.1 });
      body = document;
      return server;
    },
  },
  {
    way: 'watch',
    before: ['old', 'mine'],
    async arrive(document) {
      const path = join(folderWith({ 'spec.json': having('old') }), 'spec.json');
      const server = await serving(path, {}, { watch: true });
      writeFileSync(path, JSON.stringify(document));
      return server;
    },
  },
];

describe.each(ARRIVALS)('a document that arrives by $way', ({ arrive, before }) => {
  test("is listed ahead of the user's own tools", async () => {
    const { names } = await arrive(having('one', 'two'));
    await expect.poll(names).toEqual(['one', 'two', 'mine']);
  });

  test.each([
    ['takes the name of a handler', having('one', 'mine'), "'mine' already exists"],
    ['is not OpenAPI', { hello: 'world' }, 'OpenAPI'],
  ])('changes nothing if it %s', async (_fault, document, reason) => {
    const { names, complaints } = await arrive(document);
    await expect.poll(complaints).toContain(reason);
    expect(await names()).toEqual(before);
  });
});

test.each([
  ['accepted', having('one')],
  ['refused', having('mine')],
])('refreshSeconds holds for a document that was %s after a login', async (_outcome, document) => {
  const state = { document };
  const { names, call } = await behindLogin(state, { refreshSeconds: 0.1 });
  await expect
    .poll(async () => (await names()).includes('one') || /exists/.test((await call('log_in')).text))
    .toBe(true);
  state.document = having('two');
  await expect.poll(names).toEqual(['two', 'mine']);
});

test('a login brings its document while that of another API cannot be had', async () => {
  const { url: issuer, api, env } = await startQuirky();
  let answer = { body: having('other') };
  const other = await startApi(() => answer);
  const oauth = { clientId: 'me', flow: 'authorizationCode', issuer };
  const openapi = [
    { spec: `${api.url}/spec`, baseUrl: api.url, credentials: { oauth } },
    { spec: `${other.url}/spec`, baseUrl: other.url },
  ];
  const { names, call } = await launch(WAYS[0], configFlags({ openapi }), { env });
  answer = { status: 404 };
  await fetch(/http:\S+/.exec((await call('log_in')).text)[0]);
  await expect.poll(names).toEqual(['listNotes', 'addNote', 'deleteNote', 'other']);
});

test("an API's timer does not read the document of another", async () => {
  const { url, requests } = await startApi(({ url: path }) => ({ body: having(path.slice(1)) }));
  const openapi = [
    { spec: `${url}/timed`, baseUrl: url, refreshSeconds: 0.1 },
    { spec: `${url}/slow`, baseUrl: url, refreshSeconds: 600 },
    { spec: `${url}/still`, baseUrl: url },
  ];
  await serve({ openapi });
  await expect.poll(() => requests.length).toBeGreaterThan(5);
  expect(requests.filter((request) => request.url !== '/timed')).toHaveLength(2);
});
