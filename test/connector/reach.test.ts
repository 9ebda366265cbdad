// What a host may send, and by which transport.
import { expect, test } from 'vitest';
import { INITIALIZE, postRaw } from '../support/clients.js';
import { HOUR, moveClock, startSite } from '../support/connector.js';
import { browserOf, hostOf, officialHost, openStream } from '../support/sign-in.js';

const HOSTED = 'https://host.example';
const withSse = ({ transport }) => Object.assign(transport, { sse: true });

test.each([
  ['GET /.well-known/oauth-authorization-server', HOSTED, 200, HOSTED],
  ['GET /.well-known/oauth-protected-resource/mcp', HOSTED, 200, HOSTED],
  ['OPTIONS /oauth/token', HOSTED, 204, HOSTED],
  ['POST /oauth/register', HOSTED, 400, HOSTED],
  ['POST /oauth/token', HOSTED, 401, HOSTED],
  ['POST /oauth/revoke', HOSTED, 401, HOSTED],
  ['POST /mcp', HOSTED, 401, null],
  ['OPTIONS /mcp', HOSTED, 204, null],
  ['POST /oauth/authorize', HOSTED, 403, null],
  ['POST /oauth/authorize', 'null', 400, null],
])('%s from %s gets %i, and CORS for %s', async (route, origin, status, cors) => {
  const site = await startSite(['key']);
  const [method, path] = route.split(' ');
  const response = await site.fetch(site.origin + path, { method, headers: { origin } });
  expect([response.status, response.headers.get('access-control-allow-origin')]).toEqual([
    status,
    cors,
  ]);
});

test('a token opens the endpoint from any origin', async () => {
  const site = await startSite(['key']);
  const { access_token } = await (await hostOf(site)).signIn('ana');
  const headers = { origin: HOSTED, authorization: `Bearer ${access_token}` };
  expect((await postRaw(site.url, INITIALIZE, headers)).status).toBe(200);
});

test.each([
  ['empty parameters', () => ({ resource: '', redirect_uri: '', state: '' })],
  ['the bare origin as its resource', (resource) => ({ resource, state: undefined })],
])('a host that sends %s gets its tokens', async (_, changesFor) => {
  const site = await startSite(['key']);
  const [host, changes] = [await hostOf(site), changesFor(site.origin)];
  const end = await browserOf(site, 'ana').allow(host.url(changes));
  expect(end.answer).not.toHaveProperty('state');
  expect((await host.redeem(end, changes)).status).toBe(200);
});

test('the addresses of one IPv6 /64 share a limit', async () => {
  const site = await startSite(['key'], ({ transport }) =>
    Object.assign(transport, { trustProxy: true }),
  );
  const from = async (address) =>
    (
      await site.fetch(`${site.origin}/oauth/register`, {
        method: 'POST',
        headers: { 'x-forwarded-for': address },
      })
    ).status;
  for (let count = 0; count < 60; count++) await from(`2001:db8::${count}`);
  expect([await from('2001:db8::1:1'), await from('2001:db8:0:1::1')]).toEqual([429, 400]);
});

test.each(['', '/team'])('the official client signs in at %s/sse', async (strips) => {
  const change = (config) =>
    Object.assign(withSse(config), {
      publicUrl: new URL(`${strips}/mcp`, config.transport.publicUrl).href,
    });
  const site = await startSite(['key'], change, { strips });
  const ana = await officialHost(site, 'ana', 'sse');
  expect((await ana.call('loans')).json.person).toBe('ana');
});

test.each(['session', 'listen', 'sse'])(
  "a revoked login's %s stream closes, and no other login's",
  async (kind) => {
    const site = await startSite(['key'], withSse);
    const host = await hostOf(site);
    const [kept, revoked] = [await host.signIn('ana'), await host.signIn('ana')];
    const [stays, goes] = [
      await openStream(site, kept, kind),
      await openStream(site, revoked, kind),
    ];
    await host.revoke(revoked.access_token);
    await expect.poll(() => goes.isOpen).toBe(false);
    expect(stays.isOpen).toBe(true);
  },
);

test("a stream closes when its login's days are over", async () => {
  const site = await startSite(['key']);
  const stream = await openStream(site, await (await hostOf(site)).signIn('ana'));
  moveClock(15 * 24 * HOUR);
  await expect.poll(() => stream.isOpen).toBe(false);
});
