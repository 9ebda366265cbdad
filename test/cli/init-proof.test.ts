import { expect, test } from 'vitest';
import { documentOf, NOTES, startApi, withSchemes } from '../support/api.js';
import { run } from '../support/command.js';
import { configFlags } from '../support/folder.js';
import { html, initIn, startSite } from '../support/init.js';

const KEY = 'k3Vx8LmZ2tRb7KcW5nYd';
const WITH_KEY = ['--header', `X-Key: ${KEY}`];
const SCHEMES = { key: { type: 'apiKey', in: 'header', name: 'X-Key' } };
const guarded = ({ headers }) => (headers['x-key'] === KEY ? {} : { status: 401 });
const servedBy = (url, document = NOTES) => ({ body: { ...document, servers: [{ url }] } });
const reading = (...names) =>
  documentOf(Object.fromEntries(names.map((name) => [`/${name}`, { get: { operationId: name } }])));

test.each([
  ['answers a read', { '/v1/notes': guarded }, undefined, WITH_KEY],
  ['refuses a read', { '/v1/notes': guarded }, undefined, []],
  ['wants a login for everything', {}, { status: 401, body: '' }, []],
])("a server that %s takes the place of its maker's host", async (_, pages, otherwise, flags) => {
  const vendor = await startApi();
  const own = await startSite({ ...pages, '/a.json': servedBy(`${vendor.url}/v1`) }, otherwise);
  const { config, stdout } = await initIn({}, `${own.url}/a.json`, ...flags);
  expect([config.openapi.baseUrl, vendor.requests]).toEqual([`${own.url}/v1`, []]);
  expect(stdout).toContain(`will go to ${own.url}.`);
});

test.each([
  ['a file host', { status: 404 }],
  ['a bucket', { status: 403, body: '<Error/>' }],
  ['a docs site', html('<html></html>')],
])(
  "%s is not taken for the API, and the document's host is named but not asked",
  async (_, otherwise) => {
    const vendor = await startApi();
    const host = await startSite({ '/docs/a.json': servedBy(vendor.url) }, otherwise);
    const { config, stdout } = await initIn({}, `${host.url}/docs/a.json`, ...WITH_KEY);
    expect([config.openapi.baseUrl, vendor.requests]).toEqual([vendor.url, []]);
    expect(stdout).toContain(`has not been tried`);
    expect(stdout).toContain(`credentials will go to ${vendor.url}.`);
  },
);

test('with no read to try, a credential stays with the origin that it was given for', async () => {
  const vendor = await startApi();
  const writes = documentOf({ '/a': { post: {} } });
  const own = await startSite({ '/a.json': servedBy(vendor.url, writes) });
  const baseUrlWith = async (...flags) =>
    (await initIn({}, `${own.url}/a.json`, ...flags)).config.openapi.baseUrl;
  expect([await baseUrlWith(...WITH_KEY), await baseUrlWith()]).toEqual([own.url, vendor.url]);
});

test("a token URL on the maker's host moves too, and one elsewhere is named", async () => {
  const [vendor, provider] = [await startApi(), await startApi()];
  const scheme = ({ url }) => ({
    type: 'oauth2',
    flows: { password: { tokenUrl: `${url}/token` } },
  });
  const document = withSchemes(NOTES, { own: scheme(vendor), other: scheme(provider) });
  const own = await startSite({ '/notes': guarded, '/a.json': servedBy(vendor.url, document) });
  const { config, stdout } = await initIn({}, `${own.url}/a.json`);
  expect(config.openapi.credentials.own.tokenUrl).toBe(`${own.url}/token`);
  expect(stdout).toContain(`To sign in, credentials will go to ${provider.url}.`);
});

test.each([
  ['', '/rest'],
  ['/v1', '/rest/v1'],
])('where the server "%s" gives a 404, init finds the API at %s', async (server, path) => {
  const { url } = await startSite({ '/rest/a.json': servedBy(server), [`${path}/notes`]: {} });
  expect((await initIn({}, `${url}/rest/a.json`)).config.openapi.baseUrl).toBe(url + path);
});

test('the test is a read that needs the credential, and no redirect or feed', async () => {
  const elsewhere = await startApi();
  const { url } = await startSite({
    '/a.json': { body: reading('away', 'endless', 'open', 'closed') },
    '/away': { status: 302, headers: { location: elsewhere.url } },
    '/endless': (_, response) => {
      response.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: 1\n\n');
      return null;
    },
    '/open': {},
    '/closed': guarded,
  });
  const { config, stdout } = await initIn({}, `${url}/a.json`, ...WITH_KEY);
  expect([config.tests[0].tool, elsewhere.requests]).toEqual(['closed', []]);
  expect(stdout).toContain('with your credential, and not without');
});

test.each([
  [{ status: 401 }, 'it refuses your credential'],
  [{}, 'a wrong one may pass'],
  [{ status: 404 }, 'it gets HTTP 404'],
  [{ status: 302, headers: { location: '/login' } }, 'there is no test'],
])('where the only read gets %j, init says that %s', async (answer, words) => {
  const { url } = await startSite({ '/a.json': { body: NOTES }, '/notes': answer });
  expect((await initIn({}, `${url}/a.json`, ...WITH_KEY)).stdout).toContain(words);
});

test('from a file with no --base-url nothing is sent, and the test is no health check, feed, redirect or action', async () => {
  const api = await startApi();
  const document = withSchemes(reading('health', 'events', 'reload', 'away', 'pets'), SCHEMES);
  document.paths['/away'].get.responses = { 302: {} };
  const files = { 'a.json': { ...document, servers: [{ url: api.url }], security: [{ key: [] }] } };
  const { config } = await initIn(files, 'a.json');
  expect([config.tests[0].tool, api.requests]).toEqual(['pets', []]);
});

test("a secret in the base URL's query goes to .env, and still reaches the API", async () => {
  const api = await startApi();
  const query = `sv=2024&sig=${KEY}%2F%2B%3D`;
  const files = { 'a.json': servedBy('/v1').body };
  const { run, read, stdout } = await initIn(files, 'a.json', '--base-url', `${api.url}?${query}`);
  const dryRun = await run('call', 'listNotes', '--dry-run');
  expect(stdout + read('mcp.config.yaml') + dryRun.stdout).not.toContain(KEY);
  api.requests.length = 0;
  await run('test');
  expect(api.requests).toMatchObject([{ url: `/v1/notes?${query}` }]);
});

test('a scheme that a --header fills is not asked for again', async () => {
  const { url } = await startSite({
    '/a.json': { body: withSchemes(NOTES, SCHEMES) },
    '/notes': guarded,
  });
  const { stdout, run } = await initIn({}, `${url}/a.json`, ...WITH_KEY);
  expect(stdout).not.toContain('set the secrets');
  expect((await run('test')).code).toBe(0);
});

test('a scheme of the auth type awsS3 is signed', async () => {
  const api = await startApi();
  const hmac = { type: 'apiKey', name: 'Authorization', 'x-amazon-apigateway-authtype': 'awsS3' };
  const files = { 'a.json': withSchemes(NOTES, { hmac }) };
  const { cwd } = await initIn(files, 'a.json', '--base-url', api.url);
  const env = {
    AWS_ACCESS_KEY_ID: 'AKID7C41',
    AWS_SECRET_ACCESS_KEY: KEY,
    AWS_REGION: 'eu-west-1',
  };
  api.requests.length = 0;
  await run(['test'], { cwd, env });
  expect(api.requests[0].headers.authorization).toMatch(/^AWS4-HMAC-SHA256 .*\/s3\//);
});

test('after init, a 401 names the variable that is empty', async () => {
  const api = await startApi(guarded);
  const files = { 'a.json': withSchemes(NOTES, SCHEMES) };
  const { run } = await initIn(files, 'a.json', '--base-url', api.url);
  const { stdout, stderr } = await run('call', 'listNotes');
  expect(stdout + stderr).toContain('TEST_KEY');
});

test("a 401 names a header's variable that is empty", async () => {
  const api = await startApi(guarded);
  const openapi = { spec: NOTES, baseUrl: api.url, headers: { 'X-Key': '${NOTES_KEY:-}' } };
  const { stdout, stderr } = await run(['call', 'listNotes', ...configFlags({ openapi })]);
  expect(stdout + stderr).toContain('Set NOTES_KEY.');
});
