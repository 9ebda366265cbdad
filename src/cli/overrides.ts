import { type KeyPath, SetupError } from '../base/errors.js';
import { resolveLocation } from '../base/files.js';
import { asObject, isObject } from '../base/json/json.js';
import { valueAt } from '../base/json/pointer.js';
import { literal } from '../base/placeholders.js';
import { replaced } from '../config/check.js';
import type { Adjust, Override } from '../config/load.js';
import type { Flags } from './flags.js';

/** Puts the flags over a config, before its variables are filled: one that a flag replaces need not be set. */
export function overridesFor(flags: Flags): Adjust {
  return (written) => {
    let value = written;
    const overrides: Override[] = [];
    const set = (flag: string, key: KeyPath, given: unknown) => {
      if (given === undefined) return;
      // The shell has had its turn, so a `${` that is left is plain text.
      value = replaced(value, key, typeof given === 'string' ? literal(given) : given);
      overrides.push({ key, flag });
    };

    if (flags.spec && apiKeysOf(value).length !== 1) value = replaced(value, ['openapi'], {});
    const apis = apiKeysOf(value);
    checkOneApi(flags, apis.length);
    for (const key of apis) {
      const entry = valueAt(value, key);
      const isChanged =
        (flags.spec ?? flags.baseUrl ?? flags.header ?? flags.readOnly) !== undefined;
      if (isChanged && typeof entry === 'string') value = replaced(value, key, { spec: entry });
      set('--spec', [...key, 'spec'], flags.spec && resolveLocation(process.cwd(), flags.spec));
      set('--base-url', [...key, 'baseUrl'], flags.baseUrl);
      set('--read-only', [...key, 'readOnly'], flags.readOnly);
      for (const [name, text] of flags.header ?? []) {
        const present = Object.keys(asObject(asObject(entry).headers));
        const spelling = present.find((other) => other.toLowerCase() === name.toLowerCase());
        set('--header', [...key, 'headers', spelling ?? name], text);
      }
    }
    set('--mode', ['mode'], flags.mode);
    set('--scripts', ['scripts'], flags.scripts);
    // A recording is of the real API, and a replay makes nothing up.
    set('--mock', ['mock'], flags.record || flags.replay ? false : flags.mock);
    if (flags.cache === false || flags.replay) set('--no-cache', ['cache'], false);
    set('--log-level', ['log', 'level'], flags.logLevel);
    set('--transport', ['transport', 'type'], flags.transport);
    set('--host', ['transport', 'host'], flags.host);
    set('--port', ['transport', 'port'], flags.port);
    return { value, overrides, isReadOnly: flags.readOnly, isOffline: Boolean(flags.replay) };
  };
}

function apiKeysOf(config: unknown): KeyPath[] {
  const { openapi } = asObject(config);
  if (Array.isArray(openapi)) return openapi.map((_, index) => ['openapi', index]);
  return isObject(openapi) || typeof openapi === 'string' ? [['openapi']] : [];
}

/** A header for one API must not go to all the others. */
function checkOneApi({ baseUrl, header }: Flags, count: number): void {
  if (count === 1 || (baseUrl === undefined && header === undefined)) return;
  const message =
    count === 0
      ? 'There is no API for it. Add --spec, or "openapi" to the config.'
      : 'The config has several APIs. Set it on one of them there.';
  throw new SetupError({ place: baseUrl === undefined ? '--header' : '--base-url', message });
}
