import { resolve } from 'node:path';
import type { Warn } from '../../base/errors.js';
import { readUserFile } from '../../base/files.js';
import { mapValues } from '../../base/json/json.js';
import type { ApiEntry } from '../../config/api-entries.js';
import type { TlsOptions } from '../../upstream/wire.js';

/** The `tls` settings of an API. `insecure` is only for the hosts that pass `isOwnHost`. */
export function readTls(
  { config, key }: ApiEntry,
  directory: string,
  isOwnHost: (hostname: string) => boolean,
  warn: Warn,
): TlsOptions {
  const { fingerprint, insecure, ...paths } = config.tls ?? {};
  const files = mapValues(paths, (path, name) =>
    path ? readUserFile(resolve(directory, path), [...key, 'tls', name]) : undefined,
  );
  if (insecure) {
    const message =
      "This API's certificate is not checked, so whoever is on the way can read its credentials. tls.fingerprint trusts just one.";
    warn({ key: [...key, 'tls', 'insecure'], message });
  }
  if (!insecure && !fingerprint) return files;
  const digitsOf = (text: string) => text.replaceAll(':', '').slice(-64).toLowerCase();
  const trusts = (hostname: string, shown: string) =>
    fingerprint ? digitsOf(shown) === digitsOf(fingerprint) : isOwnHost(hostname);
  return { ...files, trusts };
}
