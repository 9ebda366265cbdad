// A credential of which each person has their own (`perUser`). It holds no secret: the caller's login does.

import { formatKey } from '../base/errors.js';
import { fingerprint } from '../base/json/fingerprint.js';
import type { Pending } from '../base/pending.js';
import type { Secrets } from '../base/secrets/secrets.js';
import type { LoginConfig } from '../config/config.generated.js';
import { assertionSigner } from '../oauth/assertion.js';
import { OAuthClient } from '../oauth/client.js';
import { ApiSignInError } from '../oauth/context.js';
import type { SecurityScheme } from '../openapi/security-schemes.js';
import {
  type Credential,
  type CredentialContext,
  type CredentialUse,
  oauthContext,
} from './credential.js';
import { placementOf, tokenCredential } from './token.js';

/** A credential that a sign-in has to get from a person. */
export interface RequiredCredential {
  /** Stands for the API's address and the scheme, so that what was given for one never goes to another. Logins are stored with it. */
  id: string;
  name: string;
  scheme: SecurityScheme;
  /** Set where the person logs in. Otherwise they type it. */
  client?: OAuthClient;
  /** The refreshes that a shutdown waits for. */
  pending: Pending;
}

export interface Person {
  /** Whether the person has given the required credential of this id. */
  holds(id: string): boolean;
  token(need: RequiredCredential, secrets: Secrets): Promise<string>;
  /** The API has answered 401. Tells whether there is now another token to try. */
  replace(need: RequiredCredential, refused: string, secrets: Secrets): Promise<boolean>;
  /** Set once a new login is needed: the WWW-Authenticate value that makes a host sign in again. */
  challenge?: string;
}

/** Keyed by the caller object, so another caller with the same id gets no credentials. */
export const persons = new WeakMap<object, Person>();

interface PersonalCredential extends Credential {
  need: RequiredCredential;
}

export function needsIn(credentials: readonly (Credential | undefined)[]): RequiredCredential[] {
  return credentials.flatMap((one) =>
    one && 'need' in one ? (one as PersonalCredential).need : [],
  );
}

/** Whether a credential can be sent for a person: it is everyone's, or they have given it. */
export const heldBy = (holds: Person['holds']) => (credential: Credential) =>
  needsIn([credential]).every(({ id }) => holds(id));

export function personalCredential(
  setting: LoginConfig,
  scheme: SecurityScheme,
  context: CredentialContext,
): PersonalCredential {
  const { secrets, key, baseUrl, pending } = context;
  secrets.expectMore();
  secrets.add(setting.clientSecret, key);
  const client = setting.clientId
    ? new OAuthClient(
        setting,
        oauthContext(context),
        { flow: 'authorizationCode', scheme, baseUrl },
        assertionSigner(setting, context),
      )
    : undefined;
  const placement = placementOf(client ? { type: 'bearer', prefix: 'Bearer' } : scheme);
  const name = String(key.at(-1));
  const login = client && [
    setting.clientId,
    client.provider.stated.tokenUrl ?? client.provider.discoveryUrls,
    client.tokenParameters,
    setting.tokenParams,
  ];
  const need = {
    id: fingerprint([name, scheme.type, baseUrl?.href, login]),
    name,
    scheme,
    client,
    pending,
  };
  const retried = new WeakSet<CredentialUse>();

  return {
    ...tokenCredential(placement, { token: () => '' }),
    need,
    async obtain(use) {
      const person = use.caller && persons.get(use.caller);
      if (!person) {
        throw new ApiSignInError(
          `${formatKey(key)} is each person's own, and this caller has not signed in through access.login. Nothing was sent.`,
        );
      }
      const token = await person.token(need, use.secrets);
      const { attach } = await tokenCredential(placement, { token: () => token }).obtain(use);
      return {
        attach,
        isRefusedBy({ status }) {
          if (status !== 401 || retried.has(use)) return false;
          retried.add(use);
          return person.replace(need, token, use.secrets);
        },
      };
    },
  };
}
