// Where an OAuth provider's endpoints are: in the config, in the document, or by discovery.

import { formatKey, messageOf, SetupError } from '../base/errors.js';
import { parseHttpUrl, placeOf } from '../base/files.js';
import { asArray, asText, type JsonObject, own } from '../base/json/json.js';
import type { LoginConfig } from '../config/config.generated.js';
import type { OAuthFlow, SecurityScheme } from '../openapi/security-schemes.js';
import { ApiSignInError, type OAuthContext } from './context.js';
import { discover, discoveryUrls } from './discovery.js';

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
  /** For a client's assertions. */
  signingAlgorithms?: unknown[];
  scopes?: unknown[];
  /** The provider promises `iss` in each answer that it sends a browser back with (RFC 9207). */
  sendsIss?: boolean;
  /** Only Entra's metadata has this. */
  cloudInstance?: string;
}

/** The document's scheme, and the address that its relative URLs go by. */
export interface Declared {
  flow: string;
  scheme?: SecurityScheme;
  baseUrl?: URL;
}

export class Provider {
  /** The endpoints that the config or the document names. */
  readonly stated: Endpoints;
  readonly discoveryUrls: URL[];
  #discovered: Metadata | undefined;

  constructor(
    setting: LoginConfig,
    private readonly context: OAuthContext,
    { flow, scheme, baseUrl }: Declared,
  ) {
    const { flows = {}, discoveryUrl = undefined } =
      scheme?.type === 'oauth' && !setting.issuer ? scheme : {};
    const usersFirst =
      flow === 'refreshToken' ? [flows.authorizationCode, flows.password] : [own(flows, flow)];
    const candidates = [...usersFirst, ...Object.values(flows)];
    // FastAPI's "token" is meant to stand below the API's own path.
    const base = flow === 'password' ? baseUrl?.href.replace(/\/?$/, '/') : baseUrl?.href;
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
      throw new SetupError({
        key: context.key,
        message: 'There is no usable token URL for this scheme. Set "tokenUrl" or "issuer".',
      });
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

  /** The discovery document, if the config or the API names one and it can be read. It never rejects. */
  async metadata(): Promise<Metadata> {
    return this.discoveryUrls.length > 0 ? this.discover().catch(() => ({})) : {};
  }

  /** Empty where there is no discovery document. One that nobody names counts only if it has our token URL. */
  async discover(): Promise<Metadata> {
    if (this.#discovered) return this.#discovered;
    const isNamed = this.discoveryUrls.length > 0;
    const urls = isNamed ? this.discoveryUrls : placesAbove(this.stated.tokenUrl ?? '');
    const found = await discover(urls, this.context.http, (document) => {
      const { tokenUrl } = metadataIn(document);
      return tokenUrl && (isNamed || tokenUrl === this.stated.tokenUrl);
    }).catch((error: unknown) => {
      if (!isNamed) return {};
      throw new ApiSignInError(
        `Cannot read the OAuth provider's discovery document: ${messageOf(error)}`,
      );
    });
    const metadata = metadataIn(found);
    if (metadata.tokenUrl) this.#discovered = metadata;
    return metadata;
  }
}

function metadataIn(document: JsonObject): Metadata {
  const urlAt = (name: string) => parseHttpUrl(asText(document[`${name}_endpoint`]) ?? '')?.href;
  return {
    issuer: asText(document.issuer),
    tokenUrl: urlAt('token'),
    authorizationUrl: urlAt('authorization'),
    deviceAuthorizationUrl: urlAt('device_authorization'),
    revocationUrl: urlAt('revocation'),
    userinfoUrl: urlAt('userinfo'),
    authMethods: asArray(document.token_endpoint_auth_methods_supported),
    signingAlgorithms: asArray(document.token_endpoint_auth_signing_alg_values_supported),
    scopes: asArray(document.scopes_supported),
    sendsIss: document.authorization_response_iss_parameter_supported === true,
    cloudInstance: asText(document.cloud_instance_name),
  };
}

/** An issuer is some folder above its token URL, as in Keycloak's `/realms/staff`. */
function placesAbove(tokenUrl: string): URL[] {
  const { origin, pathname } = new URL(tokenUrl);
  const steps = pathname.split('/').slice(0, -1);
  return steps.flatMap((_, index) => discoveryUrls(origin + steps.slice(0, index + 1).join('/')));
}
