import { expect, test, vi } from 'vitest';
import { startApi } from '../support/api.js';
import { selfSigned } from '../support/certificate.js';
import { later } from '../support/cleanup.js';
import { HOUR, MINUTE, moveClock, startSite } from '../support/connector.js';
import { browserOf, hostOf, officialHost, REDIRECT } from '../support/sign-in.js';

const { pem } = selfSigned();

/** A site, and a host whose document is on loopback. A test may change `served`. */
async function start(settingFor = (origin): unknown => [origin]) {
  const served = { fields: {}, answer: {}, isSilent: false };
  const publisher = await startApi(() => {
    const body = {
      client_id: id,
      client_name: 'Desk',
      redirect_uris: [REDIRECT],
      ...served.fields,
    };
    return served.isSilent ? null : { body, ...served.answer };
  }, pem);
  const id = `${publisher.url}/desk.json`;
  const connected = vi.fn();
  publisher.server.on('connection', connected);
  const site = await startSite(['key'], ({ access }) => {
    access.login.clientDocuments = settingFor(publisher.url);
  });
  // Node 20 cannot be given a CA once it runs.
  vi.stubEnv('NODE_TLS_REJECT_UNAUTHORIZED', '0');
  later(() => vi.unstubAllEnvs());
  const host = await hostOf(site);
  host.client.client_id = id;
  const open = (client_id = id, more = {}) =>
    browserOf(site, 'ana').open(host.url({ client_id, ...more }));
  return { site, host, id, served, publisher, connected, open };
}

test.each([2025, 2026])('the official %i client signs in by its document', async (era) => {
  const { site, id } = await start();
  const ana = await officialHost(site, 'ana', era, { clientMetadataUrl: id });
  expect(ana.kept.get('clientInformation').client_id).toBe(id);
  expect((await ana.call('loans')).json.person).toBe('ana');
});

test('a document is fetched at authorize alone', async () => {
  const { site, host, served, publisher, open } = await start();
  served.answer = { headers: { 'cache-control': 'no-store' } };
  const ana = browserOf(site, 'ana');
  const end = await ana.allow(host.url({ client_id: host.client.client_id }));
  const tokens = await host.refresh(await host.redeem(end));
  expect(await site.statusOf(tokens.access_token)).toBe(200);
  await host.revoke(tokens.refresh_token);
  expect([await site.statusOf(tokens.access_token), publisher.requests.length]).toEqual([401, 1]);
  await open();
  expect(publisher.requests).toHaveLength(2);
});

test("one document's client cannot redeem another's code", async () => {
  const { site, host, id } = await start();
  const end = await browserOf(site, 'ana').allow(host.url({ client_id: id }));
  expect((await host.redeem(end, { client_id: `${id}2` })).error).toBe('invalid_grant');
});

test.each([
  ['any public address is asked', true, 503],
  ['another origin is listed', ['https://127.0.0.1:1'], 400],
  ['documents are off', undefined, 400],
])('a client_id on loopback gets no connection where %s', async (_, setting, status) => {
  const { id, connected, open } = await start(() => setting);
  for (const name of ['127.0.0.1', 'localhost', '2130706433', '[::ffff:127.0.0.1]'])
    expect((await open(id.replace('127.0.0.1', name))).status).toBe(status);
  expect(connected).not.toHaveBeenCalled();
});

test.each([
  [true, true],
  [undefined, undefined],
])('with clientDocuments %s, the metadata says %s of them', async (setting, flag) => {
  const { site } = await start(() => setting);
  const response = await site.fetch(`${site.origin}/.well-known/oauth-authorization-server`);
  expect((await response.json()).client_id_metadata_document_supported).toBe(flag);
});

test('a client_id that is no plain https URL with a path is not fetched', async () => {
  const { id, publisher, connected, open } = await start();
  const paths = ['', '/', '/?a', '/a#', '/a/../b', '/./a', '/a/%2E%2e', '/a\\b', '/a b'];
  const ids = [id.replace('https', 'http'), id.replace('//', '//me@'), id.replace('//', '//@')];
  for (const wrong of [...ids, ...paths.map((path) => publisher.url + path)])
    expect((await open(wrong)).html, wrong).toContain('must be https, with a path');
  expect(connected).not.toHaveBeenCalled();
});

test.each([
  [{ fields: { client_id: 'https://desk.example/desk.json' } }, 'its own address'],
  [{ fields: { client_name: undefined } }, 'client_name'],
  [{ fields: { redirect_uris: [] } }, 'redirect_uris'],
  [{ fields: { redirect_uris: ['https://desk.example/back'] } }, 'has not registered'],
  [{ fields: { client_secret: 'shared' } }, 'client_secret'],
  [{ fields: { token_endpoint_auth_method: 'private_key_jwt' } }, 'token_endpoint_auth_method'],
  [{ fields: { padding: 'x'.repeat(10_240) } }, '10 KB'],
  [{ answer: { body: '<html>' } }, 'must be JSON'],
  [{ answer: { status: 201 } }, 'HTTP 201'],
  [{ answer: { status: 302, headers: { location: '/other.json' } } }, 'HTTP 302'],
])('document %# is refused, with the words that say why', async (change, words) => {
  const { served, publisher, open } = await start();
  Object.assign(served, change);
  expect(await open()).toMatchObject({ status: 400, html: expect.stringContaining(words) });
  expect(publisher.requests).toHaveLength(1);
});

test('a client that can also be public is taken, whatever else it lists', async () => {
  const { served, open } = await start();
  served.fields = {
    token_endpoint_auth_method: 'private_key_jwt',
    token_endpoint_auth_methods_supported: ['none', 'private_key_jwt'],
    grant_types: ['authorization_code', 'urn:unknown'],
    redirect_uris: [REDIRECT, 'unknown://back'],
  };
  expect((await open()).status).toBe(200);
});

test.each([
  [[REDIRECT, 'http://localhost/back'], true],
  [[REDIRECT, 'https://desk.example/back'], false],
])("for %j the page shows the document's host, and warns: %s", async (redirect_uris, warns) => {
  const { id, served, open } = await start();
  served.fields = { redirect_uris };
  const { html } = await open();
  expect(html).toContain(new URL(id).host);
  expect(/any program/i.test(html)).toBe(warns);
});

test.each([
  [{}, 5 * MINUTE],
  [{ 'cache-control': 'public, max-age=3600', age: '600' }, 50 * MINUTE],
  [{ 'cache-control': 'max-age=31536000' }, 24 * HOUR],
  [{ date: new Date(HOUR).toUTCString(), expires: new Date(2 * HOUR).toUTCString() }, HOUR],
])('a document with the headers %j is kept for %i ms', async (headers, ms) => {
  const { served, publisher, open } = await start();
  served.answer = { headers };
  const counts = [];
  for (const step of [0, ms - MINUTE, 2 * MINUTE]) {
    moveClock(step);
    await open();
    counts.push(publisher.requests.length);
  }
  expect(counts).toEqual([1, 1, 2]);
});

test.each([
  ['a failure is not kept', [500, 200, 404, 200], [503, 200, 400, 200]],
  ['the last good copy serves in an outage', [200, 503, 429, 403], [200, 200, 200, 200]],
  ['a withdrawn document does not serve in an outage', [200, 410, 503], [200, 400, 503]],
])('%s', async (_, answers, pages) => {
  const { served, open } = await start();
  for (const [index, status] of answers.entries()) {
    served.answer = { status, headers: { 'cache-control': 'no-cache' } };
    expect((await open()).status).toBe(pages[index]);
  }
});

test('a publisher that never answers is given up on', async () => {
  const { served, open } = await start();
  served.isSilent = true;
  expect((await open()).status).toBe(503);
});

test('a publisher whose certificate is not trusted gets no request', async () => {
  const { publisher, open } = await start();
  vi.unstubAllEnvs();
  expect([(await open()).status, publisher.requests]).toEqual([503, []]);
});
