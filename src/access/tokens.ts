import { decodeJwt } from 'jose';
import { isObject, tryParse } from '../base/json/json.js';
import type { JwtConfig } from '../config/config.generated.js';
import type { ProviderHttp } from '../oauth/context.js';
import type { Caller } from './caller.js';
import { CallerSignInError } from './caller-sign-in-error.js';
import { callerOf } from './claims.js';
import { createIntrospection } from './introspection.js';
import { IntrospectionCache } from './introspection-cache.js';
import { createJwtVerifier } from './jwt.js';

const OPAQUE_TOKEN = /^[!-~]{1,4096}$/;

/** Tells whose a provider's token is. A JWT is checked here, and so is never shown to a provider that did not issue it. */
export function createTokenVerifier(issuers: readonly JwtConfig[], http: ProviderHttp) {
  const verifyJwt = createJwtVerifier(issuers, http);
  const config = issuers.find(({ introspection }) => introspection);
  const answers =
    config?.introspection &&
    new IntrospectionCache(createIntrospection(config, config.introspection, http));

  return async (token: string, address: string): Promise<Caller> => {
    const unverified = tryParse(token, decodeJwt);
    if (isObject(unverified)) return verifyJwt(token, unverified);
    if (!answers || !OPAQUE_TOKEN.test(token)) {
      throw new CallerSignInError('invalid', 'The token is not valid.');
    }
    return callerOf(token, await answers.claimsOf(token, address), config);
  };
}
