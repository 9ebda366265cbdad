import { asObject, isObject, type JsonObject } from '../base/json/json.js';

/** Who makes a call. */
export interface Caller {
  id: string;
  roles: readonly string[];
  /** Tells apart callers of one name who signed in by different means. Sessions are bound to it. */
  identity: string;
  /** Of a JWT, or what the provider says of an opaque token. */
  claims?: JsonObject;
  /** The Bearer token that the caller has from a provider, for a token exchange. */
  token?: string;
  /** Of a person who has signed in by `access.login`. */
  loginId?: string;
  /** The one user of a server that has no `access`. */
  isTrusted: boolean;
}

export const TRUSTED_USER: Caller = { id: 'local', roles: [], identity: 'local', isTrusted: true };

/** The caller on stdio and on the command line. */
export function localCaller(
  access: { local?: { user?: string; roles?: string[] } } | undefined,
): Caller {
  if (!access) return TRUSTED_USER;
  const { user: id = 'local', roles = [] } = access.local ?? {};
  return { id, roles, identity: `local:${id}`, isTrusted: false };
}

/** A user whom the program around the server has signed in. */
export function appCaller(user: unknown): Caller {
  const { id, roles, claims } = asObject(user);
  const hasRoles = Array.isArray(roles) && roles.every((role) => typeof role === 'string');
  if (typeof id !== 'string' || id === '' || !hasRoles) {
    throw new TypeError('A user needs an "id", which is a string, and "roles", a list of strings.');
  }
  const caller = { id, roles, identity: `app:${id}`, isTrusted: false };
  return isObject(claims) ? Object.assign(caller, { claims }) : caller;
}

export interface Guarded {
  /** Absent: every caller. Empty: no client, as it is internal. */
  rolesPermitted?: readonly string[];
  /** A caller needs one of these too. */
  alsoPermitted?: readonly string[];
}

export function mayUse(caller: Caller, { rolesPermitted, alsoPermitted }: Guarded): boolean {
  if (alsoPermitted && !mayUse(caller, { rolesPermitted: alsoPermitted })) return false;
  if (rolesPermitted === undefined) return true;
  if (caller.isTrusted) return rolesPermitted.length > 0;
  return rolesPermitted.some((role) => caller.roles.includes(role));
}

export function isInternal({ rolesPermitted }: Guarded): boolean {
  return rolesPermitted?.length === 0;
}
