// Host and Origin checks, which keep a web page from reaching the server through the user's browser.

import { isIP } from 'node:net';
import { isLoopback } from '../../base/uri.js';
import { shorten } from '../../base/wording.js';
import { Refusal } from './refusal.js';
import type { ConnInfo } from './route.js';

export interface GuardOptions {
  host: string;
  publicUrl?: string;
  allowedHosts?: string[];
  allowedOrigins?: string[];
}

/**
 * Which other origins a route takes, beside the server's own and `allowedOrigins`.
 * - `public`: any, with CORS. The route uses no cookie and acts for nobody.
 * - `token`: any, without CORS. Each request needs a token, which a page cannot borrow.
 * - `opaque`: only `null`.
 */
export type OriginRule = 'public' | 'token' | 'opaque';

const PREFLIGHT_SECONDS = '600';

/** Throws for a foreign Host or Origin, and returns the CORS headers of an allowed origin. */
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

  return (
    request: Request,
    { host: given }: ConnInfo,
    ruleOf: () => OriginRule | undefined,
  ): Record<string, string> | undefined => {
    const origin = request.headers.get('origin');
    if (given === '' || !isOwnHost(hostnameOf(given))) {
      const message = `The Host "${shorten(given, 100)}" is not allowed. Add it to transport.allowedHosts.`;
      throw new Refusal(403, 'foreign-host', message);
    }
    if (origin === null) return undefined;
    const rule = ruleOf();
    if (rule === 'public' || origins.has(origin.toLowerCase())) return corsHeaders(request, origin);
    if (rule === 'token' || (rule === 'opaque' && origin === 'null')) return undefined;
    const originHost = /^https?:\/\/(.+)$/.exec(origin)?.[1] ?? '';
    const isOwnPage = originHost === given || origin === publicAddress?.origin;
    if (isOwnPage || (isLoopback(host) && isLoopback(hostnameOf(originHost)))) return undefined;
    const message = `The Origin "${shorten(origin, 100)}" is not allowed. Add it to transport.allowedOrigins.`;
    throw new Refusal(403, 'foreign-origin', message);
  };
}

/** The user's own server may listen anywhere, and with no `access` every caller would be trusted. */
export function refuseBeyondLoopback(info: ConnInfo): void {
  if (info.isLoopback) return;
  const message = info.findUser
    ? 'Nobody is signed in. The app must give a "user", or the config must set "access".'
    : 'This server has no sign-in, so it answers on loopback only. Set "access".';
  throw new Refusal(403, 'forbidden', message);
}

function hostnameOf(host: string): string {
  return isIP(host) ? host : host.toLowerCase().replace(/:\d+$/, '');
}

function corsHeaders({ method, headers }: Request, origin: string): Record<string, string> {
  return {
    'access-control-allow-origin': origin,
    'access-control-expose-headers': 'mcp-session-id, mcp-protocol-version, www-authenticate',
    vary: 'origin',
    ...(method === 'OPTIONS' && {
      'access-control-allow-methods': 'GET, POST, DELETE',
      'access-control-allow-headers': headers.get('access-control-request-headers') ?? '',
      'access-control-max-age': PREFLIGHT_SECONDS,
    }),
  };
}
