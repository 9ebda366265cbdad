import { expect, test } from 'vitest';
import { networkOf } from '../../src/transport/http/address.js';

test.each([
  ['2001:db8:1:2:3:4:5:6', '2001:db8:1:2::/64'],
  ['2001:0DB8:1:2::', '2001:db8:1:2::/64'],
  ['2001:db8::1.2.3.4', '2001:db8:0:0::/64'],
  ['2001::2:3:4:5:6', '2001:0:0:2::/64'],
  ['fe80::1%eth0', 'fe80:0:0:0::/64'],
  ...['192.0.2.1', '::ffff:192.0.2.1', '64:ff9b::c000:201', '::1', '::', 'unknown', ''].map(
    (one) => [one, one],
  ),
])('a limit counts "%s" as "%s"', (address, network) => {
  expect(networkOf(address)).toBe(network);
});
