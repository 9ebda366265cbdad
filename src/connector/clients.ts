// Hosts, which register themselves (RFC 7591). Anyone may, so nothing is stored: a client's id is its registration, sealed.

import { hash, randomUUID, timingSafeEqual } from 'node:crypto';
import { decodePercent } from '../base/decode.js';
import { asArray, asText, type JsonObject } from '../base/json/json.js';
import { isLoopback } from '../base/uri.js';
import { oneLine, shorten } from '../base/wording.js';
import { randomText } from '../oauth/authorization-url.js';
import { SignInFault } from './faults.js';
import type { Seal } from './seals.js';

export interface Client {
  id: string;
  /** It says this of itself, and nothing vouches for it. */
  name: string;
  redirects: string[];
  secretDigest?: string;
}

export const AUTH_METHODS = ['none', 'client_secret_basic', 'client_secret_post'];

const LONGEST_NAME = 100;
/** They are all in the client's id, which has to fit in a URL. */
const MOST_REDIRECT_CHARACTERS = 2000;
/** What a browser would run or read itself, and not hand to an app. */
const BROWSERS_OWN =
  /^(javascript|vbscript|data|blob|file|filesystem|about|view-source|jar|intent|chrome|ftp|wss?):$/;
/** These open a web page, where the consent page would promise an app on this device. */
const OPENS_A_PAGE = /^(microsoft-edge|googlechromes?|firefox|brave|web\+.*|.*-https?):$/;

export const digestOf = (text: string) => hash('sha256', text, 'base64url');

export function isDigestOf(digest: string, text: string): boolean {
  return timingSafeEqual(
    hash('sha256', digest, 'buffer'),
    hash('sha256', digestOf(text), 'buffer'),
  );
}

export async function register(metadata: JsonObject, seal: Seal<Client>): Promise<JsonObject> {
  const redirects = asArray(metadata.redirect_uris);
  if (
    redirects.length === 0 ||
    !redirects.every(isRedirect) ||
    JSON.stringify(redirects).length > MOST_REDIRECT_CHARACTERS
  ) {
    throw new SignInFault(
      'invalid_redirect_uri',
      `redirect_uris must be https, on loopback or in an app's own scheme, with no fragment, and ${MOST_REDIRECT_CHARACTERS} characters in all.`,
    );
  }
  const method = metadata.token_endpoint_auth_method ?? 'client_secret_basic';
  if (!AUTH_METHODS.some((one) => one === method)) {
    throw new SignInFault(
      'invalid_client_metadata',
      `token_endpoint_auth_method must be one of ${AUTH_METHODS.join(', ')}.`,
    );
  }
  // Invisible marks could turn the words around the name.
  const name =
    shorten(oneLine((asText(metadata.client_name) ?? '').replace(/\p{Cf}/gu, '')), LONGEST_NAME) ||
    'An unnamed app';
  const secret = method === 'none' ? undefined : randomText();
  return {
    client_id: await seal.encrypt({
      id: randomUUID(),
      name,
      redirects,
      secretDigest: secret && digestOf(secret),
    }),
    client_id_issued_at: Math.floor(Date.now() / 1000),
    ...(secret && { client_secret: secret, client_secret_expires_at: 0 }),
    client_name: name,
    redirect_uris: redirects,
    token_endpoint_auth_method: method,
    grant_types: ['authorization_code', 'refresh_token'],
    response_types: ['code'],
  };
}

function isRedirect(text: unknown): text is string {
  if (typeof text !== 'string' || /[^!-~]|[#\\]/.test(text) || !URL.canParse(text)) return false;
  const { protocol, hostname, username, password } = new URL(text);
  if (username || password || BROWSERS_OWN.test(protocol) || OPENS_A_PAGE.test(protocol))
    return false;
  // Without its slashes, a browser would take it for a path on this server.
  if (/^https?:(?!\/\/)/i.test(text)) return false;
  return protocol !== 'http:' || isLoopback(hostname);
}

/** Letter by letter, but for the port of a loopback address (RFC 8252). */
export function hasRedirect({ redirects }: Client, asked: string): boolean {
  const withoutPort = (text: string) =>
    text.startsWith('http:')
      ? text.replace(/^(http:\/\/[^/?]*?)(:\d+)?(\/|$|(?=\?))/, '$1/')
      : text;
  return isRedirect(asked) && redirects.some((one) => withoutPort(one) === withoutPort(asked));
}

/** The client of a request for tokens. */
export async function authenticate(
  form: URLSearchParams,
  authorization: string | undefined,
  seal: Seal<Client>,
): Promise<Client> {
  const basic = /^Basic +(.+)$/i.exec(authorization ?? '')?.[1];
  const [id, secret] = basic
    ? Buffer.from(basic, 'base64').toString().split(':').map(decodePercent)
    : [form.get('client_id'), form.get('client_secret')];
  const client = await seal.decrypt(id);
  if (client && (!client.secretDigest || isDigestOf(client.secretDigest, secret ?? '')))
    return client;
  throw new SignInFault(
    'invalid_client',
    'The client is not known, or its secret is wrong. Register again.',
    401,
  );
}
