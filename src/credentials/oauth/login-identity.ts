// Which stored login, and which of its access tokens, a setting may use.

import { existsSync } from 'node:fs';
import { fingerprint } from '../../base/json/fingerprint.js';
import { isEmpty } from '../../base/json/json.js';
import type { OAuthClient, Tokens } from '../../oauth/client.js';
import { type StoredLogin, TokenFile } from '../token-file.js';

const MOST_PURPOSES = 20;

type AccessToken = Omit<Tokens, 'refreshToken'>;

export class LoginIdentity {
  /** Where a new login is stored. */
  readonly own: TokenFile;
  /** Where the first release stored it, which left `tokenParams` and the URL's scopes out of the name. */
  readonly #older: TokenFile | undefined;
  readonly #purpose: string;
  /** The setting asks for something that neither the name nor the content of such a file tells. */
  readonly #isNarrower: boolean;

  /** Settings that share a `configured` refresh token share its successors too, and so their file. */
  constructor({ provider, setting, tokenParameters }: OAuthClient, configured: string | undefined) {
    const { stated, discoveryUrls } = provider;
    const { clientId, account, tokenParams = {}, authorizationParams } = setting;
    const { scope = '', audience, resource } = tokenParameters;
    const access = [scope.split(' ').sort(), audience, resource];
    const asked = {
      ...Object.fromEntries(new URLSearchParams(stated.authorizationUrl?.split('?')[1])),
      ...authorizationParams,
    };
    const ofPage = Object.entries(asked).filter(([name]) => /scope|audience|resource/.test(name));
    const more = [Object.entries(tokenParams).sort(), ofPage.sort()];
    const hasMore = more.some(({ length }) => length > 0);

    const name = [
      stated.tokenUrl ?? discoveryUrls[0]?.href,
      stated.refreshUrl,
      clientId,
      configured,
      ...(configured ? [] : access),
    ];
    const isRenamed = !configured && (hasMore || Boolean(account));
    this.own = new TokenFile(isRenamed ? [...name, more, account || undefined] : name);
    this.#older = isRenamed && !account ? new TokenFile(name) : undefined;
    this.#purpose = fingerprint([access, more]);
    this.#isNarrower = !isEmpty(tokenParams) || Boolean(configured && !isEmpty(tokenParameters));
  }

  /** The file that serves now. */
  get file(): TokenFile {
    if (!this.#older || existsSync(this.own.path)) return this.own;
    const login = this.#older.read();
    return login && !login.isOwn ? this.#older : this.own;
  }

  /** An access token of unknown purpose serves where the setting asks for nothing special, or no other can be had. */
  accessTokenIn(login: StoredLogin): AccessToken | undefined {
    const isMine = login.purpose
      ? login.purpose === this.#purpose
      : !this.#isNarrower || !login.refreshToken;
    return isMine ? login : login.others?.[this.#purpose];
  }

  /** The fields of a login that has these tokens, and keeps those for other purposes. */
  withTokens(tokens: Tokens, before?: StoredLogin) {
    const { purpose, accessToken, renewAt, expiresAt } = before ?? {};
    const earlier = Object.entries({
      ...before?.others,
      ...(purpose && accessToken && { [purpose]: { accessToken, renewAt, expiresAt } }),
    });
    const others = earlier.filter(([one]) => one !== this.#purpose).slice(-MOST_PURPOSES);
    return {
      ...tokens,
      purpose: this.#purpose,
      others: others.length > 0 ? Object.fromEntries(others) : undefined,
    };
  }
}
