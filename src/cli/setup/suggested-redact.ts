// The fields that `init` suggests for `redact`.

import type { Api } from '../../api-tools/api.js';
import { asObject, isObject } from '../../base/json/json.js';

/** The names of the fields of any answer that are `format: password` or `writeOnly`. */
export function suggestedRedact({ operations, document: { references } }: Api): string[] {
  const names = new Set<string>();
  const seen = new Set<unknown>(operations.map(({ responses }) => responses));
  for (const written of seen) {
    const node = Array.isArray(written) ? written : references.objectAt(written);
    for (const [name, field] of Object.entries(asObject(asObject(node).properties))) {
      const { format, writeOnly } = { ...references.objectAt(field), ...asObject(field) };
      if ((format === 'password' || writeOnly === true) && /^[\w@$.-]+$/.test(name))
        names.add(name);
    }
    for (const [key, inner] of Object.entries(node))
      if ((isObject(inner) || Array.isArray(inner)) && !/^examples?$/.test(key)) seen.add(inner);
  }
  return [...names].sort();
}
