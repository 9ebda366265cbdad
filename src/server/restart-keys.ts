import { isDeepStrictEqual } from 'node:util';
import type { Warn } from '../base/errors.js';
import { valueAt } from '../base/json/pointer.js';
import { replaced } from '../config/check.js';
import type { Config } from '../handlers/types.js';

/** The keys of the parts that outlive a reload. */
const RESTART_KEYS = [
  ['name'],
  ['transport'],
  ['cluster'],
  ['files'],
  ['cache'],
  ['log', 'file'],
  ['log', 'toClient'],
  ['limits', 'requestBytes'],
  ['limits', 'sessions'],
  ['limits', 'sessionIdleMs'],
];

/** The edited config, with the running value for each key that needs a restart. Warns of each such change. */
export function withRunningValues(edited: Config, running: Config, warn: Warn): Config {
  let config: unknown = edited;
  for (const key of RESTART_KEYS) {
    const value = valueAt(running, key);
    if (isDeepStrictEqual(valueAt(edited, key), value)) continue;
    warn({ key, message: 'This change needs a restart. Until then the old value holds.' });
    config = replaced(config, key, value);
  }
  return config as Config;
}
