import { isIPv6 } from 'node:net';
import type { Quota } from '../../cluster/quota.js';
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

/** What a limit counts an address as. One subscriber has a whole /64 of IPv6. */
export function networkOf(address: string): string {
  const bare = address.replace(/%.*/, '');
  if (!isIPv6(bare)) return address;
  const [head = [], tail = []] = new URL(`http://[${bare}]`).hostname
    .slice(1, -1)
    .split('::')
    .map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array(8 - head.length - tail.length).fill('0'), ...tail];
  const prefix = groups.slice(0, 4).join(':');
  // Loopback, and IPv4 addresses in IPv6 form, which are no one network.
  return /^(0:0:0:0$|64:ff9b:)/.test(prefix) ? address : `${prefix}::/64`;
}

export function byNetwork(quota: Quota): Quota {
  return (address, uses) => quota(networkOf(address), uses);
}
