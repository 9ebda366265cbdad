import type { ConnInfo } from './route.js';

/** The caller's address. Each proxy adds to the right of X-Forwarded-For, and all further left is hearsay. */
export function addressOf(
  request: Request,
  info: ConnInfo,
  trustProxy: boolean | number = false,
): string {
  const own = info.address ?? '';
  const hops = Number(trustProxy);
  if (hops === 0) return own;
  const forwarded = (request.headers.get('x-forwarded-for') ?? '').split(',');
  const address = (forwarded.at(-hops) ?? forwarded[0] ?? '').trim();
  // Some proxies add the port, which differs for each connection.
  return address.replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2').slice(0, 64) || own;
}
