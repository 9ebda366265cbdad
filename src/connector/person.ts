// A login's credentials, as one request uses them.

import { setTimeout as sleep } from 'node:timers/promises';
import { own } from '../base/json/json.js';
import { cached } from '../base/once.js';
import type { Secrets } from '../base/secrets/secrets.js';
import type { Person, RequiredCredential } from '../credentials/personal.js';
import type { OAuthClient } from '../oauth/client.js';
import { ApiSignInError } from '../oauth/context.js';
import { tokenToSend } from '../oauth/lifetime.js';
import { type IssuedTokens, type RefreshRefusal, refresh } from '../oauth/refresh.js';
import type { Login, UserTokens } from './logins.js';
import type { Records } from './records.js';

const MOST_SAVES = 10;
const SAVE_PAUSE_MS = 1000;

type Refreshed = { tokens: IssuedTokens } | RefreshRefusal;

export interface PersonDependencies {
  records: Records<Login>;
  challenge: string;
  /** The refreshes under way. Calls share them, or each would wait out a silent provider in its turn. */
  refreshing: Map<string, Promise<Refreshed>>;
  /** Whether a 401 is about the credential, and not only about the operation that got it. Undefined where no operation checks it. */
  isDead(need: RequiredCredential, person: Person, secrets: Secrets): Promise<boolean | undefined>;
  /** The title of the credential's API. */
  titleOf(need: RequiredCredential): string;
}

/** For a sign-in that is under way: it renews nothing and ends nothing. */
export function holderOf(held: UserTokens): Person {
  return {
    holds: (id) => Object.hasOwn(held, id),
    token: async (need, secrets) => hidden(held, need, secrets)?.accessToken ?? '',
    replace: async () => false,
  };
}

/** A person's tokens for one credential, which are secrets from here on. */
function hidden(held: UserTokens, { id, scheme, client }: RequiredCredential, secrets: Secrets) {
  const tokens = own(held, id);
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
    private readonly login: Login,
    private readonly dependencies: PersonDependencies,
  ) {}

  holds = (id: string) => Object.hasOwn(this.login.held, id);

  async token(need: RequiredCredential, secrets: Secrets): Promise<string> {
    if (this.challenge) throw this.#needsLogin('has ended');
    const tokens = hidden(this.login.held, need, secrets);
    if (!tokens) return this.#end(`it has nothing for ${need.name}`);
    const { client } = need;
    if (!tokens.refreshToken || !client) return tokens.accessToken;
    let refusal: RefreshRefusal | undefined;
    const renew = async () => {
      const outcome = await this.#refresh(need, client, tokens.accessToken, secrets);
      if ('tokens' in outcome) return outcome.tokens;
      refusal = outcome;
      throw outcome;
    };
    const sent = await tokenToSend(() => (refusal?.hasEnded ? undefined : tokens), renew).catch(
      (error: unknown) => Promise.reject(refusal ? this.#refused(refusal) : error),
    );
    return sent.accessToken;
  }

  async replace(need: RequiredCredential, refused: string, secrets: Secrets): Promise<boolean> {
    if (await this.#renew(need, refused, secrets)) return true;
    // The check renews tokens too, or an expired one that goes with a key would make the key seem dead.
    const checked = {
      holds: this.holds,
      token: this.token.bind(this),
      replace: this.#renew.bind(this),
    };
    const { isDead, titleOf } = this.dependencies;
    const verdict = await isDead(need, checked, secrets);
    if (verdict === false) return false;
    const reason = `${titleOf(need)} does not take their ${need.scheme.type === 'basic' ? 'name and password' : 'credential'}`;
    // A credential that nothing can check may never have been right, and must not end the login to other APIs.
    if (!verdict && Object.keys(this.login.held).length > 1)
      throw this.#needsLogin(`is incomplete (${reason})`);
    return this.#end(reason);
  }

  /** False where there is nothing to refresh. */
  async #renew(need: RequiredCredential, refused: string, secrets: Secrets): Promise<boolean> {
    if (!need.client || !own(this.login.held, need.id)?.refreshToken) return false;
    const outcome = await this.#refresh(need, need.client, refused, secrets);
    if ('tokens' in outcome) return true;
    throw this.#refused(outcome);
  }

  async #refresh(need: RequiredCredential, client: OAuthClient, stale: string, secrets: Secrets) {
    const { records, refreshing } = this.dependencies;
    const key = `${this.login.id} ${need.id} ${stale}`;
    const start = () =>
      refreshStored(records, this.login.id, need.id, client, stale).finally(() =>
        refreshing.delete(key),
      );
    // A shutdown waits for it, since the provider may have used the old refresh token up.
    const outcome = await need.pending.add(cached(refreshing, key, start));
    if ('tokens' in outcome) this.login.held[need.id] = outcome.tokens;
    hidden(this.login.held, need, secrets);
    return outcome;
  }

  async #end(reason: string): Promise<never> {
    const { records } = this.dependencies;
    await records.change(this.login.id, () => records.remove(this.login.id));
    throw this.#needsLogin(`has ended (${reason})`);
  }

  #refused({ reason, hasEnded }: RefreshRefusal): ApiSignInError {
    return this.#needsLogin(`${hasEnded ? 'has ended' : 'was not renewed'} (${reason})`);
  }

  #needsLogin(state: string): ApiSignInError {
    this.challenge = this.dependencies.challenge;
    return new ApiSignInError(
      `The user's login ${state}, and this request was not carried out. They have to connect this server again.`,
    );
  }
}

/** Replaces the access token `stale` in the stored login, and removes a login that its provider has ended. */
function refreshStored(
  records: Records<Login>,
  id: string,
  need: string,
  client: OAuthClient,
  stale: string,
): Promise<Refreshed> {
  return records.change(id, async (login) => {
    const before = login && own(login.held, need);
    if (!login || !before?.refreshToken) return { reason: 'it was removed', hasEnded: true };
    // Another call, or another replica, has done it meanwhile.
    if (before.accessToken !== stale) return { tokens: before };
    const outcome = await refresh(client, { ...before, refreshToken: before.refreshToken });
    if (!('tokens' in outcome)) {
      if (outcome.hasEnded) await records.remove(id);
      return outcome;
    }
    const tokens = { tokenUrl: before.tokenUrl, clientAuth: before.clientAuth, ...outcome.tokens };
    await save(records, { ...login, held: { ...login.held, [need]: tokens } });
    return { tokens };
  });
}

/** Outlasts a short outage of the store, since no other refresh token works now. */
async function save(records: Records<Login>, login: Login, tries = 1): Promise<void> {
  await records.put(login).catch(async (error: unknown) => {
    if (tries >= MOST_SAVES) throw error;
    await sleep(SAVE_PAUSE_MS);
    return save(records, login, tries + 1);
  });
}
