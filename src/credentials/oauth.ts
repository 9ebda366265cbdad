import { decodeText } from '../base/decode.js';
import { CallError } from '../base/errors.js';
import { asObject, asText, type JsonObject, tryParse } from '../base/json.js';
import type { Secrets } from '../base/secrets.js';
import { shorten } from '../base/wording.js';
import { UncertainWriteError } from '../upstream/faults.js';
import type { HttpClient } from '../upstream/http-client.js';
import { basicToken, defaultHeaders, type HttpResponse } from '../upstream/http-request.js';
import { encodeStrictly } from '../upstream/styles.js';

export interface OAuthClient {
  tokenUrl: URL;
  clientId?: string;
  clientSecret?: string;
  refreshToken?: string;
  scopes?: readonly string[];
  timeoutMs: number;
}

const LARGEST_ANSWER = 1024 * 1024;
const RENEW_EARLY_MS = 30_000;
const TOKENS_KEPT_SECRET = 8;

/** Access tokens by client credentials or by refresh token, each fetched once and then shared. */
export class TokenSource {
  #token: { value: string; renewAt: number } | undefined;
  #fetching: Promise<string> | undefined;
  #refreshToken: string | undefined;
  /** Providers must take the client's secret as Basic, but some take it only in the body. */
  #secretInBody = false;
  readonly #issued: string[] = [];

  constructor(
    private readonly client: OAuthClient,
    private readonly http: HttpClient,
    private readonly secrets: Secrets,
  ) {
    this.#refreshToken = client.refreshToken;
    if (client.clientSecret) secrets.add(this.#basicToken());
  }

  async token(): Promise<string> {
    if (this.#token && Date.now() < this.#token.renewAt) return this.#token.value;
    this.#fetching ??= this.#fetch().finally(() => {
      this.#fetching = undefined;
    });
    return this.#fetching;
  }

  /** Drops a token that the API turned down, unless another call has already replaced it. */
  reject(token: string): void {
    if (this.#token?.value === token) this.#token = undefined;
  }

  async #fetch(): Promise<string> {
    let response = await this.#post(this.#secretInBody);
    if (this.client.clientSecret && [400, 401, 403].includes(response.status)) {
      const isAboutGrant = /^invalid_(grant|scope)$/.test(String(fieldsOf(response).error));
      const second = isAboutGrant ? undefined : await this.#post(!this.#secretInBody);
      if (second?.status === 200) {
        this.#secretInBody = !this.#secretInBody;
        response = second;
      }
    }
    const fields = fieldsOf(response);
    const value = asText(fields.access_token);
    if (response.status >= 300 || value === undefined) {
      const reason = [fields.error, fields.error_description].flatMap((text) => asText(text) ?? []);
      throw this.#failure(`HTTP ${response.status} ${shorten(reason.join(': '), 300)}`.trim());
    }
    this.#hide(value);
    const rotated = this.#refreshToken && asText(fields.refresh_token);
    if (rotated && rotated !== this.#refreshToken) this.#refreshToken = this.#hide(rotated);
    const lifetime = Number(fields.expires_in ?? Number.NaN) * 1000;
    const usableMs = Number.isNaN(lifetime)
      ? Number.POSITIVE_INFINITY
      : Math.max(lifetime / 2, lifetime - RENEW_EARLY_MS);
    this.#token = { value, renewAt: Date.now() + usableMs };
    return value;
  }

  async #post(secretInBody: boolean): Promise<HttpResponse> {
    const { tokenUrl, clientId, clientSecret, scopes, timeoutMs } = this.client;
    const headers = defaultHeaders('application/json');
    headers['content-type'] = 'application/x-www-form-urlencoded';
    const form = new URLSearchParams(
      this.#refreshToken
        ? { grant_type: 'refresh_token', refresh_token: this.#refreshToken }
        : { grant_type: 'client_credentials' },
    );
    if (scopes?.length) form.set('scope', scopes.join(' '));
    if (clientSecret && !secretInBody) headers.authorization = `Basic ${this.#basicToken()}`;
    else if (clientId) form.set('client_id', clientId);
    if (clientSecret && secretInBody) form.set('client_secret', clientSecret);

    const target = tokenUrl.pathname + tokenUrl.search;
    const request = { method: 'POST', origin: tokenUrl.origin, target, headers, body: `${form}` };
    try {
      // No caller's signal: other calls may be waiting for the same token.
      return await this.http.request(request, { timeoutMs, retries: 0, maxBytes: LARGEST_ANSWER });
    } catch (error) {
      if (!(error instanceof CallError)) throw error;
      const { message } = error instanceof UncertainWriteError ? error.reason : error;
      throw this.#failure(message.replace(/[. ]+$/, ''));
    }
  }

  #basicToken(): string {
    const { clientId = '', clientSecret = '' } = this.client;
    return basicToken(encodeStrictly(clientId), encodeStrictly(clientSecret));
  }

  #hide(token: string): string {
    this.secrets.add(token);
    if (!this.#issued.includes(token)) this.#issued.push(token);
    const stale = this.#issued.length > TOKENS_KEPT_SECRET ? this.#issued.shift() : undefined;
    if (stale && stale !== this.#refreshToken) this.secrets.remove(stale);
    return token;
  }

  #failure(reason: string): CallError {
    const { origin, pathname } = this.client.tokenUrl;
    const message = `Cannot get an OAuth token from ${origin}${pathname}: ${reason}. The API was not called. Check the config's credentials.`;
    return new CallError('error', message);
  }
}

function fieldsOf({ body }: HttpResponse): JsonObject {
  const text = decodeText(body);
  return asObject(tryParse(text) ?? Object.fromEntries(new URLSearchParams(text)));
}
