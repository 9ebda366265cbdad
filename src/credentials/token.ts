// A credential that is one token, and where a security scheme puts it.

import { CallError } from '../base/errors.js';
import { REDACTED } from '../base/secrets/secrets.js';
import { HTTP_TOKEN } from '../openapi/parameters.js';
import type { SecurityScheme } from '../openapi/security-schemes.js';
import { type HttpRequest, headerValue } from '../request/http-request.js';
import { type Encode, encodeStrictly, verbatim } from '../request/styles.js';
import type { Credential, CredentialUse, Slot } from './credential.js';

export interface Placement extends Slot {
  /** What stands before the token, such as `Bearer `. */
  prefix: string;
}

export interface TokenSource {
  token(use: CredentialUse): Promise<string> | string;
  /** Forgets a token that the API has turned down. Absent where there is no other. */
  reject?(token: string, use: CredentialUse): void;
}

export function placementOf(scheme: SecurityScheme): Placement {
  const spaced = (word = '') => word.replace(/(?<=[^ =])$/, ' ');
  if (scheme.type === 'apiKey')
    return { in: scheme.in, name: scheme.name, prefix: spaced(scheme.prefix) };
  const word =
    scheme.type === 'bearer' ? scheme.prefix : scheme.type === 'basic' ? 'Basic' : 'Bearer';
  return { in: 'header', name: 'Authorization', prefix: spaced(word) };
}

export function faultOfPlacement({ in: location, name }: Slot): string | undefined {
  if (location !== 'header' || HTTP_TOKEN.test(name)) return undefined;
  return `The document puts this key in a header called "${name}", which no header can be called. Send it under "headers" instead.`;
}

export function tokenCredential(placement: Placement, source: TokenSource): Credential {
  return {
    slot: placement,
    preview: (request) => withToken(request, placement, REDACTED, verbatim),
    async obtain(use) {
      const token = await source.token(use);
      return {
        attach: (request) => withToken(request, placement, token, encodeStrictly),
        isRefusedBy({ status }) {
          if (status === 401) source.reject?.(token, use);
          return status === 401 && source.reject !== undefined;
        },
      };
    },
  };
}

function withToken(
  request: HttpRequest,
  { in: location, name, prefix }: Placement,
  token: string,
  encode: Encode,
): HttpRequest {
  const fault = faultOfPlacement({ in: location, name });
  if (fault) throw new CallError('error', `${fault} Nothing was sent.`);
  const hasPrefix = token.slice(0, prefix.length).toLowerCase() === prefix.toLowerCase();
  const value = prefix + (hasPrefix ? token.slice(prefix.length) : token);
  if (location === 'header')
    return withHeaders(request, { [name.toLowerCase()]: headerValue(value, name) });
  if (location === 'cookie') return withCookies(request, headerValue(`${name}=${value}`, name));
  const separator = request.target.includes('?') ? '&' : '?';
  return {
    ...request,
    target: `${request.target}${separator}${encodeStrictly(name)}=${encode(value)}`,
  };
}

export function withHeaders(request: HttpRequest, added: Record<string, string>): HttpRequest {
  return Object.assign({}, request, { headers: Object.assign({}, request.headers, added) });
}

export function withCookies(request: HttpRequest, cookies: string): HttpRequest {
  return withHeaders(request, {
    cookie: [request.headers.cookie, cookies].filter(Boolean).join('; '),
  });
}
