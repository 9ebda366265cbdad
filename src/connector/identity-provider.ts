// The OpenID provider of `access.login`. It only says who a person is: its tokens are not kept.

import { CallError } from '../base/errors.js';
import { asObject, asText, type JsonObject, tryParse } from '../base/json/json.js';
import type { Secrets } from '../base/secrets/secrets.js';
import { OAuthClient } from '../oauth/client.js';
import { ProviderHttp } from '../oauth/context.js';
import { ProviderKeys } from '../oauth/provider-keys.js';
import { HttpClient } from '../upstream/http-client.js';
import { bodyText } from '../upstream/http-response.js';
import { Ending } from './endings.js';
import type { LoginSettings } from './who.js';

const TIMEOUT_MS = 15_000;
const CLOCK_TOLERANCE_SECONDS = 30;

export class IdentityProvider {
  readonly client: OAuthClient;
  readonly #http: ProviderHttp;
  readonly #keys: ProviderKeys;

  constructor(
    private readonly settings: NonNullable<LoginSettings['provider']>,
    secrets: Secrets,
  ) {
    const http = new ProviderHttp(new HttpClient(secrets), TIMEOUT_MS);
    const setting = {
      ...settings,
      scopes: [...new Set(['openid', ...(settings.scopes ?? ['email'])])],
    };
    const context = { http, secrets, key: ['access', 'login', 'provider'] };
    this.#http = http;
    this.client = new OAuthClient(setting, context, { flow: 'authorizationCode' });
    this.#keys = new ProviderKeys(settings.issuer, undefined, http);
  }

  /** The claims of the ID token, over those of the userinfo. `answer` has the fields of the token endpoint's. */
  async claimsIn(answer: JsonObject, nonce: string): Promise<JsonObject> {
    const { clientId, issuer } = this.settings;
    const bare = issuer.replace(/\/$/, '');
    const checks = {
      issuer: [bare, `${bare}/`],
      audience: clientId,
      requiredClaims: ['sub', 'exp'],
      clockTolerance: CLOCK_TOLERANCE_SECONDS,
    };
    const invalid = (cause: string) => new Ending('badIdToken', { cause });
    const { payload } = await this.#keys
      .verify(asText(answer.id_token) ?? '', checks)
      .catch((error: Error) => {
        throw error instanceof CallError ? error : invalid(error.message);
      });
    if (payload.nonce !== nonce || (payload.azp ?? clientId) !== clientId)
      throw invalid('The ID token is that of another sign-in.');
    const userinfo = await this.#userinfo(String(answer.access_token));
    if (userinfo && String(userinfo.sub) !== payload.sub)
      throw invalid('The userinfo is about someone else.');
    const isUnverified = [userinfo, payload].some((one) => String(one?.email_verified) === 'false');
    return { ...userinfo, ...payload, ...(isUnverified && { email_verified: false }) };
  }

  close(): Promise<void> {
    return this.#http.close();
  }

  /** Undefined where the provider has none, or gives none for this token. */
  async #userinfo(token: string): Promise<JsonObject | undefined> {
    const { userinfoUrl } = await this.client.provider.discover();
    if (!userinfoUrl) return undefined;
    const headers = { authorization: `Bearer ${token}` };
    const response = await this.#http.send(new URL(userinfoUrl), { headers });
    if (response.status >= 500 || response.status === 429)
      throw new Ending('providerDown', { cause: `The userinfo answers HTTP ${response.status}.` });
    const claims = response.status === 200 ? tryParse(bodyText(response)) : undefined;
    return claims === undefined ? undefined : asObject(claims);
  }
}
