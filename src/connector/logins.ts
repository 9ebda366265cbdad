// A person's login, and the codes and tokens by which one host holds it.

import { randomUUID } from 'node:crypto';
import { own } from '../base/json/json.js';
import type { IssuedTokens } from '../oauth/refresh.js';
import { type Asker, isDigestOf } from './clients.js';
import { SignInFault } from './faults.js';
import type { Expiring, Records } from './records.js';
import type { Seal, SealFor } from './seals.js';

export interface Identity {
  user: string;
  roles: string[];
}

/** A person's tokens for the APIs, by the id of each required credential. A typed key is an access token that never expires. */
export type UserTokens = Record<string, IssuedTokens>;

export interface Login extends Expiring, Identity {
  clientId: string;
  held: UserTokens;
  startedAt: number;
  /** The refresh tokens that work, by id: null until the first use, and then its time. Absent until the code is redeemed. */
  refreshes?: Record<string, number | null>;
}

/** What a host has asked for, once that is checked. */
export interface HostRequest extends Asker {
  state?: string;
  challenge: string;
}

export interface LoginRules {
  days: number;
  allows(user: string): boolean;
}

const CODE_MS = 300_000;
const HOUR_MS = 3_600_000;
const MOST_REFRESH_TOKENS = 200;

const ended = () =>
  new SignInFault('invalid_grant', 'The code or token is wrong, used or expired. Sign in again.');

export class Logins {
  readonly #code: Seal<Pick<HostRequest, 'redirect' | 'challenge'> & { login: string }>;
  readonly #access: Seal<{ login: string }>;
  readonly #refresh: Seal<{ login: string; id: string }>;

  constructor(
    readonly records: Records<Login>,
    sealFor: SealFor,
    private readonly rules: LoginRules,
  ) {
    this.#code = sealFor('code');
    this.#access = sealFor('access token');
    this.#refresh = sealFor('refresh token');
  }

  /** Gives the code. Unless that is redeemed, the login is gone in minutes. */
  async start(
    { clientId, redirect, challenge }: HostRequest,
    identity: Identity,
    held: UserTokens,
  ): Promise<string> {
    const login = {
      id: randomUUID(),
      until: Date.now() + CODE_MS,
      startedAt: Date.now(),
      clientId,
      held,
      ...identity,
    };
    await this.records.put(login);
    return this.#code.encrypt({ login: login.id, redirect, challenge }, login.until);
  }

  /** Whether a code can still be redeemed. */
  async awaits(text: string): Promise<boolean> {
    const code = await this.#code.decrypt(text);
    const login = code && (await this.records.get(code.login));
    return login !== undefined && !login.refreshes;
  }

  async redeem(clientId: string, form: URLSearchParams) {
    const code = await this.#code.decrypt(form.get('code'));
    const isSameRedirect = (form.get('redirect_uri') ?? code?.redirect) === code?.redirect;
    if (!code || !isSameRedirect || !isDigestOf(code.challenge, form.get('code_verifier') ?? ''))
      throw ended();
    return this.#issue(code.login, clientId, ({ refreshes }) => (refreshes ? undefined : {}));
  }

  /** Hosts race their refreshes, so a token goes on working for an hour after its first use. */
  async refresh(clientId: string, form: URLSearchParams) {
    const token = await this.#refresh.decrypt(form.get('refresh_token'));
    if (!token) throw ended();
    return this.#issue(token.login, clientId, ({ refreshes = {} }) => {
      const working = Object.fromEntries(
        Object.entries(refreshes).filter(
          ([, usedAt]) => usedAt === null || usedAt + HOUR_MS > Date.now(),
        ),
      );
      const usedAt = own(working, token.id);
      return usedAt === undefined ? undefined : { ...working, [token.id]: usedAt ?? Date.now() };
    });
  }

  /** RFC 7009: either token ends the login, and one that is not known is no error. */
  async revoke(clientId: string, form: URLSearchParams): Promise<object> {
    const text = form.get('token');
    const token = (await this.#refresh.decrypt(text)) ?? (await this.#access.decrypt(text));
    if (token)
      await this.records.change(
        token.login,
        async (login) => login?.clientId === clientId && this.records.remove(login.id),
      );
    return {};
  }

  async ofAccessToken(text: string): Promise<Login | undefined> {
    const token = await this.#access.decrypt(text);
    const login = token && (await this.records.get(token.login));
    return login && Date.now() < this.#endOf(login) ? login : undefined;
  }

  /** `use` gives the refresh tokens that go on working, or undefined for a code or token that is used up. */
  #issue(id: string, clientId: string, use: (login: Login) => Login['refreshes']) {
    return this.records.change(id, async (login) => {
      if (login?.clientId !== clientId || !this.rules.allows(login.user)) throw ended();
      const working = use(login);
      const until = this.#endOf(login);
      // Two parties have what was used up, and which of them is the thief cannot be told.
      if (!working || until <= Date.now()) {
        await this.records.remove(id);
        throw ended();
      }
      const next = randomUUID();
      const refreshes = Object.fromEntries(
        [...Object.entries(working), [next, null]].slice(-MOST_REFRESH_TOKENS),
      );
      await this.records.put({ ...login, until, refreshes });
      const lifetime = Math.min(HOUR_MS, until - Date.now());
      return {
        token_type: 'Bearer',
        access_token: await this.#access.encrypt({ login: id }, Date.now() + lifetime),
        expires_in: Math.ceil(lifetime / 1000),
        refresh_token: await this.#refresh.encrypt({ login: id, id: next }, until),
      };
    });
  }

  #endOf({ startedAt }: Login): number {
    return startedAt + this.rules.days * 24 * HOUR_MS;
  }
}
