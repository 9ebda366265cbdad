// Requests to a provider. Libraries refuse what real providers take and give: a JSON request, no token_type, a list for
// scope, a form-encoded answer.

import { decodeText } from '../base/decode.js';
import { messageOf } from '../base/errors.js';
import { placeOf } from '../base/files.js';
import { asObject, asText, type JsonObject, tryParse } from '../base/json/json.js';
import { REDACTED } from '../base/secrets/secrets.js';
import type { LoginConfig } from '../config/config.generated.js';
import { basicToken } from '../request/http-request.js';
import { encodeStrictly } from '../request/styles.js';
import { UncertainWriteError } from '../upstream/faults.js';
import type { SignAssertion } from './assertion.js';
import { ApiSignInError, FORM_TYPE, type OAuthContext } from './context.js';
import { type Lifetime, lifetimeOf } from './lifetime.js';
import { type Declared, Provider } from './provider.js';
import {
  isAboutGrant,
  isOutage,
  type ProviderAnswer,
  refusalIn,
  tokenFieldsOf,
  whatIsRefused,
} from './refusals.js';

export interface Tokens extends Lifetime {
  accessToken: string;
  refreshToken?: string;
}

type Fields = Record<string, string>;

/** How the client says who it is. The last two are the audiences that its assertion may have. */
export type ClientAuth = 'basic' | 'body' | 'json' | 'issuer' | 'tokenUrl';

/** Once a refresh has gone out, its answer has the only token that still works. So it may outlast its call. */
export const LEAST_REFRESH_MS = 60_000;

/** A provider may quote these in its refusal, and the list of secrets may lack them. */
const SECRET_FIELDS = [
  'code',
  'code_verifier',
  'device_code',
  'assertion',
  'client_assertion',
  'refresh_token',
];

export class OAuthClient {
  /** The form that the provider has taken, here or when a stored login was made. */
  provenAuth: ClientAuth | undefined;
  readonly provider: Provider;

  constructor(
    readonly setting: LoginConfig,
    private readonly context: OAuthContext,
    declared: Declared,
    private readonly sign?: SignAssertion,
  ) {
    this.provider = new Provider(setting, context, declared);
    if (setting.clientSecret) context.secrets.add(this.#basicToken);
  }

  /** The scope, audience and resource that a new grant asks for. */
  get tokenParameters(): Fields {
    const { scopes = [], audience, resource } = this.setting;
    const all = Object.entries({ scope: [scopes].flat().join(' '), audience, resource });
    return Object.fromEntries(all.flatMap(([name, value]) => (value ? [[name, value]] : [])));
  }

  async grant(type: string, fields: Fields): Promise<Tokens> {
    return this.tokensIn(await this.tryGrant(type, fields));
  }

  async tryGrant(type: string, fields: Fields): Promise<ProviderAnswer> {
    const { refreshUrl } = this.provider.stated;
    const url = (type === 'refresh_token' && refreshUrl) || (await this.provider.urlOf('tokenUrl'));
    const { scope: _, ...target } = this.tokenParameters;
    return this.post(url, { ...target, grant_type: type, ...fields, ...this.setting.tokenParams });
  }

  tokensIn(answer: ProviderAnswer): Tokens {
    const { url } = answer;
    const fields = tokenFieldsOf(answer) ?? {};
    const accessToken = asText(fields.access_token);
    if (accessToken) {
      return {
        accessToken,
        refreshToken: asText(fields.refresh_token),
        ...lifetimeOf(accessToken, fields.expires_in ?? undefined),
      };
    }
    const advice = isOutage(answer) ? 'Try again later.' : "Check the config's credentials.";
    throw new ApiSignInError(
      `Cannot get an OAuth token from ${placeOf(new URL(url))}: ${refusalIn(answer)}. The API was not called. ${advice}`,
      !isOutage(answer),
    );
  }

  /** Until a form of the client's credentials is proven, a refusal that may be of the first form brings a try of the second. */
  async post(url: string, fields: Fields): Promise<ProviderAnswer> {
    const [usual, other] = await this.#forms();
    const first = await this.#post(url, fields, usual);
    const isAccepted = (answer: ProviderAnswer) =>
      whatIsRefused(answer) === 'nothing' && answer.status === 200;
    const isPastClient = (answer: ProviderAnswer) => isAccepted(answer) || isAboutGrant(answer);
    // Only a token proves a form: the endpoint for device codes may not check the client at all.
    if (tokenFieldsOf(first)) this.provenAuth = usual;
    if (!other || isPastClient(first) || whatIsRefused(first) === 'request') return first;
    if (whatIsRefused(first) === 'nothing' && first.status !== 403) return first;
    const second = await this.#post(url, fields, other);
    if (tokenFieldsOf(second) || second.fields?.error === 'authorization_pending')
      this.provenAuth = other;
    return isPastClient(second) || isOutage(second) ? second : first;
  }

  async #forms(): Promise<[ClientAuth, ClientAuth?]> {
    const { clientAuth, clientSecret, issuer } = this.setting;
    const known = (...forms: [ClientAuth, ClientAuth]): [ClientAuth, ClientAuth?] =>
      this.provenAuth && forms.includes(this.provenAuth) ? [this.provenAuth] : forms;
    // Okta wants the token URL, and the successor of RFC 7523 the issuer.
    if (this.sign) return issuer ? known('issuer', 'tokenUrl') : ['tokenUrl'];
    if (clientAuth || !clientSecret) return [clientAuth ?? 'body'];
    const offered = (await this.provider.metadata()).authMethods ?? [];
    const takesOnlyBody =
      offered.includes('client_secret_post') && !offered.includes('client_secret_basic');
    return takesOnlyBody ? known('body', 'basic') : known('basic', 'body');
  }

  async #post(place: string, given: Fields, form: ClientAuth): Promise<ProviderAnswer> {
    const url = new URL(place);
    const isBasic = form === 'basic' && Boolean(this.setting.clientSecret);
    const fields = { ...given, ...(!isBasic && (await this.#identity(form))) };
    const isJson = this.setting.clientAuth === 'json';
    const request = {
      headers: {
        'content-type': isJson ? 'application/json' : FORM_TYPE,
        ...(isBasic && { authorization: `Basic ${this.#basicToken}` }),
      },
      body: isJson ? JSON.stringify(fields) : String(new URLSearchParams(fields)),
    };
    const { http } = this.context;
    try {
      const { status, body } = await http.send(url, request, {
        timeoutMs: Math.max(http.timeoutMs, given.refresh_token ? LEAST_REFRESH_MS : 0),
        mayRedirectTo: ({ origin }) => origin === url.origin,
      });
      const quoted = SECRET_FIELDS.flatMap((name) => fields[name] ?? []).filter(
        ({ length }) => status >= 300 && length > 7,
      );
      const text = quoted.reduce(
        (rest, value) => rest.replaceAll(value, REDACTED),
        decodeText(body),
      );
      return { url: place, status, fields: fieldsIn(text.trim(), status) };
    } catch (error) {
      const reason = messageOf(error instanceof UncertainWriteError ? error.reason : error);
      throw new ApiSignInError(
        `Cannot get an OAuth token from ${placeOf(url)}: ${reason.replace(/[. ]+$/, '')}. The API was not called.`,
      );
    }
  }

  async #identity(form: ClientAuth): Promise<Fields> {
    const { clientId, clientSecret, issuer } = this.setting;
    const named: Fields = clientId ? { client_id: clientId } : {};
    if (!this.sign) return clientSecret ? { ...named, client_secret: clientSecret } : named;
    const aud = form === 'issuer' ? issuer : await this.provider.urlOf('tokenUrl');
    return {
      ...named,
      client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
      client_assertion: await this.sign({ sub: clientId, aud }, this.provider),
    };
  }

  get #basicToken(): string {
    const { clientId = '', clientSecret = '' } = this.setting;
    return basicToken(encodeStrictly(clientId), encodeStrictly(clientSecret));
  }
}

function fieldsIn(text: string, status: number): JsonObject | undefined {
  const json = tryParse(text);
  if (json !== undefined)
    return typeof json === 'object' && !Array.isArray(json)
      ? asObject(json)
      : status >= 400
        ? { message: json }
        : {};
  if (text.startsWith('<')) return undefined;
  return /^\w+=\S*$/.test(text) || status < 400
    ? Object.fromEntries(new URLSearchParams(text))
    : { message: text };
}
