// Host and Origin checks, which keep a web page from reaching the server through the user's browser.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { isIP } from 'node:net';
import { isLoopback } from '../../base/uri.js';
import { shorten } from '../../base/wording.js';
import { Refusal } from './refusal.js';

export interface GuardOptions {
  host: string;
  publicUrl?: string;
  allowedHosts?: string[];
  allowedOrigins?: string[];
}

const PREFLIGHT_SECONDS = '600';

/** Throws for a foreign Host or Origin, and gives an allowed origin its CORS headers. */
export function createGuard({
  host,
  publicUrl,
  allowedHosts = [],
  allowedOrigins = [],
}: GuardOptions) {
  const publicAddress = publicUrl ? new URL(publicUrl) : undefined;
  const hosts = new Set([host, publicAddress?.host ?? host, ...allowedHosts].map(hostnameOf));
  const origins = new Set(allowedOrigins.map((origin) => origin.toLowerCase().replace(/\/$/, '')));

  // An address is no name that DNS could rebind, and a server on a network has several.
  const isOwnHost = (name: string) =>
    isLoopback(name) ||
    hosts.has(name) ||
    (!isLoopback(host) && isIP(name.replace(/^\[|\]$/g, '')) > 0);

  return (request: IncomingMessage, response: ServerResponse): void => {
    const { host: given = '', origin } = request.headers;
    if (given === '' || !isOwnHost(hostnameOf(given))) {
      const message = `The Host "${shorten(given, 100)}" is not allowed. Add it to transport.allowedHosts.`;
      throw new Refusal(403, 'foreign-host', message);
    }
    if (origin === undefined) return;
    if (origins.has(origin.toLowerCase())) {
      allowCors(request, response, origin);
      return;
    }
    const originHost = /^https?:\/\/(.+)$/.exec(origin)?.[1] ?? '';
    const isOwnPage = originHost === given || origin === publicAddress?.origin;
    if (isOwnPage || (isLoopback(host) && isLoopback(hostnameOf(originHost)))) return;
    const message = `The Origin "${shorten(origin, 100)}" is not allowed. Add it to transport.allowedOrigins.`;
    throw new Refusal(403, 'foreign-origin', message);
  };
}

/** The user's own server may listen anywhere, and with no `access` every caller would be trusted. */
export function refuseBeyondLoopback({ socket: { localAddress } }: IncomingMessage): void {
  if (localAddress === undefined || isLoopback(localAddress.replace(/^::ffff:/, ''))) return;
  throw new Refusal(
    403,
    'forbidden',
    'This server has no sign-in, so it answers on loopback only. Set "access".',
  );
}

function hostnameOf(host: string): string {
  return isIP(host) ? host : host.toLowerCase().replace(/:\d+$/, '');
}

function allowCors(request: IncomingMessage, response: ServerResponse, origin: string): void {
  response.setHeader('access-control-allow-origin', origin);
  response.setHeader(
    'access-control-expose-headers',
    'mcp-session-id, mcp-protocol-version, www-authenticate',
  );
  response.setHeader('vary', 'origin');
  if (request.method !== 'OPTIONS') return;
  response.setHeader('access-control-allow-methods', 'GET, POST, DELETE');
  response.setHeader(
    'access-control-allow-headers',
    request.headers['access-control-request-headers'] ?? '',
  );
  response.setHeader('access-control-max-age', PREFLIGHT_SECONDS);
}
