// When a token is renewed, and for how long it serves without that. Every kind of credential goes by this.

import { setTimeout as sleep } from 'node:timers/promises';
import { asObject, tryParse } from '../base/json/json.js';

/** In milliseconds since 1970. A token with neither holds until it is turned down. */
export interface Lifetime {
  renewAt?: number;
  /** The first release stored only `renewAt`. */
  expiresAt?: number;
}

const RENEW_EARLY_MS = 30_000;
/** How long a call whose token is still good waits for the next token. */
const PATIENCE_MS = 1000;

/** Of a token that lives for `seconds` or, where that is not said, until a JWT's own expiry. */
export function lifetimeOf(token: string, seconds?: unknown): Lifetime {
  const { exp } = asObject(
    tryParse(Buffer.from(token.split('.')[1] ?? '', 'base64url').toString()),
  );
  const now = Date.now();
  const ms = Number(seconds ?? Number(exp) - now / 1000) * 1000;
  // By our clock a JWT may seem to have expired already. The API then has the last word.
  if (Number.isNaN(ms) || (seconds === undefined && ms <= 0)) return {};
  return { renewAt: now + Math.max(ms / 2, ms - RENEW_EARLY_MS), expiresAt: now + ms };
}

export function isFresh({ renewAt = Number.POSITIVE_INFINITY }: Lifetime): boolean {
  return Date.now() < renewAt;
}

export function isUnexpired({ renewAt = Number.POSITIVE_INFINITY, expiresAt }: Lifetime): boolean {
  return Date.now() < (expiresAt ?? renewAt + RENEW_EARLY_MS);
}

/**
 * The token to send now. Tokens are renewed early, so where a renewal fails or hangs the old one serves until it expires.
 * `current` is asked again at that point, and gives nothing once the token is turned down or its login has ended.
 */
export async function tokenToSend<Token extends Lifetime>(
  current: () => Token | undefined,
  renew: () => Promise<Token>,
): Promise<Token> {
  const token = current();
  if (token && isFresh(token)) return token;
  const stillGood = () => [current()].find((one) => one && isUnexpired(one));
  const renewal = renew().catch((error: unknown) => stillGood() ?? Promise.reject(error));
  const impatient = sleep(PATIENCE_MS, undefined, { ref: false });
  return (await Promise.race([renewal, impatient])) ?? stillGood() ?? renewal;
}
