// The outside of a connector: an OpenID provider, and an API that knows people by their keys or tokens.
import { hash, randomUUID } from 'node:crypto';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { documentOf, startApi } from './api.js';

export const APP = { clientId: 'library', clientSecret: 'what-only-the-library-knows' };

export const PROFILES = {
  ana: { email: 'ana@example.com', groups: ['staff'] },
  bo: { email: 'Bo@EXAMPLE.com' },
  suffix: { email: 'al@example.com.example.net' },
  dotless: { email: 'al@example-com' },
  unverified: { email: 'al@example.com', email_verified: false },
  nameless: {},
};

/** It also serves as the person's password. */
export const keyOf = (person) => `key-${hash('md5', person)}`;
export const s256 = (text) => hash('sha256', text, 'base64url');

const pair = generateKeyPair('ES256');

/** It asks nothing: the header `x-person` says who is at the browser. Its refresh tokens work once. */
export async function startAccounts() {
  const { privateKey, publicKey } = await pair;
  const [codes, access, refresh] = [new Map(), new Map(), new Map()];
  const take = (map, key) => [map.get(key), map.delete(key)][0];
  const refusal = (error, status = 400) => ({ status, body: { error } });

  function tokensFor(person) {
    const [access_token, refresh_token] = [randomUUID(), randomUUID()];
    access.set(access_token, person);
    refresh.set(refresh_token, person);
    accounts.issued.push(access_token, refresh_token);
    return { access_token, refresh_token, token_type: 'Bearer', expires_in: 600 };
  }

  async function redeem(form) {
    const { person, query } = take(codes, form.get('code')) ?? {};
    if (query?.get('code_challenge') !== s256(form.get('code_verifier') ?? ''))
      return refusal('invalid_grant');
    const claims = { iss: url, aud: APP.clientId, sub: person, nonce: query.get('nonce') };
    const id_token = await new SignJWT({ ...claims, ...accounts.idClaims(person) })
      .setProtectedHeader({ alg: 'ES256' })
      .setExpirationTime('5m')
      .sign(privateKey);
    return { body: { ...tokensFor(person), id_token } };
  }

  const routes = {
    '/.well-known/openid-configuration': () => ({
      body: {
        issuer: url,
        authorization_endpoint: `${url}/authorize`,
        token_endpoint: `${url}/token`,
        userinfo_endpoint: `${url}/userinfo`,
        jwks_uri: `${url}/jwks`,
        ...accounts.metadata,
      },
    }),
    '/jwks': async () => ({ body: { keys: [await exportJWK(publicKey)] } }),
    '/userinfo': ({ headers }) => {
      const person = accounts.holderOf(headers);
      return { body: { sub: person, ...PROFILES[person] } };
    },
    '/authorize': ({ headers }, query) => {
      const code = randomUUID();
      accounts.visits.push(Object.fromEntries(query));
      codes.set(code, { person: headers['x-person'], query });
      const answer = new URLSearchParams({ code, state: query.get('state') });
      return { status: 302, headers: { location: `${query.get('redirect_uri')}?${answer}` } };
    },
    '/token': ({ headers, text }) => {
      const form = new URLSearchParams(text);
      if (accounts.isDown) return { status: 503 };
      if (headers.authorization !== `Basic ${btoa(`${APP.clientId}:${APP.clientSecret}`)}`)
        return refusal('invalid_client', 401);
      if (form.has('code')) return redeem(form);
      accounts.refreshes++;
      const person = take(refresh, form.get('refresh_token'));
      return person ? { body: tokensFor(person) } : refusal('invalid_grant');
    },
  };
  const { url } = await startApi((request) => {
    const { pathname, searchParams } = new URL(request.url, url);
    return routes[pathname]?.(request, searchParams) ?? { status: 404 };
  });

  const accounts = {
    url,
    metadata: {},
    visits: [],
    issued: [],
    refreshes: 0,
    isDown: false,
    /** Those whose key and tokens no longer work. */
    closed: new Set(),
    idClaims: (person) => PROFILES[person],
    holderOf: ({ authorization = '' }) => access.get(authorization.replace('Bearer ', '')),
    expireAccessTokens: () => access.clear(),
    close(person) {
      accounts.closed.add(person);
      for (const [token, holder] of refresh) if (holder === person) refresh.delete(token);
    },
  };
  return accounts;
}

/** `takes` names the schemes that every operation needs together: key, basic or oauth. */
export async function startLibrary(accounts, takes) {
  const whose = (isTheirs) => Object.keys(PROFILES).find(isTheirs);
  const holders = {
    key: (headers) => whose((person) => headers['x-key'] === keyOf(person)),
    basic: ({ authorization }) =>
      whose((person) => authorization === `Basic ${btoa(`${person}:${keyOf(person)}`)}`),
    oauth: accounts.holderOf,
  };
  const api = await startApi(({ url, headers }) => {
    const [person, ...others] = takes.map((scheme) => holders[scheme](headers));
    const isKnown = person && others.every((other) => other === person);
    if (!isKnown || accounts.closed.has(person) || url === '/vault') return { status: 401 };
    if (url === '/mirror') return { body: { seen: headers['x-key'] ?? headers.authorization } };
    return { body: url === '/me' ? PROFILES[person] : { person } };
  });
  return { ...api, config: libraryConfig(api.url, accounts.url, takes) };
}

export function libraryConfig(baseUrl, providerUrl, takes) {
  const urls = { authorizationUrl: `${providerUrl}/authorize`, tokenUrl: `${providerUrl}/token` };
  const securitySchemes = {
    key: { type: 'apiKey', in: 'header', name: 'X-Key' },
    basic: { type: 'http', scheme: 'basic' },
    oauth: { type: 'oauth2', flows: { authorizationCode: { ...urls, scopes: {} } } },
  };
  const reads = ['me', 'loans', 'ledger', 'mirror', 'vault'].map((operationId) => [
    `/${operationId}`,
    { get: { operationId } },
  ]);
  const forEach = (valueFor) => Object.fromEntries(takes.map((name) => [name, valueFor(name)]));
  const spec = documentOf(
    { ...Object.fromEntries(reads), '/borrow': { post: { operationId: 'borrow' } } },
    { security: [forEach(() => [])], components: { securitySchemes } },
  );
  const credentials = forEach((name) => ({
    perUser: true,
    ...(name === 'oauth' && { ...APP, scopes: ['loans:read'] }),
  }));
  return { spec, baseUrl, credentials, retries: 0 };
}
