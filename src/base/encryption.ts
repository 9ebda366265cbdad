// JSON as a compact JWE, with AES-256-GCM. Stored logins are in this form, so it must not change.

import { once } from './once.js';

const jose = once(() => import('jose'));
const ALGORITHMS = { keyManagementAlgorithms: ['dir'], contentEncryptionAlgorithms: ['A256GCM'] };

export async function encryptJson(value: unknown, key: Uint8Array): Promise<string> {
  return new (await jose()).CompactEncrypt(Buffer.from(JSON.stringify(value)))
    .setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
    .encrypt(key);
}

/** Undefined for a text that is forged, damaged or under another key. */
export async function decryptJson<T>(text: string, key: Uint8Array): Promise<T | undefined> {
  return (await jose()).compactDecrypt(text, key, ALGORITHMS).then(
    ({ plaintext }) => JSON.parse(Buffer.from(plaintext).toString()),
    () => undefined,
  );
}
