import { CallError, type KeyPath } from '../base/errors.js';
import type { Secrets } from '../base/secrets/secrets.js';
import { getRequest } from '../request/http-request.js';
import type { ExchangeOptions, HttpClient } from '../upstream/http-client.js';
import type { HttpResponse } from '../upstream/http-response.js';

export interface OAuthContext {
  http: ProviderHttp;
  secrets: Secrets;
  /** Where the provider's settings stand in the config. */
  key: KeyPath;
}

/** For a sign-in that failed, which keeps the call itself from being made. */
export class ApiSignInError extends CallError {
  /** With `isFinal`, trying again at once would fail alike, and might lock the account. */
  constructor(
    message: string,
    readonly isFinal = false,
  ) {
    super('error', message);
  }
}

export const FORM_TYPE = 'application/x-www-form-urlencoded';
const LARGEST_ANSWER = 1024 * 1024;

/** Sends every request to a provider. None takes a caller's signal, since other calls may wait for the same answer. */
export class ProviderHttp {
  constructor(
    private readonly client: HttpClient,
    readonly timeoutMs: number,
  ) {}

  /** A body makes it a POST, which is never retried. Only a request without headers follows redirects by default. */
  send(
    url: URL,
    { headers, body }: { headers?: Record<string, string>; body?: string } = {},
    options?: Partial<ExchangeOptions>,
  ): Promise<HttpResponse> {
    const get = getRequest(url, 'application/json');
    const isPost = body !== undefined;
    return this.client.request(
      { ...get, method: isPost ? 'POST' : 'GET', headers: { ...get.headers, ...headers }, body },
      {
        timeoutMs: this.timeoutMs,
        retries: isPost ? 0 : 1,
        maxBytes: LARGEST_ANSWER,
        mayRedirectTo: () => !headers,
        ...options,
      },
    );
  }

  close(): Promise<void> {
    return this.client.close();
  }
}
