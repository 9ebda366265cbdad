// A credential of which each person has their own (`perUser`). It holds no secret: the caller's login does.

import { formatKey } from '../base/errors.js';
import { fingerprint } from '../base/json/fingerprint.js';
import type { Secrets } from '../base/secrets/secrets.js';
import type { LoginConfig } from '../config/config.generated.js';
import { assertionSigner } from '../oauth/assertion.js';
import { OAuthClient } from '../oauth/client.js';
import { Provider } from '../oauth/provider.js';
import type { SecurityScheme } from '../openapi/security-schemes.js';
import {
  ApiSignInError,
  type Credential,
  type CredentialContext,
  type CredentialUse,
} from './credential.js';
import { placementOf, tokenCredential } from './token.js';

/** What a sign-in has to get from a person. */
export interface PersonalNeed {
  /** Stands for the API's address and the scheme, so that what was given for one never goes to another. Logins are stored with it. */
  id: string;
  name: string;
  scheme: SecurityScheme;
  /** Set where the person logs in. Otherwise they type it. */
  client?: OAuthClient;
}

export interface Person {
  token(need: PersonalNeed, secrets: Secrets): Promise<string>;
  /** The API has answered 401. Tells whether there is now another token to try. */
  replace(need: PersonalNeed, refused: string, secrets: Secrets): Promise<boolean>;
  /** Set once the login has ended: the WWW-Authenticate value that makes a host sign in again. */
  challenge?: string;
}

/** By the very caller that a sign-in has made, so that no namesake and no copy has it. */
export const persons = new WeakMap<object, Person>();

interface PersonalCredential extends Credential {
  need: PersonalNeed;
}

export function needsIn(credentials: readonly (Credential | undefined)[]): PersonalNeed[] {
  return credentials.flatMap((one) =>
    one && 'need' in one ? (one as PersonalCredential).need : [],
  );
}

export function personalCredential(
  setting: LoginConfig,
  scheme: SecurityScheme,
  context: CredentialContext,
): PersonalCredential {
  const { secrets, key, baseUrl } = context;
  secrets.expectMore();
  secrets.add(setting.clientSecret, key);
  const client = setting.clientId
    ? new OAuthClient(
        setting,
        new Provider(setting, 'authorizationCode', scheme, context),
        context,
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
  const need = { id: fingerprint([name, scheme.type, baseUrl?.href, login]), name, scheme, client };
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
