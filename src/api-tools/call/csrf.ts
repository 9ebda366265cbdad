// `csrf`: a token that an API wants with each write, beside the credential.

import type { KeyPath } from '../../base/errors.js';
import { CallError, formatKey, messageOf } from '../../base/errors.js';
import { fingerprint } from '../../base/json/fingerprint.js';
import { asText, tryParse } from '../../base/json/json.js';
import { cached } from '../../base/once.js';
import { withCookies, withHeaders } from '../../credentials/token.js';
import { isSafeMethod } from '../../openapi/operation.js';
import type { Call } from '../../registry/call.js';
import type { HttpRequest } from '../../request/http-request.js';
import { headerValue } from '../../request/http-request.js';
import { contentOf } from '../../upstream/content.js';
import type { HttpResponse } from '../../upstream/http-response.js';
import { outcomeOf } from '../../upstream/outcome.js';

type SendRequest = (request: HttpRequest) => Promise<HttpResponse>;

interface CsrfToken {
  value: string;
  /** As `name=value`. The token is valid only in the session that these name. */
  cookies: string[];
}

const MOST_CALLERS = 1000;

/** Whether the API has refused a request over its CSRF token. SAP says so in the token's header. */
export function isCsrfRefusal(response: HttpResponse): boolean {
  const said = `${response.headers['x-csrf-token']?.toLowerCase() === 'required' ? 'csrf' : ''} ${contentOf(response).text.slice(0, 5000)}`;
  return (
    response.status === 419 ||
    ([400, 403, 422].includes(response.status) &&
      /[cx]srf|crumb\b|forgery|authenticity.?token/i.test(said.replace(/breadcrumb/gi, '')))
  );
}

export class Csrf {
  /** By caller, since each may have a credential and so a session of their own. */
  readonly #tokens = new Map<string, Promise<CsrfToken>>();

  constructor(
    private readonly setting: { operation: string; header: string },
    private readonly key: KeyPath,
    private readonly request: () => Promise<HttpRequest>,
    private readonly pick: ((json: string) => string) | undefined,
  ) {}

  /** A POST that only reads needs the token too. */
  covers({ isWrite, method }: HttpRequest): boolean {
    return isWrite || !isSafeMethod(method);
  }

  attach(request: HttpRequest, { value, cookies }: CsrfToken): HttpRequest {
    const added = { [this.setting.header.toLowerCase()]: headerValue(value, this.setting.header) };
    // Over https, Flask and Django also want a Referer of their own origin.
    const marked = withHeaders(request, {
      referer: request.headers.referer ?? `${request.origin}/`,
      ...added,
    });
    return cookies.length > 0 ? withCookies(marked, cookies.join('; ')) : marked;
  }

  /** A request that is refused over its token gets a new one, and goes once more. */
  async send(
    request: HttpRequest,
    call: Call,
    forwarded: Record<string, string>,
    send: SendRequest,
    fetch: SendRequest,
  ): Promise<HttpResponse> {
    const owner = fingerprint([call.context.caller.identity, forwarded]);
    for (let isFirst = true; ; isFirst = false) {
      const pending = cached(this.#tokens, owner, () => this.#fetch(forwarded, fetch));
      const forget = () => this.#tokens.get(owner) === pending && this.#tokens.delete(owner);
      if (this.#tokens.size > MOST_CALLERS)
        this.#tokens.delete(this.#tokens.keys().next().value ?? '');
      const token = await pending.catch((error: unknown) => {
        forget();
        throw new CallError(
          'error',
          `No CSRF token could be had from ${this.setting.operation}. ${messageOf(error)} The request was not sent. Check ${formatKey(this.key)}.`,
        );
      });
      for (const secret of [token.value, ...token.cookies.map((one) => one.replace(/^.*?=/, ''))])
        call.secrets.addIfDistinctive(secret);
      const response = await send(this.attach(request, token));
      if (!isCsrfRefusal(response)) return response;
      forget();
      if (!isFirst) return response;
    }
  }

  async #fetch(forwarded: Record<string, string>, send: SendRequest): Promise<CsrfToken> {
    const header = this.setting.header.toLowerCase();
    // SAP gives a token only to a request that asks for one in this way.
    const asking = this.pick ? forwarded : { ...forwarded, [header]: 'Fetch' };
    const response = await send(withHeaders(await this.request(), asking));
    if (outcomeOf(response) !== 'done' || response.isForeign)
      throw new Error(`It was answered with HTTP ${response.status}.`);
    const { pick } = this;
    const value = pick
      ? asText(tryParse(contentOf(response).text, (json) => JSON.parse(pick(json))))
      : response.headers[header];
    if (!value)
      throw new Error(
        pick
          ? 'Its answer has nothing at "token".'
          : `Its answer has no ${this.setting.header} header.`,
      );
    return { value, cookies: (response.cookies ?? []).map((one) => one.replace(/;.*/s, '')) };
  }
}
