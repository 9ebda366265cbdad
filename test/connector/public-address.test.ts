import { expect, test } from 'vitest';
import { isPublicAddress } from '../../src/connector/public-address.js';

const each = (text) => test.each(text.split(/\s+/));

each(`0.0.0.0 10.255.255.255 100.64.0.0 100.127.255.255 127.9.9.9 169.254.169.254 172.16.0.0
  172.31.255.255 192.0.0.170 192.0.2.1 192.88.99.1 192.168.0.1 198.19.255.255 198.51.100.1
  203.0.113.1 224.0.0.1 240.0.0.1 255.255.255.255 :: ::1 ::ffff:127.0.0.1 ::ffff:808:808 ::7f00:1
  64:ff9b::a00:1 100::1 2001::1 2001:1ff::1 2001:db8::1 2002:a00:1:: 3fff::1 fc00::1 fd00:ec2::254
  fe80::1 fe80::1%eth0 ff02::1 localhost 0x7f.1`)('%s is no public address', (address) => {
  expect(isPublicAddress(address)).toBe(false);
});

each(`9.255.255.255 11.0.0.0 100.63.255.255 100.128.0.0 172.15.255.255 172.32.0.0 192.0.1.1
  198.20.0.0 223.255.255.255 2001:200::1 2003::1 2a00::1`)('%s is a public address', (address) => {
  expect(isPublicAddress(address)).toBe(true);
});
