import {
  createRemoteJWKSet,
  customFetch,
  errors,
  type JWTPayload,
  type JWTVerifyGetKey,
  jwtVerify,
} from 'jose';
import { asObject, asText, own } from '../base/json.js';
import { valueAt } from '../base/pointer.js';
import type { Caller } from './caller.js';
import { SignInError } from './sign-in-error.js';

export interface JwtOptions {
  issuer: string;
  audience: string | string[];
  jwksUrl?: string;
  rolesClaim?: string;
}

/** Rejects where the URL does not answer with JSON. */
export type FetchJson = (url: URL) => Promise<unknown>;

const CLOCK_TOLERANCE_SECONDS = 5;
// A token with an unknown key id makes us fetch the keys again, but at most this often.
const KEY_REFETCH_PAUSE_MS = 1000;

export function createJwtVerifier(options: JwtOptions, fetchJson: FetchJson) {
  const { issuer, audience, rolesClaim = 'roles' } = options;
  let keys: Promise<JWTVerifyGetKey> | undefined;
  const getKey: JWTVerifyGetKey = async (header, token) => {
    keys ??= keySetOf(options, fetchJson).catch((error: unknown) => {
      keys = undefined;
      throw error;
    });
    return (await keys)(header, token);
  };

  return async (token: string): Promise<Caller> => {
    const checks = {
      issuer,
      audience,
      requiredClaims: ['exp'],
      clockTolerance: CLOCK_TOLERANCE_SECONDS,
    };
    const { payload } = await jwtVerify(token, getKey, checks).catch((error: unknown) => {
      throw refusalFor(error);
    });
    const id = asText(payload.sub ?? payload.client_id);
    if (id === undefined) throw new SignInError('invalid', 'The token names no subject.');
    return { id, roles: rolesOf(payload, rolesClaim), identity: `jwt:${id}`, isTrusted: false };
  };
}

async function keySetOf({ issuer, jwksUrl }: JwtOptions, fetchJson: FetchJson) {
  return createRemoteJWKSet(new URL(jwksUrl || (await discoverKeys(issuer, fetchJson))), {
    cooldownDuration: KEY_REFETCH_PAUSE_MS,
    [customFetch]: async (url) => Response.json(await fetchJson(new URL(url))),
  });
}

/** By OpenID Connect discovery, or else RFC 8414. */
async function discoverKeys(issuer: string, fetchJson: FetchJson): Promise<string> {
  const { origin, pathname } = new URL(issuer);
  const path = pathname.replace(/\/$/, '');
  const metadata = await fetchJson(
    new URL(`${origin}${path}/.well-known/openid-configuration`),
  ).catch(() => fetchJson(new URL(`${origin}/.well-known/oauth-authorization-server${path}`)));
  const jwksUrl = asText(asObject(metadata).jwks_uri);
  if (jwksUrl) return jwksUrl;
  throw new Error(`The metadata of ${issuer} has no jwks_uri. Set access.jwt.jwksUrl.`);
}

function refusalFor(error: unknown): SignInError {
  if (error instanceof errors.JWTExpired) {
    return new SignInError('invalid', 'The token has expired.');
  }
  if (error instanceof errors.JWTClaimValidationFailed) {
    return new SignInError(
      'invalid',
      `The token's ${error.claim} claim is not what this server accepts.`,
    );
  }
  if (error instanceof errors.JOSEError && !(error instanceof errors.JWKSInvalid)) {
    return new SignInError('invalid', 'The token is not signed by the provider.');
  }
  return new SignInError(
    'unavailable',
    "The sign-in provider's keys cannot be fetched. Try again.",
    { cause: error },
  );
}

/** A claim's own name may have dots, as Auth0's URLs do, so it is tried whole first. */
function rolesOf(payload: JWTPayload, claim: string): string[] {
  const roles = own(payload, claim) ?? valueAt(payload, claim.split('.'));
  if (typeof roles === 'string') return roles.split(' ').filter(Boolean);
  return Array.isArray(roles) ? roles.filter((role) => typeof role === 'string') : [];
}
