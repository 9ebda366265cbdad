import { decodePercent } from '../base/decode.js';
import { Secrets } from '../base/secrets/secrets.js';
import type { Settings } from './config.generated.js';

/** The server's own secrets. Those of an API are added when it is loaded. */
export function secretsOf(
  { access, cluster }: Settings,
  fromVariables: readonly string[],
  secrets = new Secrets(),
): Secrets {
  const redisPassword = /^[^@]*:([^:@/]+)@/.exec(cluster?.redisUrl ?? '')?.[1];
  for (const [index, { key }] of (access?.apiKeys ?? []).entries()) {
    secrets.add(key.trim(), ['access', 'apiKeys', index, 'key']);
  }
  for (const { introspection } of [access?.jwt ?? []].flat()) {
    secrets.add(introspection?.clientSecret);
  }
  secrets.add(access?.login?.provider?.clientSecret);
  secrets.add(cluster?.secret);
  secrets.add(redisPassword && decodePercent(redisPassword));
  for (const value of fromVariables) secrets.addIfDistinctive(value);
  return secrets;
}
