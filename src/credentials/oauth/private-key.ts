import { createPrivateKey, type KeyObject, subtle, type webcrypto } from 'node:crypto';
import { resolve } from 'node:path';
import { SetupError } from '../../base/errors.js';
import { readUserFile } from '../../base/files.js';
import type { CredentialContext } from '../credential.js';

const CURVES: Record<string, string> = {
  prime256v1: 'P-256',
  secp384r1: 'P-384',
  secp521r1: 'P-521',
};

/** The key for `private_key_jwt`, from a PEM file or from a variable that holds the PEM itself. */
export async function readPrivateKey(
  given: string,
  context: CredentialContext,
): Promise<webcrypto.CryptoKey> {
  const key = [...context.key, 'privateKey'];
  const isInline = given.includes('-----BEGIN');
  if (isInline) context.secrets.add(given.trim());
  const pem = isInline ? given : readUserFile(resolve(context.directory, given), key);
  try {
    const parsed = createPrivateKey(pem);
    return await subtle.importKey(
      'pkcs8',
      parsed.export({ type: 'pkcs8', format: 'der' }),
      algorithmOf(parsed),
      false,
      ['sign'],
    );
  } catch {
    throw new SetupError({
      key,
      message: 'It must be an RSA, EC or Ed25519 private key in PEM, with no passphrase.',
    });
  }
}

function algorithmOf({ asymmetricKeyType: type, asymmetricKeyDetails: details }: KeyObject) {
  if (type === 'rsa') return { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256' };
  return type === 'ec'
    ? { name: 'ECDSA', namedCurve: CURVES[details?.namedCurve ?? ''] }
    : { name: 'Ed25519' };
}
