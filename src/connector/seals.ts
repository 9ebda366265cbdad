// All that the connector hands out or stores is encrypted, with a key for each purpose and for this publicUrl alone.

import { hkdfSync } from 'node:crypto';
import { decryptJson, encryptJson } from '../base/encryption.js';

/** Tells this server's tokens from those of a provider, which must never be shown one of ours. */
export const SEAL_PREFIX = 'omcp_';

/** Seals the values of one purpose. */
export interface Seal<Value> {
  encrypt(value: Value, until?: number): Promise<string>;
  /** Undefined for a text that is forged, damaged, expired, or of another purpose. */
  decrypt(text: string | null | undefined): Promise<Value | undefined>;
}

export type SealFor = <Value>(purpose: string) => Seal<Value>;

export function sealsOf(secret: string, publicUrl: string): SealFor {
  return <Value>(purpose: string): Seal<Value> => {
    const key = new Uint8Array(
      hkdfSync('sha256', secret, publicUrl, `openapi-mcp login ${purpose}`, 32),
    );
    return {
      encrypt: async (value, until) => SEAL_PREFIX + (await encryptJson({ value, until }, key)),
      async decrypt(text) {
        if (!text?.startsWith(SEAL_PREFIX)) return undefined;
        const { value, until = Number.POSITIVE_INFINITY } =
          (await decryptJson<{ value?: Value; until?: number }>(
            text.slice(SEAL_PREFIX.length),
            key,
          )) ?? {};
        return Date.now() < until ? value : undefined;
      },
    };
  };
}
