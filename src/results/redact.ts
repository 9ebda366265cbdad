import { isObject, mapValues } from '../base/json.js';
import type { Secrets } from '../base/secrets.js';

/** A copy of a result with no secret in its text. Base64 is passed over, as a change would break it. */
export function redactAll<T>(value: T, secrets: Secrets): T {
  if (secrets.isEmpty) return value;
  const redact = (item: unknown): unknown => {
    if (typeof item === 'string') return secrets.redact(item);
    if (Array.isArray(item)) return item.map(redact);
    if (!isObject(item) || 'toJSON' in item) return item;
    const isBinary = (key: string) => 'mimeType' in item && (key === 'data' || key === 'blob');
    return mapValues(item, (inner, key) =>
      isBinary(key) || key === 'type' || key === 'role' ? inner : redact(inner),
    );
  };
  return redact(value) as T;
}
