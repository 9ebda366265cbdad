import type { KeyPath } from '../base/errors.js';
import { isObject } from '../base/json/json.js';
import type { Adjust, Override } from './load.js';

/** Lays a program's keys over a config file's. Maps are merged, and any other value is replaced. */
export function overrideKeys(given: object, flag: string): Adjust {
  return (written) => {
    const overrides: Override[] = [];
    const merge = (below: unknown, above: unknown, key: KeyPath): unknown => {
      const isShortForm = String(key) === 'openapi' && typeof below === 'string';
      const base = isShortForm ? { spec: below } : below;
      if (!isObject(base) || !isObject(above) || key.at(-1) === 'spec') {
        overrides.push({ key, flag: `${flag}, ${key.join('.')}` });
        return above;
      }
      const merged = Object.entries(above)
        .filter(([, value]) => value !== undefined)
        .map(([name, value]) => [name, merge(base[name], value, [...key, name])]);
      return { ...base, ...Object.fromEntries(merged) };
    };
    return { value: merge(written, given, []), overrides };
  };
}
