import { type KeyPath, SetupError } from '../base/errors.js';
import type { Secrets } from '../base/secrets.js';
import type { SecurityScheme } from '../openapi/security-schemes.js';
import type { HttpClient } from '../upstream/http-client.js';
import { basicToken } from '../upstream/http-request.js';
import { TokenSource } from './oauth.js';

export type CredentialSetting =
  | string
  | {
      username?: string;
      password?: string;
      clientId?: string;
      clientSecret?: string;
      refreshToken?: string;
      tokenUrl?: string;
      scopes?: string | string[];
    };

/** One configured secret, and where in a request it goes. */
export interface Credential {
  in: 'header' | 'query' | 'cookie';
  name: string;
  /** What stands before the secret, such as `Bearer `. */
  prefix: string;
  secret: string | TokenSource;
}

export interface CredentialContext {
  key: KeyPath;
  /** What a relative token URL is relative to. */
  baseUrl?: URL;
  timeoutMs: number;
  http: HttpClient;
  secrets: Secrets;
}

/** The credential that a setting gives for a scheme, or undefined where the setting is empty. */
export function createCredential(
  setting: CredentialSetting,
  scheme: SecurityScheme,
  context: CredentialContext,
): Credential | undefined {
  const fail = (message: string) => new SetupError({ key: context.key, message });
  if (scheme.type === 'mutualTLS') {
    throw fail('This scheme is mutual TLS. Set "tls.cert" and "tls.key".');
  }
  if (typeof setting === 'string') {
    // A secret that was pasted or read from a file often ends in a line break.
    const text = setting.trim();
    if (/\p{Cc}/u.test(text)) throw fail('The value has a line break or control character in it.');
    return text === '' ? undefined : fromText(text, scheme, context);
  }
  const { username = '', password = '', clientId, clientSecret, refreshToken } = setting;
  if (username || password) {
    const isAuthorization = scheme.type === 'apiKey' && /^authorization$/i.test(scheme.name);
    if (scheme.type === 'basic' || isAuthorization) {
      return basic(username, password, context);
    }
    throw fail('This scheme takes a token or key, not a username and password.');
  }
  if (!clientSecret && !refreshToken) {
    if (clientId && clientSecret === undefined && refreshToken === undefined) {
      throw fail('"clientId" needs "clientSecret" or "refreshToken" beside it.');
    }
    return undefined;
  }

  const declared =
    scheme.type === 'oauth' ? (refreshToken && scheme.refreshUrl) || scheme.tokenUrl : undefined;
  const tokenUrl = setting.tokenUrl || declared;
  if (!tokenUrl || !URL.canParse(tokenUrl, context.baseUrl?.href)) {
    throw fail('There is no usable token URL for this scheme. Set "tokenUrl".');
  }
  context.secrets.add(clientSecret, context.key);
  context.secrets.add(refreshToken);
  const client = {
    tokenUrl: new URL(tokenUrl, context.baseUrl),
    clientId,
    clientSecret,
    refreshToken: refreshToken || undefined,
    scopes: [setting.scopes ?? []].flat(),
    timeoutMs: context.timeoutMs,
  };
  return inAuthorization('Bearer', new TokenSource(client, context.http, context.secrets));
}

function fromText(text: string, scheme: SecurityScheme, context: CredentialContext): Credential {
  context.secrets.addHeader(text, context.key);
  if (scheme.type === 'apiKey') {
    return { in: scheme.in, name: scheme.name, prefix: '', secret: text };
  }
  const colon = scheme.type === 'basic' ? text.indexOf(':') : -1;
  if (colon >= 0) return basic(text.slice(0, colon), text.slice(colon + 1), context);
  const prefix =
    scheme.type === 'bearer' ? scheme.prefix : scheme.type === 'basic' ? 'Basic' : 'Bearer';
  const hasPrefix = text.toLowerCase().startsWith(`${prefix.toLowerCase()} `);
  return inAuthorization(prefix, hasPrefix ? text.slice(prefix.length + 1) : text);
}

function basic(
  username: string,
  password: string,
  { secrets, key }: CredentialContext,
): Credential {
  const token = basicToken(username, password);
  secrets.add(token);
  // Some APIs take their key as the user name, with an empty or token password.
  secrets.add(password.length > 1 ? password : username, key);

  return inAuthorization('Basic', token);
}

function inAuthorization(prefix: string, secret: Credential['secret']): Credential {
  return { in: 'header', name: 'Authorization', prefix: `${prefix} `, secret };
}
