import { decodePercent } from '../base/decode.js';
import { Secrets } from '../base/secrets.js';
import type { Settings } from './config.generated.js';

/** The server's own secrets. Those of an API are added when it is loaded. */
export function secretsOf(
  { access, cluster }: Settings,
  fromVariables: readonly string[],
): Secrets {
  const secrets = new Secrets();
  const redisPassword = /^[^@]*:([^:@/]+)@/.exec(cluster?.redisUrl ?? '')?.[1];
  const keys = (access?.apiKeys ?? []).map(({ key }) => key.trim());
  for (const secret of [
    ...fromVariables,
    ...keys,
    cluster?.secret,
    redisPassword && decodePercent(redisPassword),
  ]) {
    secrets.add(secret);
  }
  return secrets;
}
