// The one reading of what an answer says about its request. Results, scripts, walks and the list of writes all go by it.

import { contentOf } from './content.js';
import { closingError } from './event-splitters.js';
import type { HttpResponse, Outcome } from './http-response.js';
import { unredacted } from './http-response.js';
import { outcomeOfStart } from './jobs.js';
import { outcomeOfRedirect } from './redirect.js';

export function outcomeOf(response: HttpResponse): Outcome {
  const { status, request, job } = response;
  if (job) return job;
  // A gateway's error says nothing of what the API behind it did.
  if (status >= 500)
    return request.isWrite && (status === 502 || status === 504) ? 'unknown' : 'failed';
  if (status >= 400) return 'refused';
  if (status > 300 && status !== 304) return outcomeOfRedirect(unredacted(response));
  const original = unredacted(response);
  if (response.reportsFailure || errorAtEndOf(original) !== undefined) return 'failed';
  return outcomeOfStart(original);
}

export function isSuccess(outcome: Outcome): boolean {
  return outcome === 'done' || outcome === 'accepted';
}

/** The error with which a stream ends, although its status said success. */
export function errorAtEndOf(response: HttpResponse): string | undefined {
  const { kind, text } = contentOf(response);
  return kind === 'stream' ? closingError(text, response.request.isWrite) : undefined;
}
