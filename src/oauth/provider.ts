// Where an OAuth provider's endpoints are: in the config, in the document, or by discovery.

import { decodeText } from '../base/decode.js';
import { formatKey, messageOf } from '../base/errors.js';
import { parseHttpUrl, placeOf } from '../base/files.js';
import { asArray, asObject, asText, own, tryParse } from '../base/json/json.js';
import { discoveryUrls } from '../base/uri.js';
import type { LoginConfig } from '../config/config.generated.js';
import {
  ApiSignInError,
  type CredentialContext,
  settingError,
  signInTimeMs,
} from '../credentials/credential.js';
import type { OAuthFlow, SecurityScheme } from '../openapi/security-schemes.js';
import { getRequest } from '../request/http-request.js';

export interface Endpoints {
  issuer?: string;
  tokenUrl?: string;
  refreshUrl?: string;
  authorizationUrl?: string;
  deviceAuthorizationUrl?: string;
  revocationUrl?: string;
}

export interface Metadata extends Endpoints {
  userinfoUrl?: string;
  authMethods?: unknown[];
  scopes?: unknown[];
  /** Only Entra's metadata has this. */
  cloudInstance?: string;
}

const LIMITS = { retries: 1, maxBytes: 1024 * 1024 };

export class Provider {
  /** What is known without asking. */
  readonly stated: Endpoints;
  readonly discoveryUrls: URL[];
  #discovered: Metadata | undefined;

  constructor(
    setting: LoginConfig,
    flow: string,
    scheme: SecurityScheme,
    private readonly context: CredentialContext,
  ) {
    const { flows = {}, discoveryUrl = undefined } =
      scheme.type === 'oauth' && !setting.issuer ? scheme : {};
    const usersFirst =
      flow === 'refreshToken' ? [flows.authorizationCode, flows.password] : [own(flows, flow)];
    const candidates = [...usersFirst, ...Object.values(flows)];
    // FastAPI's "token" is meant to stand below the API's own path.
    const base =
      flow === 'password' ? context.baseUrl?.href.replace(/\/?$/, '/') : context.baseUrl?.href;
    const absolute = (url?: string) =>
      url && URL.canParse(url, base) ? parseHttpUrl(new URL(url, base).href)?.href : undefined;
    const declared = (key: Exclude<keyof OAuthFlow, 'scopes'>) =>
      absolute(candidates.find((one) => one?.[key])?.[key]);
    this.stated = {
      tokenUrl: absolute(setting.tokenUrl) ?? declared('tokenUrl'),
      refreshUrl: setting.tokenUrl
        ? undefined
        : absolute(candidates.find((one) => one?.tokenUrl)?.refreshUrl),
      authorizationUrl: absolute(setting.authorizationUrl) ?? declared('authorizationUrl'),
      deviceAuthorizationUrl:
        absolute(setting.deviceAuthorizationUrl) ?? declared('deviceAuthorizationUrl'),
      revocationUrl: absolute(setting.revocationUrl),
    };
    const named = absolute(discoveryUrl);
    this.discoveryUrls = setting.issuer
      ? discoveryUrls(setting.issuer)
      : named
        ? [new URL(named)]
        : [];
    if (!this.stated.tokenUrl && this.discoveryUrls.length === 0) {
      throw settingError(
        context,
        'There is no usable token URL for this scheme. Set "tokenUrl" or "issuer".',
      );
    }
  }

  async urlOf(name: Exclude<keyof Endpoints, 'issuer' | 'refreshUrl'>): Promise<string> {
    const url = this.stated[name] ?? (await this.discover())[name];
    if (url) return url;
    const tried = this.discoveryUrls[0]
      ? `${placeOf(this.discoveryUrls[0])} gives none`
      : 'the document has none';
    throw new ApiSignInError(
      `${formatKey(this.context.key)} has no ${name}, and ${tried}. Set it, or "issuer".`,
    );
  }

  /** What a discovery document says that the config or the API names. Nothing fails for the lack of it. */
  async metadata(): Promise<Metadata> {
    return this.discoveryUrls.length > 0 ? this.discover().catch(() => ({})) : {};
  }

  /** Empty where there is no discovery document. One that nobody names counts only if it has our token URL. */
  async discover(): Promise<Metadata> {
    if (this.#discovered) return this.#discovered;
    const isNamed = this.discoveryUrls.length > 0;
    let failure: unknown;
    for (const url of isNamed ? this.discoveryUrls : placesAbove(this.stated.tokenUrl ?? '')) {
      const found = await this.#fetch(url).catch((error: unknown) => {
        failure ??= error;
      });
      if (!found?.tokenUrl || !(isNamed || found.tokenUrl === this.stated.tokenUrl)) continue;
      this.#discovered = found;
      return found;
    }
    if (!isNamed || !failure) return {};
    throw new ApiSignInError(
      `Cannot read the OAuth provider's discovery document: ${messageOf(failure)}`,
    );
  }

  async #fetch(url: URL): Promise<Metadata> {
    const { http } = this.context;
    const { status, body } = await http.request(getRequest(url, 'application/json'), {
      ...LIMITS,
      timeoutMs: signInTimeMs(this.context),
    });
    if (status >= 500) throw new Error(`${placeOf(url)} answers HTTP ${status}.`);
    const metadata = asObject(tryParse(decodeText(body)));
    const urlAt = (name: string) => parseHttpUrl(asText(metadata[`${name}_endpoint`]) ?? '')?.href;
    return {
      issuer: asText(metadata.issuer),
      tokenUrl: urlAt('token'),
      authorizationUrl: urlAt('authorization'),
      deviceAuthorizationUrl: urlAt('device_authorization'),
      revocationUrl: urlAt('revocation'),
      userinfoUrl: urlAt('userinfo'),
      authMethods: asArray(metadata.token_endpoint_auth_methods_supported),
      scopes: asArray(metadata.scopes_supported),
      cloudInstance: asText(metadata.cloud_instance_name),
    };
  }
}

/** An issuer is some folder above its token URL, as in Keycloak's `/realms/staff`. */
function placesAbove(tokenUrl: string): URL[] {
  const { origin, pathname } = new URL(tokenUrl);
  const steps = pathname.split('/').slice(0, -1);
  return steps.flatMap((_, index) => discoveryUrls(origin + steps.slice(0, index + 1).join('/')));
}
