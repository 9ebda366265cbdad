// JWTs that a client signs with its own key (RFC 7523): to say who it is, or as a grant.

import { createPrivateKey, hash, type KeyObject, randomUUID, X509Certificate } from 'node:crypto';
import { resolve } from 'node:path';
import { SetupError } from '../base/errors.js';
import { readUserFile } from '../base/files.js';
import { asObject, asText, type JsonObject, own, tryParse } from '../base/json/json.js';
import type { LoginConfig } from '../config/config.generated.js';
import type { OAuthContext } from './context.js';
import type { Provider } from './provider.js';

export type SignAssertion = (claims: JsonObject, provider: Provider) => Promise<string>;

/** Paths of keys and certificates are relative to `directory`. */
type KeyContext = Omit<OAuthContext, 'http'> & { directory: string };

const LIFETIME_SECONDS = 60;
/** By a key's curve, or else its type. */
const ALGORITHMS = {
  rsa: 'RS256',
  prime256v1: 'ES256',
  secp384r1: 'ES384',
  secp521r1: 'ES512',
  ed25519: 'Ed25519',
};

/** Undefined where the setting has no `privateKey`. */
export function assertionSigner(
  setting: LoginConfig,
  context: KeyContext,
): SignAssertion | undefined {
  if (!setting.privateKey) return undefined;
  const { key, alg, keyId } = readKey(setting.privateKey, context);
  const header = {
    typ: 'JWT',
    kid: setting.keyId || keyId,
    ...(setting.certificate && thumbprintsOf(setting.certificate, key, context)),
  };
  return async (claims, provider) => {
    const { SignJWT } = await import('jose');
    const iat = Math.floor(Date.now() / 1000);
    const standard = {
      iss: setting.clientId,
      jti: randomUUID(),
      iat,
      nbf: iat,
      exp: iat + LIFETIME_SECONDS,
    };
    return new SignJWT({ ...standard, ...claims })
      .setProtectedHeader({ alg: await algorithmFor(alg, provider), ...header })
      .sign(key);
  };
}

/** `EdDSA` is the older name of `Ed25519`, and the only one that some providers know. */
async function algorithmFor(alg: string, provider: Provider): Promise<string> {
  if (alg !== 'Ed25519') return alg;
  const listed = (await provider.discover().catch(() => undefined))?.signingAlgorithms ?? [];
  return listed.includes('EdDSA') && !listed.includes(alg) ? 'EdDSA' : alg;
}

/** From a file, or from a variable that holds the text itself. */
function readPem(given: string, name: string, { directory, key }: KeyContext): string {
  return given.includes('-----BEGIN')
    ? given
    : String(readUserFile(resolve(directory, given), [...key, name]));
}

function readKey(given: string, context: KeyContext) {
  const text = readPem(given, 'privateKey', context);
  // Google hands a service account's key out inside a JSON file.
  const account = asObject(tryParse(text));
  const pem = asText(account.private_key) ?? text;
  if (text === given) context.secrets.add(pem.trim());
  try {
    const key = createPrivateKey(pem);
    const alg = own(
      ALGORITHMS,
      String(key.asymmetricKeyDetails?.namedCurve ?? key.asymmetricKeyType),
    );
    if (alg) return { key, alg, keyId: asText(account.private_key_id) };
  } catch {
    // The message below says what is wanted.
  }
  throw new SetupError({
    key: [...context.key, 'privateKey'],
    message: 'It must be an RSA, EC or Ed25519 private key in PEM, with no passphrase.',
  });
}

function thumbprintsOf(given: string, key: KeyObject, context: KeyContext) {
  const pem = readPem(given, 'certificate', context);
  try {
    const certificate = new X509Certificate(pem);
    const digest = (algorithm: string) => hash(algorithm, certificate.raw, 'base64url');
    if (certificate.checkPrivateKey(key))
      return { x5t: digest('sha1'), 'x5t#S256': digest('sha256') };
  } catch {
    // The message below says what is wanted.
  }
  throw new SetupError({
    key: [...context.key, 'certificate'],
    message: 'It must be the certificate of "privateKey", in PEM.',
  });
}
