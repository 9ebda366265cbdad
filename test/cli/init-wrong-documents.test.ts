// What `init` makes of the documents and servers of real products.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { documentOf, NOTES, NOWHERE, startApi, withSchemes } from '../support/api.js';
import { run } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { html, initIn, startSite } from '../support/init.js';

const KEY = 'k3Vx8LmZ2tRb7KcW5nYd';
const WITH_KEY = ['--header', `X-Key: ${KEY}`];
const reading = (paths) => documentOf(Object.fromEntries(paths.map((path) => [path, { get: {} }])));
const fromFile = (document, url = NOWHERE, ...flags) =>
  initIn({ 'a.json': document }, 'a.json', '--base-url', url, ...flags);

test.each(['/openapi/v2', '/docs/openapi', '/api/v1/_openapi'])(
  'a document at %s is found',
  async (path) => {
    const { url } = await startSite({ [path]: { body: NOTES } });
    expect((await initIn({}, url)).config.openapi.spec).toBe(url + path);
  },
);

test.each([405, 403])(
  'a base URL where a read succeeds wins over one where it gets %i',
  async (status) => {
    const { url } = await startSite({
      '/v1/sys/spec': { body: reading(['/a']) },
      '/v1/sys/a': { status, body: {} },
      '/v1/a': {},
    });
    expect((await initIn({}, `${url}/v1/sys/spec`)).config.openapi.baseUrl).toBe(`${url}/v1`);
  },
);

test.each([
  ['is kept where all below it wants a login', '/api', { status: 404 }, '/api'],
  ['is kept where the whole server wants a login', '/api', { status: 401 }, '/api'],
  ['is dropped where it is a web page', '/page', { status: 401 }, ''],
  ['is dropped where the reads are not below it', '/other', { status: 404 }, ''],
])('the path of an address above which the document lies %s', async (_, path, otherwise, kept) => {
  const pages = { '/openapi.json': { body: reading(['/a']) }, '/page': html('<html></html>') };
  const { url } = await startApi(
    ({ url }) => pages[url] ?? (url.startsWith('/api') ? { status: 401 } : otherwise),
  );
  expect((await initIn({}, url + path)).config.openapi.baseUrl).toBe(url + kept);
});

test("the test is a read that the credential passes, behind many of an admin's", async () => {
  const admins = Array.from({ length: 30 }, (_, index) => `/admin/a${index}`);
  const { url } = await startApi(({ url, headers }) =>
    url === '/posts' && headers['x-key'] ? {} : { status: 401 },
  );
  const { config } = await fromFile(reading([...admins, '/posts']), url, ...WITH_KEY);
  expect(config.tests[0].tool).toBe('get_posts');
});

test('a server that is down leaves the test untried', async () => {
  const { config, stdout } = await fromFile(reading(['/a']));
  expect(config.tests[0].tool).toBe('get_a');
  expect(stdout).toContain('does not answer. The test, get_a, has not been tried.');
});

test('a POST is suggested as a read only by its leading verb, and with no sign of a write', async () => {
  const posts = [
    { summary: 'Create a saved query' },
    { operationId: 'read_flows', summary: 'Read Flows' },
    { operationId: 'read_all', summary: 'Mark all as read' },
    { operationId: 'collection_get', summary: 'Get records' },
    { operationId: 'ListTables' },
    { operationId: 'ListQueues' },
    { operationId: 'getOrMakeUser' },
    { operationId: 'queryDelete' },
    { summary: 'Return a deposit' },
    { summary: 'Retrieve an answer', description: 'Starts a job.' },
    { operationId: 'GetSessionToken' },
    { operationId: 'searchJob', responses: { 201: { description: 'Made.' } } },
  ];
  const { read } = await fromFile(
    documentOf(Object.fromEntries(posts.map((post, index) => [`/p${index}`, { post }]))),
  );
  expect(read('mcp.config.yaml')).toContain(
    'operations: ["read_flows","collection_get","List*"] }',
  );
});

test.each([
  ['API tokens must be prepended with "token" followed by a space.', KEY, `token ${KEY}`],
  ['Token-based authentication with required prefix "Token"', `Token ${KEY}`, `Token ${KEY}`],
  ['Send `ApiKey <your-key>`', KEY, `ApiKey ${KEY}`],
  ['Bearer Token authentication', KEY, `Bearer ${KEY}`],
  ['Bearer Token authentication', '', undefined],
  ['API Key - Acme {token}', KEY, `Acme ${KEY}`],
  ['The token from your "Account settings"', KEY, KEY],
])('a key that is described as %j and set to %j goes as %j', async (description, key, sent) => {
  const api = await startApi();
  const scheme = { type: 'apiKey', in: 'header', name: 'Authorization', description };
  const { cwd, read, run } = await fromFile(withSchemes(NOTES, { key: scheme }), api.url);
  writeFileSync(join(cwd, '.env'), read('.env.example').replace(/=$/m, `=${key}`));
  expect((await run('call', 'listNotes')).code).toBe(0);
  expect(api.requests.at(-1).headers.authorization).toBe(sent);
});

test("FastAPI's names are made short, in the test too", async () => {
  const paths = [...'abcdefghij'].map((one) => [
    `/${one}`,
    { get: { operationId: `read_${one}_${one}_get` } },
  ]);
  const { config, run } = await fromFile(
    documentOf(Object.fromEntries(paths)),
    (await startApi()).url,
  );
  expect([config.openapi.names, config.tests[0].tool]).toEqual(['short', 'read_a']);
  expect((await run('test')).code).toBe(0);
});

test('a document with no operations is refused', async () => {
  const { url } = await startSite({ '/a.json': { body: documentOf({}) } });
  const cwd = folderWith();
  const { code, stderr } = await run(['init', `${url}/a.json`], { cwd });
  expect([code > 0, readdirSync(cwd)]).toEqual([true, []]);
  expect(stderr).toMatch(/no operations.*--header/);
});

test.each([
  ['', `?v=1&token=${KEY}%2B`],
  [`me:${KEY}%40@`, ''],
  [`${KEY}@`, ''],
])("a secret in the document's URL, as in %j %j, goes to .env", async (user, query) => {
  const api = await startApi(({ url }) => ({ body: url.startsWith('/a.json') ? NOTES : {} }));
  const { read, run, stdout } = await initIn(
    {},
    `${api.url.replace('//', `//${user}`)}/a.json${query}`,
  );
  expect(read('mcp.config.yaml') + stdout).not.toContain(KEY);
  expect((await run('list', '--no-cache')).code).toBe(0);
  const [first, last] = [api.requests[0], api.requests.at(-1)];
  expect([last.url, last.headers.authorization]).toEqual([first.url, first.headers.authorization]);
});

test('--ca is named where it lacks, and goes into the config', async () => {
  const cwd = folderWith();
  const words =
    'req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out ca.pem -subj /CN=a -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', words.split(' '), { cwd, stdio: 'ignore' });
  const [cert, key] = ['ca.pem', 'key.pem'].map((name) => readFileSync(join(cwd, name), 'utf8'));
  const { url } = await startApi(() => ({ body: NOTES }), { cert, key });
  expect((await run(['init', `${url}/a.json`], { cwd })).stderr).toContain('--ca FILE');
  const made = await initIn({ 'ca.pem': cert }, `${url}/a.json`, '--ca', 'ca.pem');
  expect(made.config.openapi.tls).toEqual({ ca: './ca.pem' });
  expect(made.stdout).toContain('it answers');
  expect((await made.run('test')).code).toBe(0);
});
