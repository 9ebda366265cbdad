import { cached } from '../base/once.js';
import type { Secrets } from '../base/secrets/secrets.js';

const KEPT_AFTER_USE = 16;

/** How many sign-ins use each secret. A secret from elsewhere, such as the config, is never released. */
const holders = new WeakMap<Secrets, Map<string, number>>();

/**
 * Makes a function that hides a sign-in's tokens. Pass every token in use. Returns the first.
 * Only the latest of the replaced tokens stay hidden, so that the set does not grow for ever.
 */
export function hiding(secrets: Secrets): (value: string, ...others: string[]) => string {
  const counts = cached(holders, secrets, () => new Map<string, number>());
  const kept = new Set<string>();
  const hold = (value: string) => {
    const token = tokenOf(value);
    const count = counts.get(token) ?? (isKnown(token, secrets) ? Number.POSITIVE_INFINITY : 0);
    counts.set(token, count + 1);
    secrets.addHeader(value);
  };
  const release = (value: string) => {
    const token = tokenOf(value);
    const count = (counts.get(token) ?? 0) - 1;
    if (count > 0) return void counts.set(token, count);
    counts.delete(token);
    secrets.removeHeader(value);
  };

  return (value, ...others) => {
    const inUse = new Set([value, ...others]);
    for (const one of inUse) {
      if (!kept.delete(one)) hold(one);
      kept.add(one);
    }
    for (const oldest of kept) {
      if (kept.size <= inUse.size + KEPT_AFTER_USE) break;
      kept.delete(oldest);
      release(oldest);
    }
    return value;
  };
}

/** Whether the text is itself a secret, and does not only have one in it. */
function isKnown(text: string, secrets: Secrets): boolean {
  const parts = [text.slice(1), text.slice(0, -1)];
  return secrets.occurIn(text) && !parts.some((part) => secrets.occurIn(part));
}

/** `Bearer abc` and `abc` are one secret. */
function tokenOf(value: string): string {
  return value.slice(value.lastIndexOf(' ') + 1);
}
