// A real OpenID provider on loopback, an API that asks it about each token, and a person at a browser.

import { once as nextEvent } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import Provider from 'oidc-provider';
import { CookieJar } from 'tough-cookie';
import { NOTES, startApi, withSchemes } from './api.js';
import { later } from './cleanup.js';

const GRANTS = [
  'authorization_code',
  'refresh_token',
  'urn:ietf:params:oauth:grant-type:device_code',
];

export async function startOidc({ ttl = {}, clients = [], tokenMs = 0 } = {}) {
  const front = createServer();
  await nextEvent(front.listen(0, '127.0.0.1'), 'listening');
  later(() => front.close().closeAllConnections());
  const issuer = `http://127.0.0.1:${front.address().port}`;
  const provider = new Provider(issuer, {
    clients: [
      {
        client_id: 'cli',
        application_type: 'native',
        token_endpoint_auth_method: 'none',
        grant_types: GRANTS,
        redirect_uris: ['http://127.0.0.1/callback'],
      },
      ...clients,
    ],
    ttl: { AccessToken: 600, ...ttl },
    clockTolerance: 0,
    rotateRefreshToken: true,
    features: {
      deviceFlow: { enabled: true },
      revocation: { enabled: true },
      clientCredentials: { enabled: true },
    },
  });
  // The default of five seconds between polls would only slow the tests.
  provider.use(async (context, next) => {
    if (tokenMs && context.path === '/token') await sleep(tokenMs);
    await next();
    if (context.body?.device_code) context.body.interval = 0.1;
  });
  const grants = [];
  provider.on('grant.success', ({ oidc }) => grants.push(oidc.params.grant_type));
  provider.on('grant.error', (_context, { error }) => grants.push(error));
  front.on('request', provider.callback());

  const api = await startApi(async ({ headers }) => {
    const token = headers.authorization?.slice('Bearer '.length);
    const found =
      (await provider.AccessToken.find(token)) ?? (await provider.ClientCredentials.find(token));
    return found ? { body: { user: found.accountId ?? found.clientId, token } } : { status: 401 };
  });
  const spec = withSchemes(NOTES, {
    oauth: {
      type: 'openIdConnect',
      openIdConnectUrl: `${issuer}/.well-known/openid-configuration`,
    },
  });
  return { provider, issuer, grants, api, spec };
}

/** Follows redirects and submits each form, as ana. Gives the last page. */
export async function browse(address, { denies = false, code } = {}) {
  const jar = new CookieJar();
  let [url, body] = [address, undefined];
  for (;;) {
    const headers = { cookie: jar.getCookieStringSync(url) };
    const response = await fetch(url, {
      method: body ? 'POST' : 'GET',
      body,
      headers,
      redirect: 'manual',
    });
    for (const cookie of response.headers.getSetCookie()) jar.setCookieSync(cookie, url);
    const page = await response.text();
    const action = /<form[^>]* action="([^"]+)"/.exec(page)?.[1];
    const next =
      response.headers.get('location') ?? (denies && /href="([^"]+\/abort)"/.exec(page)?.[1]);
    if (!next && !action) return page;
    const hidden = [...page.matchAll(/type="hidden" name="(\w+)" value="([^"]*)"/g)].map((found) =>
      found.slice(1),
    );
    const typed = { login: 'ana', password: 'any', ...(code && { user_code: code }) };
    body = next ? undefined : new URLSearchParams({ ...typed, ...Object.fromEntries(hidden) });
    url = new URL(next || action, url).href;
  }
}
