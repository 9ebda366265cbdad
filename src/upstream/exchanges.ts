// Reports each request and its answer, for people and tests to read. Secrets are hidden here, so no reader has to.

import { looksLikeText } from '../base/decode.js';
import { messageOf } from '../base/errors.js';
import type { Secrets } from '../base/secrets/secrets.js';
import { REDACTED } from '../base/secrets/secrets.js';
import type { HttpRequest } from '../request/http-request.js';
import type { ResponseHeaders } from './headers.js';
import type { HttpResponse } from './http-response.js';
import { bodyText } from './http-response.js';
import { redactHeaders, redactText } from './redact.js';
import type { Interceptor, Purpose, SendOptions, Wire } from './wire.js';

export interface Exchange {
  /** `sign-in` is a request for a token, of which neither the query nor a body is shown. */
  purpose: Purpose['kind'] | 'sign-in';
  /** The trace of the client's call, as in its log line. Absent for a document or a sign-in. */
  traceId?: string;
  /** For an operation: the path of the API's base URL, with no slash at its end. */
  basePath?: string;
  request: ShownMessage & { method: string; url: string };
  /** Absent where no whole answer came. */
  response?: ShownMessage & { status: number };
  error?: string;
  /** In milliseconds since 1970. */
  startedAt: number;
  durationMs: number;
}

export interface ShownMessage {
  headers: Record<string, string>;
  /** Absent where the body is empty, is no text, or is withheld. */
  body?: string;
  isCut?: boolean;
  /** Of the whole body. */
  bytes: number;
}

const LONGEST_BODY = 1_000_000;
const SECRET_HEADER = /(authorization|cookie|-token|api-?key)$/;

/** An exchange is reported when it ends, before its caller goes on. Each retry and redirect is an exchange. */
export function reportExchanges(
  report: (exchange: Exchange) => void,
  shared: Secrets,
): Interceptor {
  const wrap = (inner: Wire): Wire => ({
    warm: async () => inner.warm?.(),
    close: () => inner.close(),
    async send(request, options, stop) {
      const { purpose, traceId, secrets = shared } = options;
      const base = purpose?.kind === 'operation' ? purpose.baseUrl : undefined;
      const startedAt = Date.now();
      const end = async (response?: HttpResponse, error?: string) =>
        report({
          purpose: purpose?.kind ?? 'sign-in',
          traceId,
          basePath: base && secrets.redactData(base.pathname.replace(/\/$/, '')),
          startedAt,
          durationMs: Date.now() - startedAt,
          request: shownRequest(request, options, secrets),
          response: response && (await shownResponse(response, options, secrets)),
          error: error && secrets.redact(error),
        });
      const response = await inner.send(request, options, stop).catch(async (error: unknown) => {
        await end(undefined, messageOf(error));
        throw error;
      });
      await end(response);
      return response;
    },
  });
  return { wrap };
}

function shownRequest(
  { method, origin, target, headers, body = '' }: HttpRequest,
  { purpose, redaction }: SendOptions,
  secrets: Secrets,
): Exchange['request'] {
  const redacted = (all: ResponseHeaders) =>
    redaction ? redactHeaders(all, redaction.rule, '').headers : all;
  const [, path = '', query = ''] = /^([^?]*)(.*)$/s.exec(target) ?? [];
  const shownQuery = purpose ? secrets.redact(redacted({ '?': query })['?'] ?? '') : '';
  let text = purpose && (!Buffer.isBuffer(body) || looksLikeText(body)) ? String(body) : undefined;
  if (text && redaction) text = redactText(text, redaction.rule, false).text;
  return {
    method,
    url: secrets.redactData(origin + path) + shownQuery,
    ...shownMessage(
      redacted(headers),
      text,
      typeof body === 'string' ? Buffer.byteLength(body) : body.length,
      secrets,
    ),
  };
}

async function shownResponse(
  response: HttpResponse,
  { purpose, redaction }: SendOptions,
  secrets: Secrets,
): Promise<Exchange['response']> {
  const { status, body, saved } = response;
  const shown = purpose && (await (redaction?.apply(response).catch(() => undefined) ?? response));
  const text = shown && !saved && looksLikeText(shown.body) ? bodyText(shown) : undefined;
  return {
    status,
    ...shownMessage(shown?.headers ?? {}, text, saved?.size ?? body.length, secrets),
  };
}

function shownMessage(
  headers: ResponseHeaders,
  text: string | undefined,
  bytes: number,
  secrets: Secrets,
): ShownMessage {
  // A body is cut only after its secrets are hidden, as half of a secret would not be found.
  const body = text ? secrets.redactData(text) : undefined;
  const shown = Object.entries(headers).map(([name, value = '']) => {
    const hidden = secrets.redact(value);
    const scheme = /^[A-Za-z]+ (?=\S+$)/.exec(hidden)?.[0] ?? '';
    return [name, SECRET_HEADER.test(name) ? scheme + REDACTED : hidden];
  });
  return {
    headers: Object.fromEntries(shown),
    body: body?.slice(0, LONGEST_BODY),
    ...(body && body.length > LONGEST_BODY && { isCut: true }),
    bytes,
  };
}
