import { lookup } from 'node:dns';
import { BlockList, isIP, type LookupFunction } from 'node:net';

function blocksOf(family: 'ipv4' | 'ipv6', blocks: string): (address: string) => boolean {
  const list = new BlockList();
  for (const [network = '', bits] of blocks.split(/\s+/).map((block) => block.split('/')))
    list.addSubnet(network, Number(bits), family);
  return (address) => list.check(address, family);
}

/** RFC 6890's blocks, and multicast. */
const isSpecialV4 = blocksOf(
  'ipv4',
  `0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24
  192.0.2.0/24 192.88.99.0/24 192.168.0.0/16 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 224.0.0.0/3`,
);
/** Loopback, local, multicast, mapped and translated addresses all lie outside this block. */
const isGlobalV6 = blocksOf('ipv6', '2000::/3');
const isSpecialV6 = blocksOf('ipv6', '2001::/23 2001:db8::/32 2002::/16 3fff::/20');

export function isPublicAddress(address: string): boolean {
  if (isIP(address) === 4) return !isSpecialV4(address);
  return isIP(address) === 6 && isGlobalV6(address) && !isSpecialV6(address);
}

/** A socket's `lookup`, so that the addresses that are checked are the ones that it connects to. */
export const lookupPublic: LookupFunction = (hostname, options, done) =>
  lookup(hostname, options, (error, found, family) => {
    if (error) return done(error, found, family);
    const addresses = typeof found === 'string' ? [found] : found.map(({ address }) => address);
    done(addresses.every(isPublicAddress) ? null : notPublic(hostname), found, family);
  });

export function notPublic(hostname: string): Error {
  return new Error(
    `${hostname} is not at a public address. To trust it, list its origin in access.login.clientDocuments.`,
  );
}
