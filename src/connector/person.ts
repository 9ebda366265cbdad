// A login's credentials, as one request uses them.

import { setTimeout as sleep } from 'node:timers/promises';
import { own } from '../base/json/json.js';
import type { Secrets } from '../base/secrets/secrets.js';
import { ApiSignInError } from '../credentials/credential.js';
import type { Person, PersonalNeed } from '../credentials/personal.js';
import { isFresh } from '../credentials/renewable.js';
import type { OAuthClient } from '../oauth/client.js';
import { refusalIn, whatIsRefused } from '../oauth/refusals.js';
import type { Held, Login } from './logins.js';
import type { Records } from './records.js';

const MOST_SAVES = 10;
const SAVE_PAUSE_MS = 1000;

export interface PersonDependencies {
  records: Records<Login>;
  challenge: string;
  /** Whether a 401 is about the credential, and not only about the operation that got it. */
  isDead(need: PersonalNeed, person: Person, secrets: Secrets): Promise<boolean>;
}

/** For a sign-in that is under way: it renews nothing and ends nothing. */
export function holderOf(held: Held): Person {
  return {
    token: async (need, secrets) => hidden(own(held, need.id), need, secrets)?.accessToken ?? '',
    replace: async () => false,
  };
}

function hidden(
  tokens: Held[string] | undefined,
  { scheme, client }: PersonalNeed,
  secrets: Secrets,
) {
  secrets.add(tokens?.accessToken);
  secrets.add(tokens?.refreshToken);
  if (tokens && !client && scheme.type === 'basic') {
    const [, username, password = ''] =
      /^([^:]*):(.*)$/s.exec(Buffer.from(tokens.accessToken, 'base64').toString()) ?? [];
    // Some APIs take their key as the user name.
    secrets.add(password.length > 1 ? password : username);
  }
  return tokens;
}

export class LoggedInPerson implements Person {
  challenge: string | undefined;

  constructor(
    private login: Login,
    private readonly dependencies: PersonDependencies,
  ) {}

  async token(need: PersonalNeed, secrets: Secrets): Promise<string> {
    if (this.challenge) throw this.#ended();
    const tokens = hidden(own(this.login.held, need.id), need, secrets);
    if (!tokens) return this.#end(`It has nothing for ${need.name}.`);
    if (isFresh(tokens) || !tokens.refreshToken || !need.client) return tokens.accessToken;
    // A token is renewed early, so it may outlast the provider's outage. If not, its 401 comes here again.
    return this.#refresh(need, need.client, tokens.accessToken, secrets).catch((error: unknown) =>
      this.challenge ? Promise.reject(error) : tokens.accessToken,
    );
  }

  async replace(need: PersonalNeed, refused: string, secrets: Secrets): Promise<boolean> {
    if (await this.#renew(need, refused, secrets)) return true;
    // The check renews tokens too, or an expired one that goes with a key would make the key seem dead.
    const checked = { token: this.token.bind(this), replace: this.#renew.bind(this) };
    return (
      (await this.dependencies.isDead(need, checked, secrets)) &&
      this.#end('The API no longer takes its credential.')
    );
  }

  /** False where there is nothing to refresh. */
  async #renew(need: PersonalNeed, refused: string, secrets: Secrets): Promise<boolean> {
    if (!need.client || !own(this.login.held, need.id)?.refreshToken) return false;
    await this.#refresh(need, need.client, refused, secrets);
    return true;
  }

  /** A shutdown waits for it, since the provider may have used the old refresh token up. */
  #refresh(
    need: PersonalNeed,
    client: OAuthClient,
    stale: string,
    secrets: Secrets,
  ): Promise<string> {
    const { records } = this.dependencies;
    const refreshing = records.change(this.login.id, async (login) => {
      const before = hidden(login && own(login.held, need.id), need, secrets);
      if (!login || !before?.refreshToken) throw this.#ended();
      this.login = login;
      // Another call, or another replica, has done it meanwhile.
      if (before.accessToken !== stale) return before.accessToken;
      client.provenAuth ??= before.clientAuth;
      const isSameProvider = before.tokenUrl === (await client.provider.urlOf('tokenUrl'));
      const answer =
        isSameProvider &&
        (await client.tryGrant('refresh_token', { refresh_token: before.refreshToken }));
      if (!answer || whatIsRefused(answer) === 'grant') {
        await records.remove(login.id);
        throw this.#ended(
          answer ? `The provider says: ${refusalIn(answer)}.` : 'The provider has moved.',
        );
      }
      const { refreshToken = before.refreshToken, ...access } = client.tokensIn(answer);
      const tokens = { ...before, ...access, refreshToken };
      hidden(tokens, need, secrets);
      this.login = { ...login, held: { ...login.held, [need.id]: tokens } };
      await this.#save();
      return tokens.accessToken;
    });
    return client.context.pending.add(refreshing);
  }

  async #save(tries = 1): Promise<void> {
    await this.dependencies.records.put(this.login).catch(async (error: unknown) => {
      if (tries >= MOST_SAVES) throw error;
      await sleep(SAVE_PAUSE_MS);
      return this.#save(tries + 1);
    });
  }

  async #end(reason: string): Promise<never> {
    const { records } = this.dependencies;
    await records.change(this.login.id, () => records.remove(this.login.id));
    throw this.#ended(reason);
  }

  #ended(reason = ''): ApiSignInError {
    this.challenge = this.dependencies.challenge;
    return new ApiSignInError(
      `The user's login has ended, and this request was not carried out. ${reason} They have to connect this server again.`.replace(
        '  ',
        ' ',
      ),
    );
  }
}
