import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from './folder.js';

/** A self-signed certificate for 127.0.0.1. */
export function selfSigned() {
  const folder = folderWith();
  const paths = { cert: join(folder, 'cert.pem'), key: join(folder, 'key.pem') };
  const flags =
    'req -x509 -newkey rsa:2048 -nodes -subj /CN=tester -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...flags.split(' '), '-keyout', paths.key, '-out', paths.cert], {
    stdio: 'ignore',
  });
  return { paths, pem: { cert: readFileSync(paths.cert), key: readFileSync(paths.key) } };
}
