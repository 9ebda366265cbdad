import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { startApi } from './api.js';

/** A provider that only publishes a key. Set `isDown` to make it fail. */
export async function startKeyProvider() {
  const { privateKey, publicKey } = await generateKeyPair('ES256');
  const keys = [{ ...(await exportJWK(publicKey)), kid: 'one' }];
  const { url } = await startApi(async (request) => {
    await provider.beforeAnswer?.();
    if (provider.isDown) return { status: 500 };
    return { body: request.url === '/keys' ? { keys } : { jwks_uri: `${url}/keys` } };
  });
  const provider = {
    jwt: { issuer: url, audience: 'shop' },
    sign: (claims = {}, header = {}) =>
      new SignJWT({ iss: url, aud: 'shop', sub: 'ana', ...claims })
        .setProtectedHeader({ alg: 'ES256', kid: 'one', ...header })
        .setExpirationTime('2h')
        .sign(privateKey),
  };
  return provider;
}
