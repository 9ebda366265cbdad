import { createHash, timingSafeEqual } from 'node:crypto';
import { once } from '../base/once.js';
import type { Settings } from '../config/config.generated.js';
import type { ProviderHttp } from '../oauth/context.js';
import { type Caller, mayUse, TRUSTED_USER } from './caller.js';
import { CallerSignInError } from './caller-sign-in-error.js';

type AccessOptions = NonNullable<Settings['access']>;

/** Tells who sent a request, from its Authorization header and its address. */
export type SignIn = (authorization: string | undefined, address: string) => Promise<Caller>;

/** Gives the caller of a token that this server has issued. Undefined for a token of anyone else. */
export type OwnTokens = (token: string) => Promise<Caller> | undefined;

export function createSignIn(
  access: AccessOptions | undefined,
  http: ProviderHttp,
  own?: OwnTokens,
): SignIn {
  if (!access) return async () => TRUSTED_USER;
  const identify = createIdentifier(access, http, own);
  return async (authorization, address) =>
    withRequiredRole(await identify(authorization, address), access);
}

export function withRequiredRole(caller: Caller, access: AccessOptions | undefined): Caller {
  if (mayUse(caller, { rolesPermitted: access?.rolesRequired })) return caller;
  throw new CallerSignInError(
    'role',
    `${caller.id} has none of the roles that this server requires.`,
  );
}

function createIdentifier(
  { apiKeys = [], jwt, anonymous }: AccessOptions,
  http: ProviderHttp,
  own: OwnTokens | undefined,
): SignIn {
  const holders = apiKeys
    .filter(({ key }) => key.trim() !== '')
    .map(({ key, user: id, roles = [] }) => ({
      digest: digestOf(key.trim()),
      caller: { id, roles, identity: `key:${id}`, isTrusted: false },
    }));
  const verifier =
    jwt && once(async () => (await import('./tokens.js')).createTokenVerifier([jwt].flat(), http));

  return async (authorization, address) => {
    if (!authorization) {
      if (!anonymous) {
        throw new CallerSignInError('missing', 'Send a token as "Authorization: Bearer <token>".');
      }
      return { id: 'anonymous', roles: [], identity: `anonymous:${address}`, isTrusted: false };
    }
    const token = /^Bearer +(.+)$/i.exec(authorization)?.[1] ?? '';
    const digest = digestOf(token);
    // Digests have one length, and every one is compared, so the time tells nothing about a key.
    const [holder] = holders.filter((one) => timingSafeEqual(one.digest, digest));
    if (holder) return holder.caller;
    const person = own?.(token);
    if (person) return person;
    if (verifier) return (await verifier())(token, address);
    throw new CallerSignInError('invalid', 'The token is not valid.');
  };
}

export function admitsHttpCallers({ apiKeys = [], jwt, login, anonymous }: AccessOptions): boolean {
  return Boolean(anonymous || jwt || login) || apiKeys.some(({ key }) => key.trim() !== '');
}

function digestOf(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
