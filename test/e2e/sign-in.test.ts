import { once } from 'node:events';
import { createServer } from 'node:http';
import {
  Client,
  ClientCredentialsProvider,
  StreamableHTTPClientTransport,
} from '@modelcontextprotocol/client';
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import Provider from 'oidc-provider';
import { beforeAll, describe, expect, test } from 'vitest';
import { freePort, startApi } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { post } from '../support/clients.js';
import { logLines, run, startHttp } from '../support/command.js';
import { configFlags } from '../support/folder.js';
import { NO_ARGUMENTS } from '../support/in-process.js';

const AUDIENCE = 'https://mcp.example.com/mcp';

function flagsFor(config) {
  const extraTools = [{ name: 'whoami', ...NO_ARGUMENTS, handler: './whoami.mjs' }];
  return configFlags(
    { extraTools, ...config },
    { 'whoami.mjs': 'export default (_, { user }) => ({ result: user });' },
  );
}

const whoami = (url, token) =>
  post(
    url,
    'tools/call',
    { name: 'whoami' },
    { headers: token ? { authorization: `Bearer ${token}` } : {} },
  );
const userOf = ({ result }) => JSON.parse(result.content[0].text).result;

describe('with API keys and a provider', () => {
  const published = [];
  let provider;
  let server;
  let key;

  async function newKey(kid) {
    const { privateKey, publicKey } = await generateKeyPair('ES256');
    return { kid, privateKey, jwk: { ...(await exportJWK(publicKey)), kid } };
  }
  const claimsWith = (claims) => ({
    iss: provider.url,
    aud: AUDIENCE,
    sub: 'ana',
    exp: Date.now() / 1000 + 600,
    realm: { roles: ['admin'] },
    ...claims,
  });
  const sign = (claims, { kid, privateKey } = key) =>
    new SignJWT(claimsWith(claims)).setProtectedHeader({ alg: 'ES256', kid }).sign(privateKey);

  beforeAll(async () => {
    key = await newKey('first');
    published.push(key.jwk);
    provider = await startApi(({ url }) => ({
      body: url === '/keys' ? { keys: published } : { jwks_uri: `${provider.url}/keys` },
    }));
    const apiKeys = [
      { key: 'key-of-bo', user: 'bo', roles: ['user'] },
      { key: '', user: 'unset' },
    ];
    const access = {
      apiKeys,
      jwt: { issuer: provider.url, audience: AUDIENCE, rolesClaim: 'realm.roles' },
    };
    server = await startHttp(flagsFor({ access, transport: { publicUrl: AUDIENCE } }));
  });

  test('a key and a token each sign their holder in, with roles', async () => {
    expect(userOf(await whoami(server.url, 'key-of-bo'))).toEqual({ id: 'bo', roles: ['user'] });
    expect(userOf(await whoami(server.url, await sign()))).toEqual({
      id: 'ana',
      roles: ['admin'],
      claims: expect.objectContaining({ iss: provider.url }),
    });
  });

  test.each([
    ['a wrong key', () => 'key-of-b'],
    ['an expired token', () => sign({ exp: Date.now() / 1000 - 60 })],
    ['a token that never expires', () => sign({ exp: undefined })],
    ['a token for another audience', () => sign({ aud: 'https://other.example.com' })],
    ['a token of another issuer', () => sign({ iss: 'https://other.example.com' })],
    ['an unsigned token', () => new UnsecuredJWT(claimsWith()).encode()],
    ['a token signed by another key', async () => sign({}, await newKey('first'))],
    [
      'a token with a shared-secret signature',
      () => new SignJWT(claimsWith()).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.alloc(32)),
    ],
  ])('%s gets 401', async (_name, tokenOf) => {
    const { status, headers } = await whoami(server.url, await tokenOf());
    expect([status, headers.get('www-authenticate')]).toEqual([
      401,
      expect.stringContaining('error="invalid_token"'),
    ]);
  });

  test('no token gets 401 that leads to the provider, and a log line', async () => {
    const { status, headers } = await whoami(server.url);
    expect([status, headers.get('www-authenticate')]).toEqual([
      401,
      'Bearer resource_metadata="https://mcp.example.com/.well-known/oauth-protected-resource/mcp"',
    ]);
    const metadata = await fetch(new URL('/.well-known/oauth-protected-resource/mcp', server.url));
    expect(await metadata.json()).toMatchObject({
      resource: AUDIENCE,
      authorization_servers: [provider.url],
    });
    await expect
      .poll(() => logLines(server.output.stderr).at(-1))
      .toMatchObject({ outcome: 'unauthorized', caller: 'unknown', traceId: expect.any(String) });
    expect(server.output.stderr).not.toMatch(/key-of-b|eyJ/);
  });

  test('a key that the provider has added is picked up', async () => {
    const second = await newKey('second');
    published.push(second.jwk);
    const token = await sign({}, second);
    await expect.poll(async () => (await whoami(server.url, token)).status).toBe(200);
  });
});

test('a client finds a real OIDC provider by itself, and signs in', async () => {
  const front = createServer();
  await once(front.listen(0, '127.0.0.1'), 'listening');
  later(() => front.close().closeAllConnections());
  const issuer = `http://127.0.0.1:${front.address().port}`;
  const { privateKey } = await generateKeyPair('RS256', { extractable: true });
  const provider = new Provider(issuer, {
    clients: [
      {
        client_id: 'robot',
        client_secret: 'secret',
        grant_types: ['client_credentials'],
        redirect_uris: [],
        response_types: [],
      },
    ],
    jwks: { keys: [await exportJWK(privateKey)] },
    ttl: { ClientCredentials: 600 },
    extraTokenClaims: () => ({ roles: ['ops'] }),
    features: {
      devInteractions: { enabled: false },
      clientCredentials: { enabled: true },
      resourceIndicators: {
        enabled: true,
        getResourceServerInfo: (_context, audience) => ({
          scope: '',
          audience,
          accessTokenFormat: 'jwt',
        }),
      },
    },
  });
  front.on('request', provider.callback());

  const port = await freePort();
  const { url } = await startHttp([
    ...flagsFor({ access: { jwt: { issuer, audience: `http://127.0.0.1:${port}/mcp` } } }),
    '--port',
    `${port}`,
  ]);
  const client = new Client({ name: 'test', version: '1' });
  const authProvider = new ClientCredentialsProvider({
    clientId: 'robot',
    clientSecret: 'secret',
    expectedIssuer: issuer,
  });
  await client.connect(new StreamableHTTPClientTransport(new URL(url), { authProvider }));
  later(() => client.close());
  expect(userOf({ result: await client.callTool({ name: 'whoami' }) })).toMatchObject({
    id: 'robot',
    roles: ['ops'],
    claims: { client_id: 'robot' },
  });
});

test('a provider that is down gives 503, and not a verdict on the token', async () => {
  const { url } = await startHttp(
    flagsFor({
      access: { jwt: { issuer: `http://127.0.0.1:${await freePort()}`, audience: 'a' } },
    }),
  );
  const token = await new SignJWT({})
    .setProtectedHeader({ alg: 'ES256' })
    .sign((await generateKeyPair('ES256')).privateKey);
  expect((await whoami(url, token)).status).toBe(503);
});

test('access.anonymous admits a caller with no token, and still refuses a wrong one', async () => {
  const { url } = await startHttp(flagsFor({ access: { anonymous: true } }));
  expect(userOf(await whoami(url))).toEqual({ id: 'anonymous', roles: [] });
  expect((await whoami(url, 'wrong')).status).toBe(401);
});

test.each([
  [{}, /beyond loopback.*access\.anonymous/],
  [{ access: { apiKeys: [{ key: '', user: 'a' }] } }, /beyond loopback/],
  [
    {
      access: { anonymous: true },
      openapi: { spec: 'a.json', forwardHeaders: { authorization: 'Authorization' } },
    },
    /forwardHeaders.*must not reach an API/,
  ],
])('%j is refused for a network', async (config, message) => {
  const result = await run([
    'serve',
    ...configFlags(config),
    '--transport',
    'http',
    '--host',
    '0.0.0.0',
    '--port',
    '0',
  ]);
  expect(result).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
});
