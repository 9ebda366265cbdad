// Those who sign in at a site of connector.ts: a browser, a host whose every request a test can change, and the official clients.
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { Client as OldClient } from '@modelcontextprotocol/sdk/client/index.js';
import { SSEClientTransport } from '@modelcontextprotocol/sdk/client/sse.js';
import { StreamableHTTPClientTransport as OldHttp } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { expect } from 'vitest';
import { s256 } from './accounts.js';
import { NOWHERE } from './api.js';
import { later } from './cleanup.js';
import { INITIALIZE, postRaw } from './clients.js';
import { readable } from './in-process.js';

/** Compared, and never opened. */
export const REDIRECT = `${NOWHERE}/back`;
export const STATE = 'one & two';
const VERIFIER = 'v'.repeat(43);

const formOf = (fields) =>
  new URLSearchParams(
    Object.entries(fields).flatMap(([name, value]) =>
      value === undefined ? [] : [[name, `${value}`]],
    ),
  );

/** A visit ends at a page of the site, or with the address `next` at which it leaves the site and the provider. */
export function browserOf(site, person) {
  let cookie = '';
  async function step(url, init = {}) {
    const isOwn = new URL(url).origin === site.origin;
    const response = isOwn
      ? await site.fetch(url, { ...init, headers: { cookie, ...init.headers } })
      : await fetch(url, { redirect: 'manual', headers: { 'x-person': person } });
    const { status, headers } = response;
    cookie = headers.get('set-cookie')?.split(';')[0] ?? cookie;
    const next = headers.get('location') ?? undefined;
    const answer = next && Object.fromEntries(new URL(next).searchParams);
    return { url, status, headers, html: await response.text(), next, answer, code: undefined };
  }
  async function follow(page) {
    if (!page.next) return page;
    const isKnown = [site.origin, site.accounts.url].includes(new URL(page.next).origin);
    return isKnown ? follow(await step(page.next)) : { ...page, code: page.answer.code };
  }
  /** Follows no redirect. */
  function press({ url, html }, decision = 'allow', typed = site.typedBy(person)) {
    const inputs = [...html.matchAll(/<input [^>]*>/g)].map(([tag]) => tag);
    const attribute = (tag, name) => new RegExp(` ${name}="([^"]*)"`).exec(tag)?.[1];
    const texts = [...typed];
    const fields = inputs.map((tag) => [
      attribute(tag, 'name'),
      attribute(tag, 'value') ?? texts.shift(),
    ]);
    return step(new URL(attribute(/<form [^>]*>/.exec(html)[0], 'action'), url).href, {
      method: 'POST',
      headers: { origin: site.origin },
      body: formOf({ ...Object.fromEntries(fields), decision }),
    });
  }
  const open = async (url) => follow(await step(String(url)));
  const submit = async (page, typed = undefined) => follow(await press(page, 'allow', typed));
  return {
    step,
    open,
    press,
    submit,
    allow: async (url, typed = undefined) => submit(await open(url), typed),
  };
}

export async function hostOf(site, registration = {}, redirect_uri = REDIRECT) {
  const endpoint = (name) => new URL(`oauth/${name}`, site.url).href;
  async function send(name, body, headers = {}) {
    const response = await site.fetch(endpoint(name), { method: 'POST', body, headers });
    return { status: response.status, headers: response.headers, ...(await response.json()) };
  }
  const metadata = {
    client_name: 'Desk',
    redirect_uris: [redirect_uri],
    token_endpoint_auth_method: 'none',
  };
  const client = await send('register', JSON.stringify({ ...metadata, ...registration }));
  function sendAsClient(name, fields) {
    const { client_id, client_secret } = client;
    return client.token_endpoint_auth_method === 'client_secret_basic'
      ? send(name, formOf(fields), {
          authorization: `Basic ${btoa(`${client_id}:${client_secret}`)}`,
        })
      : send(name, formOf({ client_id, client_secret, ...fields }));
  }
  const request = {
    response_type: 'code',
    client_id: client.client_id,
    redirect_uri,
    state: STATE,
    code_challenge: s256(VERIFIER),
    code_challenge_method: 'S256',
    resource: site.url,
  };
  const host = {
    client,
    url: (changes = {}) => `${endpoint('authorize')}?${formOf({ ...request, ...changes })}`,
    /** Where a person ends who allows this host in a fresh browser. */
    ask: (person, typed = undefined) => browserOf(site, person).allow(host.url(), typed),
    redeem: ({ code }, changes = {}) =>
      sendAsClient('token', {
        grant_type: 'authorization_code',
        code,
        code_verifier: VERIFIER,
        redirect_uri,
        ...changes,
      }),
    refresh: ({ refresh_token }) =>
      sendAsClient('token', { grant_type: 'refresh_token', refresh_token }),
    revoke: (token) => sendAsClient('revoke', { token }),
    async signIn(person, typed = undefined) {
      const tokens = await host.redeem(await host.ask(person, typed));
      expect(tokens).toMatchObject({ status: 200 });
      return tokens;
    },
  };
  return host;
}

export const signIn = async (site, person, typed = undefined) =>
  (await hostOf(site)).signIn(person, typed);

/** An official client, which finds its own way from the first 401 to its tokens. */
export async function officialHost(site, person, era, provided = {}) {
  const kept = new Map();
  const slot = (name) => ({
    [name]: () => kept.get(name),
    [`save${name[0].toUpperCase()}${name.slice(1)}`]: (value) => void kept.set(name, value),
  });
  const authProvider = Object.assign(
    {
      redirectUrl: REDIRECT,
      clientMetadata: { redirect_uris: [REDIRECT], token_endpoint_auth_method: 'none' },
      redirectToAuthorization: (url) => void kept.set('page', url),
      invalidateCredentials: () => void kept.delete('tokens'),
    },
    provided,
    ...['clientInformation', 'tokens', 'codeVerifier', 'discoveryState'].map(slot),
  );
  const identity = { name: 'test', version: '1' };
  const host = { kept, client: undefined, transport: undefined, signIn: finish, call };
  function connect() {
    const [Http, client] =
      era !== 2026
        ? [era === 'sse' ? SSEClientTransport : OldHttp, new OldClient(identity)]
        : [
            StreamableHTTPClientTransport,
            new Client(identity, { versionNegotiation: { mode: 'auto' } }),
          ];
    later(() => client.close());
    host.client = client;
    host.transport = new Http(new URL(era === 'sse' ? 'sse' : '', site.url), {
      authProvider,
      fetch: site.fetch,
    });
    return host.client.connect(host.transport);
  }
  async function finish() {
    const { code, answer } = await browserOf(site, person).allow(kept.get('page'));
    await host.transport.finishAuth(era !== 2026 ? code : new URLSearchParams(answer));
    await connect();
  }
  async function call(name) {
    return readable(await host.client.callTool({ name, arguments: {} }));
  }
  await expect(connect()).rejects.toThrow();
  await finish();
  return host;
}

/** A stream of notices: that of a 2026 `listen`, of a 2025 `session`, or of `sse`. */
export async function openStream(site, { access_token }, kind = 'listen') {
  const headers = {
    authorization: `Bearer ${access_token}`,
    accept: 'application/json, text/event-stream',
  };
  const [version, method] = ['2026-07-28', 'subscriptions/listen'];
  const _meta = {
    'io.modelcontextprotocol/protocolVersion': version,
    'io.modelcontextprotocol/clientCapabilities': {},
  };
  const params = { notifications: { toolsListChanged: true }, _meta };
  if (kind === 'session')
    headers['mcp-session-id'] = (await postRaw(site.url, INITIALIZE, headers)).headers.get(
      'mcp-session-id',
    );
  const response = await site.fetch(new URL(kind === 'sse' ? 'sse' : '', site.url), {
    headers,
    ...(kind === 'listen' && {
      method: 'POST',
      headers: {
        ...headers,
        'content-type': 'application/json',
        'mcp-protocol-version': version,
        'mcp-method': method,
      },
      body: JSON.stringify({ jsonrpc: '2.0', id: 1, method, params }),
    }),
  });
  expect(response.headers.get('content-type')).toContain('event-stream');
  const stream = { isOpen: true };
  void response
    .text()
    .catch(String)
    .then(() => Object.assign(stream, { isOpen: false }));
  return stream;
}
