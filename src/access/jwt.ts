import { errors } from 'jose';
import type { JsonObject } from '../base/json/json.js';
import type { JwtConfig } from '../config/config.generated.js';
import type { ProviderHttp } from '../oauth/context.js';
import { ProviderKeys } from '../oauth/provider-keys.js';
import type { Caller } from './caller.js';
import { CallerSignInError } from './caller-sign-in-error.js';
import {
  CLOCK_TOLERANCE_SECONDS,
  callerOf,
  checkClaims,
  namesAudience,
  wrongClaim,
} from './claims.js';

/** What a token says before it is verified only chooses the provider whose keys verify it. */
export function createJwtVerifier(issuers: readonly JwtConfig[], http: ProviderHttp) {
  const providers = issuers.map((config) => ({
    config,
    keys: new ProviderKeys(config.issuer, config.jwksUrl, http),
  }));
  return async (token: string, unverified: JsonObject): Promise<Caller> => {
    const own = providers.filter(({ config }) => config.issuer === unverified.iss);
    const provider =
      own.find(({ config }) => namesAudience(unverified, config)) ??
      own[0] ??
      (providers.length === 1 ? providers[0] : undefined);
    if (provider) return verify(token, provider.config, provider.keys);
    throw wrongClaim('iss');
  };
}

async function verify(token: string, config: JwtConfig, keys: ProviderKeys): Promise<Caller> {
  const checks = {
    issuer: config.issuer,
    requiredClaims: ['exp'],
    clockTolerance: CLOCK_TOLERANCE_SECONDS,
  };
  const { payload: claims, protectedHeader } = await keys
    .verify(token, checks)
    .catch((error: unknown) => {
      throw refusalFor(error);
    });
  checkClaims(claims, config, protectedHeader.typ);
  return callerOf(token, claims, config);
}

function refusalFor(error: unknown): CallerSignInError {
  if (error instanceof errors.JWTExpired) {
    return new CallerSignInError('invalid', 'The token has expired.');
  }
  if (error instanceof errors.JWTClaimValidationFailed) {
    return wrongClaim(error.claim);
  }
  if (error instanceof errors.JOSEError && !(error instanceof errors.JWKSInvalid)) {
    return new CallerSignInError('invalid', 'The token is not signed by the provider.');
  }
  return new CallerSignInError(
    'unavailable',
    "The sign-in provider's keys cannot be fetched. Try again.",
    { cause: error },
  );
}
