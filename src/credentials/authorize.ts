import { REDACTED } from '../base/secrets.js';
import type { Send } from '../upstream/http-client.js';
import { type HttpRequest, type HttpResponse, headerValue } from '../upstream/http-request.js';
import { encodeStrictly } from '../upstream/styles.js';
import type { Credential } from './credential.js';

/** Sends a request with its credentials. A 401 gets one more try, if a fresh token can be had. */
export async function sendAuthorized(
  request: HttpRequest,
  credentials: readonly Credential[],
  send: Send,
): Promise<HttpResponse> {
  if (credentials.length === 0) return send(request);
  const current = () =>
    Promise.all(
      credentials.map(({ secret }) => (typeof secret === 'string' ? secret : secret.token())),
    );
  const values = await current();
  const response = await send(attach(request, credentials, values));
  const isTurnedDown = response.status === 401 && !response.isForeign;
  if (!isTurnedDown || credentials.every(({ secret }) => typeof secret === 'string')) {
    return response;
  }
  for (const [index, { secret }] of credentials.entries()) {
    if (typeof secret !== 'string') secret.reject(values[index] ?? '');
  }
  return send(attach(request, credentials, await current()));
}

/** The request as it would be sent, with a mark in place of each secret. */
export function previewAuthorized(request: HttpRequest, credentials: readonly Credential[]) {
  return attach(request, credentials, undefined);
}

function attach(
  request: HttpRequest,
  credentials: readonly Credential[],
  values?: string[],
): HttpRequest {
  const headers = Object.assign({}, request.headers);
  let { target } = request;
  for (const [index, { in: location, name, prefix }] of credentials.entries()) {
    const value = prefix + (values?.[index] ?? REDACTED);
    if (location === 'header') {
      headers[name.toLowerCase()] = headerValue(value, name);
    } else if (location === 'cookie') {
      headers.cookie = [headers.cookie, headerValue(`${name}=${value}`, name)]
        .filter(Boolean)
        .join('; ');
    } else {
      const pair = `${encodeStrictly(name)}=${values ? encodeStrictly(value) : value}`;
      target += (target.includes('?') ? '&' : '?') + pair;
    }
  }
  return { ...request, target, headers };
}
