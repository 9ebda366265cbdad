import { setTimeout as sleep } from 'node:timers/promises';
import {
  createLocalJWKSet,
  decodeProtectedHeader,
  errors,
  type JWTVerifyGetKey,
  type JWTVerifyOptions,
  type JWTVerifyResult,
  jwtVerify,
} from 'jose';
import { placeOf } from '../base/files.js';
import type { ProviderHttp } from './context.js';
import { discoverUrl } from './discovery.js';

const FRESH_MS = 600_000;
// A token with an unknown key id makes us fetch the keys again, but at most this often.
const REFETCH_PAUSE_MS = 1000;
/** How long a request whose key is known waits for fresher keys. */
const PATIENCE_MS = 1000;
const PAUSE_AFTER_FAILURE_MS = 30_000;
const NO_KEYS = createLocalJWKSet({ keys: [] });

/** A provider's signing keys. Those that are known keep working while it is down. */
export class ProviderKeys {
  #keys: JWTVerifyGetKey | undefined;
  #jwksUrl: string | undefined;
  #staleAt = 0;
  #fetching: Promise<void> | undefined;

  constructor(
    private readonly issuer: string,
    jwksUrl: string | undefined,
    private readonly http: ProviderHttp,
  ) {
    this.#jwksUrl = jwksUrl;
  }

  async verify(token: string, checks: JWTVerifyOptions): Promise<JWTVerifyResult> {
    if (this.#keys && Date.now() > this.#staleAt) {
      this.#staleAt = Date.now() + PAUSE_AFTER_FAILURE_MS;
      await Promise.race([
        this.#fetch().catch(() => {}),
        sleep(PATIENCE_MS, undefined, { ref: false }),
      ]);
    }
    const attempt = () => verifyWithAny(token, this.#keys ?? NO_KEYS, checks);
    try {
      return await attempt();
    } catch (error) {
      // With no key id, a new key shows only in that no known key fits the signature.
      const mayBeNew =
        error instanceof errors.JWKSNoMatchingKey ||
        (error instanceof errors.JWSSignatureVerificationFailed &&
          !decodeProtectedHeader(token).kid);
      if (!mayBeNew) throw error;
    }
    await this.#fetch();
    return attempt();
  }

  #fetch(): Promise<void> {
    const load = async () => {
      this.#jwksUrl ||= await discoverUrl(this.issuer, 'jwks_uri', 'jwksUrl', this.http);
      const url = new URL(this.#jwksUrl);
      const { status, body } = await this.http.send(url);
      if (status !== 200) throw new Error(`${placeOf(url)} answered HTTP ${status}.`);
      this.#keys = createLocalJWKSet(JSON.parse(body.toString()));
      this.#staleAt = Date.now() + FRESH_MS;
    };
    const forget = () => {
      this.#fetching = undefined;
    };
    this.#fetching ??= load().finally(() => setTimeout(forget, REFETCH_PAUSE_MS).unref());
    return this.#fetching;
  }
}

/** Several keys may fit a token's header, as while a provider that gives no key ids changes its key. */
async function verifyWithAny(
  token: string,
  keys: JWTVerifyGetKey,
  checks: JWTVerifyOptions,
): Promise<JWTVerifyResult> {
  try {
    return await jwtVerify(token, keys, checks);
  } catch (error) {
    if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
    for await (const key of error) {
      try {
        return await jwtVerify(token, key, checks);
      } catch (refusal) {
        if (!(refusal instanceof errors.JWSSignatureVerificationFailed)) throw refusal;
      }
    }
    throw new errors.JWSSignatureVerificationFailed();
  }
}
