import type { IncomingMessage } from 'node:http';

/** The caller's address. Each proxy adds to the right of X-Forwarded-For, and all further left is hearsay. */
export function addressOf(request: IncomingMessage, trustProxy: boolean | number = false): string {
  const own = request.socket.remoteAddress ?? '';
  const hops = Number(trustProxy);
  if (hops === 0) return own;
  const forwarded = String(request.headers['x-forwarded-for'] ?? '').split(',');
  const address = (forwarded.at(-hops) ?? forwarded[0] ?? '').trim();
  // Some proxies add the port, which differs for each connection.
  return address.replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2').slice(0, 64) || own;
}
