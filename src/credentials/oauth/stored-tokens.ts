import { existsSync } from 'node:fs';
import { formatKey, messageOf } from '../../base/errors.js';
import type { OAuthClient, Tokens } from '../../oauth/client.js';
import { ApiSignInError } from '../../oauth/context.js';
import { isFresh, isUnexpired, tokenToSend } from '../../oauth/lifetime.js';
import { refresh } from '../../oauth/refresh.js';
import { type CredentialContext, LoginNeededError, type StartedLogin } from '../credential.js';
import { hiding } from '../hiding.js';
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
  #refreshing: Promise<Tokens> | undefined;
  /** A refresh token that the provider has refused is not sent again. */
  #refused: { token: string; words: string } | undefined;
  /** A login that could not be written, and the file's access token at that time. */
  #unsaved: { login: StoredLogin; over: string | undefined } | undefined;

  constructor(
    private readonly client: OAuthClient,
    private readonly context: CredentialContext,
    private readonly origin: TokenOrigin,
  ) {
    this.#configured = 'configured' in origin ? origin.configured : undefined;
    this.identity = new LoginIdentity(client, this.#configured);
    this.#hide = hiding(context.secrets);
  }

  /** The file is read for each call, which is how a running server notices a login or a logout. */
  async token(): Promise<string> {
    const renew = async () => {
      this.#refreshTokenOf(this.#current());
      this.#refreshing ??= this.context.pending.add(this.#refreshInTurn()).finally(() => {
        this.#refreshing = undefined;
      });
      return this.#refreshing;
    };
    return (await tokenToSend(() => this.#accessIn(this.#current()), renew)).accessToken;
  }

  reject(token: string): void {
    this.#rejected = token;
  }

  /** Throws a call's error, where that is known without asking the provider. */
  check(): void {
    const login = this.#current();
    const access = this.#accessIn(login);
    if (!access || !isUnexpired(access)) this.#refreshTokenOf(login, '');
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

  /** The words in which the provider has ended this login, if it has. */
  #endOf(login: StoredLogin | undefined): string | undefined {
    const isRefused = this.#refused?.token === (login?.refreshToken ?? this.#configured);
    return login?.ended ?? (isRefused ? this.#refused?.words : undefined);
  }

  #refreshTokenOf(login: StoredLogin | undefined, outcome?: string): string {
    const token = login?.refreshToken ?? this.#configured;
    const ended = this.#endOf(login);
    if (ended) throw this.#needed(`The provider has ended the login (${ended})`, outcome);
    if (!token)
      throw this.#needed(login ? 'The login has expired' : 'Nobody is logged in', outcome);
    return token;
  }

  #needed(cause: string, outcome = ', so nothing was sent'): ApiSignInError {
    const { context } = this;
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

  #accessIn(login: StoredLogin | undefined): Tokens | undefined {
    const token = login && !this.#endOf(login) ? this.identity.accessTokenIn(login) : undefined;
    return token?.accessToken === this.#rejected ? undefined : token;
  }

  async #refreshInTurn(): Promise<Tokens> {
    let file = this.identity.own;
    try {
      ({ file } = this.identity);
      return await file.locked(() => this.#refresh(file));
    } catch (error) {
      if (!this.#worksWithoutStore(error)) throw error;
      return this.#refresh(file);
    }
  }

  /** A configured token works in a read-only container, unless a successor is stored: a refresh would use that up. */
  #worksWithoutStore(error: unknown): boolean {
    return (
      error instanceof StoreFault &&
      error.kind === 'unwritable' &&
      this.#configured !== undefined &&
      !existsSync(this.identity.own.path)
    );
  }

  async #refresh(file: TokenFile): Promise<Tokens> {
    const { client } = this;
    // Another process may have done it while this one waited.
    const stored = this.#current();
    const access = this.#accessIn(stored);
    if (access && isFresh(access)) return access;
    const tokenUrl = await client.provider.urlOf('tokenUrl');
    // Where discovery now names another token URL, a configured token starts anew there.
    const before = this.#configured && stored?.tokenUrl !== tokenUrl ? undefined : stored;
    const refreshToken = this.#refreshTokenOf(before);
    const asked = this.#configured ? client.tokenParameters : {};
    const outcome = await refresh(client, { tokenUrl, ...before, refreshToken }, asked);
    if ('tokens' in outcome) {
      const { tokens } = outcome;
      this.#rejected = undefined;
      this.#save(file, await this.recordOf(tokens, before), stored);
      this.#hide(tokens.accessToken, tokens.refreshToken);
      return tokens;
    }
    const { reason, hasEnded } = outcome;
    if (!hasEnded) throw this.#needed(`The provider has not renewed the login (${reason})`);
    this.#refused = { token: refreshToken, words: reason };
    // A configured token may be refused for this audience alone, and still serve another config.
    if (before && !this.#configured) this.#save(file, { ...before, ended: reason }, stored);
    throw this.#needed(`The provider has ended the login (${reason})`);
  }

  #save(file: TokenFile, login: StoredLogin, before: StoredLogin | undefined): void {
    try {
      file.write(login);
      this.#unsaved = undefined;
    } catch (error) {
      const { warn, key } = this.context;
      if (!this.#unsaved)
        warn({
          key,
          message: `${messageOf(error)} Until then the tokens are kept in memory only.`,
        });
      this.#unsaved = { login, over: this.#unsaved ? this.#unsaved.over : before?.accessToken };
    }
  }
}
