import { existsSync } from 'node:fs';
import { formatKey, messageOf } from '../../base/errors.js';
import type { ClientAuth, OAuthClient, Tokens } from '../../oauth/client.js';
import { refusalIn, whatIsRefused } from '../../oauth/refusals.js';
import { ApiSignInError, LoginNeededError, type StartedLogin } from '../credential.js';
import { hiding } from '../hiding.js';
import { isFresh, RENEW_EARLY_MS } from '../renewable.js';
import type { TokenSource } from '../token.js';
import { type StoredLogin, StoreFault, type TokenFile } from '../token-file.js';
import { loginCommand } from './login-command.js';
import { LoginIdentity } from './login-identity.js';

/** Where the refresh token comes from: the config, or a person's login, which a call may start. */
export type TokenOrigin = { configured: string } | { startLogin(): Promise<StartedLogin> };

/**
 * Tokens that outlive the process: a person's, or those that follow from a refresh token of the config.
 * Providers revoke everything when a rotated refresh token is used twice, so processes refresh in turn.
 */
export class StoredTokens implements TokenSource {
  readonly identity: LoginIdentity;
  readonly #configured: string | undefined;
  readonly #hide: ReturnType<typeof hiding>;
  #rejected: string | undefined;
  #refreshing: Promise<string> | undefined;
  /** A refresh token that the provider has refused is not sent again. */
  #refused: { token: string; words: string } | undefined;
  /** What could not be written, and the file's access token at that time. */
  #unsaved: { login: StoredLogin; over: string | undefined } | undefined;

  constructor(
    private readonly client: OAuthClient,
    private readonly origin: TokenOrigin,
  ) {
    this.#configured = 'configured' in origin ? origin.configured : undefined;
    this.identity = new LoginIdentity(client, this.#configured);
    this.#hide = hiding(client.context.secrets);
  }

  /** The file is read for each call, which is how a running server notices a login or a logout. */
  async token(): Promise<string> {
    const login = this.#current();
    const usable = this.#usableIn(login);
    if (usable) return usable;
    this.#refreshTokenOf(login);
    this.#refreshing ??= this.client.context.pending.add(this.#refreshInTurn()).finally(() => {
      this.#refreshing = undefined;
    });
    return this.#refreshing.catch((error: unknown) => {
      // A token is renewed early, so it may outlast the provider's outage.
      const left = !(error instanceof LoginNeededError) && this.#usableIn(login, RENEW_EARLY_MS);
      return left || Promise.reject(error);
    });
  }

  reject(token: string): void {
    this.#rejected = token;
  }

  /** Throws what a call would, where that is known without asking the provider. */
  check(): void {
    const login = this.#current();
    if (!this.#usableIn(login)) this.#refreshTokenOf(login, '');
  }

  async recordOf(tokens: Tokens, before?: StoredLogin): Promise<StoredLogin> {
    const { provider, setting, provenAuth } = this.client;
    return {
      formatVersion: 1,
      tokenUrl: await provider.urlOf('tokenUrl'),
      clientId: setting.clientId,
      ...this.identity.withTokens(tokens, before),
      isOwn: before ? before.isOwn : true,
      clientAuth: provenAuth,
    };
  }

  #refreshTokenOf(login: StoredLogin | undefined, outcome?: string): string {
    const token = login?.refreshToken ?? this.#configured;
    const ended =
      login?.ended ?? (this.#refused?.token === token ? this.#refused?.words : undefined);
    if (ended) throw this.#needed(`The provider has ended the login (${ended})`, outcome);
    if (!token)
      throw this.#needed(login ? 'The login has expired' : 'Nobody is logged in', outcome);
    return token;
  }

  #needed(cause: string, outcome = ', so nothing was sent'): ApiSignInError {
    const { context } = this.client;
    const reason = `${cause} for ${formatKey(context.key)}${outcome}.`;
    if ('configured' in this.origin)
      return new ApiSignInError(
        `${reason} Log in at the provider again, and put the new refreshToken in the config.`,
      );
    return new LoginNeededError(
      reason,
      `To log in from a terminal, run: ${loginCommand(context)}`,
      this.origin.startLogin,
    );
  }

  #current(): StoredLogin | undefined {
    let login: StoredLogin | undefined;
    try {
      login = this.identity.file.read();
    } catch (error) {
      if (!this.#worksWithoutStore(error)) throw error;
    }
    if (this.#unsaved && this.#unsaved.over === login?.accessToken) ({ login } = this.#unsaved);
    if (!login) return undefined;
    const { accessToken, refreshToken, others = {} } = login;
    this.#hide(
      accessToken,
      refreshToken ?? accessToken,
      ...Object.values(others).map((one) => one.accessToken),
    );
    return login;
  }

  #usableIn(login: StoredLogin | undefined, graceMs = 0): string | undefined {
    const token = login && !login.ended ? this.identity.accessTokenIn(login) : undefined;
    if (!token || token.accessToken === this.#rejected) return undefined;
    return isFresh({ renewAt: token.renewAt && token.renewAt + graceMs })
      ? token.accessToken
      : undefined;
  }

  async #refreshInTurn(): Promise<string> {
    let file = this.identity.own;
    try {
      ({ file } = this.identity);
      return await file.locked(() => this.#refresh(file));
    } catch (error) {
      if (!this.#worksWithoutStore(error)) throw error;
      return this.#refresh(file);
    }
  }

  /** As in a read-only container. But where others have stored a successor, using that up would lose it. */
  #worksWithoutStore(error: unknown): boolean {
    return (
      error instanceof StoreFault &&
      error.kind === 'unwritable' &&
      this.#configured !== undefined &&
      !existsSync(this.identity.own.path)
    );
  }

  async #refresh(file: TokenFile): Promise<string> {
    const { client } = this;
    // Another process may have done it while this one waited.
    const stored = this.#current();
    const usable = this.#usableIn(stored);
    if (usable) return usable;
    // A discovery document may have come to name another token URL, which is not shown these tokens.
    const before =
      stored?.tokenUrl === (await client.provider.urlOf('tokenUrl')) ? stored : undefined;
    const refreshToken = this.#refreshTokenOf(before);
    client.provenAuth ??= before?.clientAuth as ClientAuth | undefined;

    const asked = this.#configured ? client.tokenParameters : {};
    const answer = await client.tryGrant('refresh_token', {
      ...asked,
      refresh_token: refreshToken,
    });
    if (whatIsRefused(answer) === 'grant') {
      const ended = refusalIn(answer);
      this.#refused = { token: refreshToken, words: ended };
      // A configured token may be refused for this audience alone, and still serve another config.
      if (before && !this.#configured) this.#save(file, { ...before, ended }, stored);
      throw this.#needed(`The provider has ended the login (${ended})`);
    }
    const tokens = client.tokensIn(answer);
    this.#rejected = undefined;
    const next = { ...tokens, refreshToken: tokens.refreshToken ?? refreshToken };
    this.#save(file, await this.recordOf(next, before), stored);
    return this.#hide(next.accessToken, next.refreshToken);
  }

  #save(file: TokenFile, login: StoredLogin, before: StoredLogin | undefined): void {
    try {
      file.write(login);
      this.#unsaved = undefined;
    } catch (error) {
      const { warn, key } = this.client.context;
      if (!this.#unsaved)
        warn({
          key,
          message: `${messageOf(error)} Until then the tokens are kept in memory only.`,
        });
      this.#unsaved = { login, over: this.#unsaved ? this.#unsaved.over : before?.accessToken };
    }
  }
}
