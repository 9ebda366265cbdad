// The config's `headers` and `query`, of an API or of one operation.

import type { KeyPath } from '../base/errors.js';
import { namesSecret } from '../base/secrets/secret-signs.js';
import type { Secrets } from '../base/secrets/secrets.js';
import type { OperationSettingsConfig } from '../config/config.generated.js';
import type { Credential } from '../credentials/credential.js';
import { queryCredential } from '../credentials/query.js';
import { headerValue } from '../request/http-request.js';

export interface ConfiguredValues {
  /** The headers that have a value, by lower-case name. */
  headers: Readonly<Record<string, string>>;
  /** The query parameters that have a value. */
  query: readonly Credential[];
}

/** Hides the secrets among them. Each replaces the `inherited` value of its name, also where it is empty. */
export function configuredValues(
  { headers = {}, query = {} }: Pick<OperationSettingsConfig, 'headers' | 'query'>,
  key: KeyPath,
  secrets: Secrets,
  inherited?: ConfiguredValues,
): ConfiguredValues {
  const byName = new Map(Object.entries(inherited?.headers ?? {}));
  for (const [name, written] of Object.entries(headers)) {
    const text = written.trim();
    byName.delete(name.toLowerCase());
    // `Bearer ${TOKEN:-}` with no token is as empty as no text at all.
    if (/^(Bearer|Basic)?$/.test(text)) continue;
    if (namesSecret(name)) secrets.addHeader(text, [...key, 'headers', name]);
    byName.set(name.toLowerCase(), headerValue(text, name));
  }
  const kept = inherited?.query.filter(({ slot }) => !Object.hasOwn(query, slot?.name ?? '')) ?? [];
  const added = Object.entries(query).flatMap(([name, written]) => {
    const value = String(written).trim();
    if (namesSecret(name)) secrets.add(value, [...key, 'query', name]);
    return value ? queryCredential(name, value) : [];
  });
  return { headers: Object.fromEntries(byName), query: [...kept, ...added] };
}
