// An API's connection holds its tokens and cookies, so a reload keeps the connection unless its settings have changed.

import { resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { ApiEnvironment } from '../api-tools/loading/connection.js';
import { ApiConnection } from '../api-tools/loading/connection.js';
import { stampOf } from '../base/file-watch.js';
import { asObject } from '../base/json/json.js';
import { cached } from '../base/once.js';
import type { ApiEntry } from '../config/api-entries.js';

const kept = new WeakMap<ApiConnection, { basis: unknown; users: number }>();

/** `earlier` are the connections of the version before. Give each connection back with `releaseConnection`. */
export function takeConnection(
  entry: ApiEntry,
  environment: ApiEnvironment,
  earlier: readonly ApiConnection[],
): ApiConnection {
  const { limits, interceptors, directory } = environment;
  const { credentials = {}, tls } = entry.config;
  const files = textsIn([tls, credentials]).map((text) => stampOf(resolve(directory, text)));
  const basis = [entry, limits, interceptors, files];
  // Any file that a signing handler imports may have changed.
  const hasHandler = Object.values(credentials).some((one) => asObject(one).handler);
  const same = earlier.find((one) => isDeepStrictEqual(kept.get(one)?.basis, basis));
  const connection = same && !hasHandler ? same : new ApiConnection(entry, environment);
  cached(kept, connection, () => ({ basis, users: 0 })).users++;
  return connection;
}

export async function releaseConnection(connection: ApiConnection): Promise<void> {
  const use = kept.get(connection);
  if (use && --use.users === 0) await connection.close();
}

/** Any of these may be the path of a certificate or a key. */
function textsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value ? Object.values(value).flatMap(textsIn) : [];
}
