import { CallError, codeOf, messageOf } from '../base/errors.js';
import { formatBytes } from '../base/wording.js';
import type { HttpRequest } from '../request/http-request.js';
import type { HttpResponse } from './http-response.js';

export const MAY_HAVE_HAPPENED =
  'The request may have happened all the same: check before you send it again.';

const TRANSIENT_STATUSES = new Set([408, 429, 502, 503, 504]);
const NEVER_CONNECTED =
  /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|UND_ERR_CONNECT_TIMEOUT)$/;
const CERTIFICATE = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY|^ERR_SSL_|^ERR_TLS_/;
const FIRST_PAUSE_MS = 200;

/** A write went out, and no answer says what became of it. */
export class UncertainWriteError extends CallError {
  constructor(readonly reason: CallError) {
    super(reason.failure, `${reason.message} ${MAY_HAVE_HAPPENED}`);
  }
}

/** The request has succeeded, and what fails is only the taking of its answer. */
export class UnusableAnswerError extends CallError {
  constructor(message: string) {
    super('error', message);
  }
}

export class TooLargeError extends CallError {
  constructor(maxBytes: number) {
    super(
      'error',
      `The answer is larger than ${formatBytes(maxBytes)} (limits.responseBytes). ` +
        'Ask for less, with a filter or a smaller page, or raise that limit.',
    );
  }
}

/** Whether the request cannot have reached the API. */
export function wasNeverSent(error: unknown): boolean {
  const code = codeOf(error) ?? '';
  return NEVER_CONNECTED.test(code) || CERTIFICATE.test(code) || code === 'UND_ERR_INVALID_ARG';
}

/** Whether a network error may be gone on the next try. */
export function isTransientError(error: unknown): boolean {
  const code = codeOf(error) ?? '';
  const isFinal = CERTIFICATE.test(code) || code === 'ENOTFOUND' || code === 'UND_ERR_INVALID_ARG';
  return !(error instanceof CallError) && !isFinal;
}

export function isTurnedDown({ status }: HttpResponse): boolean {
  return status === 401 || status === 403;
}

export function isTransientStatus(status: number): boolean {
  return TRANSIENT_STATUSES.has(status);
}

export function retryAfterMs({ headers }: HttpResponse): number | undefined {
  const asked = headers['retry-after']?.trim() ?? '';
  const ms = /^\d+(\.\d+)?$/.test(asked) ? Number(asked) * 1000 : Date.parse(asked) - Date.now();
  return Number.isNaN(ms) ? undefined : Math.max(0, ms);
}

/** How long to wait before a retry: as long as the API says, or a doubling time with jitter. */
export function pauseBefore(retry: number, response?: HttpResponse): number {
  return (
    (response && retryAfterMs(response)) ?? FIRST_PAUSE_MS * 2 ** retry * (0.5 + Math.random() / 2)
  );
}

export function describeNetworkError(error: unknown, { origin }: HttpRequest): string {
  const code = codeOf(error) ?? '';
  const reason = [...new Set([messageOf(error).split('\n')[0], code])].filter(Boolean).join(', ');
  if (CERTIFICATE.test(code)) {
    return `TLS with ${origin} failed (${reason}). In the config, tls.ca trusts a private CA, tls.fingerprint one self-signed certificate, and tls.insecure any. tls.cert and tls.key are for mutual TLS.`;
  }
  if (wasNeverSent(error)) return `Cannot reach ${origin} (${reason}). Nothing was sent.`;
  return `The connection to ${origin} broke (${reason}).`;
}
