// `_wait`: asks after work that an API has only accepted, until it has ended or the time is up.

import { setTimeout as sleep } from 'node:timers/promises';
import { CallError } from '../../base/errors.js';
import { asObject, tryParse } from '../../base/json/json.js';
import type { Call } from '../../registry/call.js';
import type { HttpRequest } from '../../request/http-request.js';
import { isPassingStatus, retryAfterMs } from '../../upstream/faults.js';
import { bodyText, type HttpResponse, JOB_HEADERS } from '../../upstream/http-response.js';
import { WAIT } from '../arguments/argument-names.js';

export interface Polling {
  seconds: number;
  call: Call;
  /** The request that started the work, with no credential on it. */
  request: HttpRequest;
  send(request: HttpRequest): Promise<HttpResponse>;
}

const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 5000;
const SHORTEST_PAUSE_MS = 50;
const RUNNING =
  /ing$|^(notstarted|inprogress|queued|enqueued|accepted|started|submitted|scheduled)$/;
const FAILED = /^(fail(ed|ure)?|error(ed)?|cancell?ed|aborted|rejected|timed?out)$|[a-z]failed$/;

/** The last answer about the work. What became of the waiting goes to the call's notes. */
export async function awaitJob(accepted: HttpResponse, polling: Polling): Promise<HttpResponse> {
  const { call, seconds, request } = polling;
  const endsAt = Date.now() + seconds * 1000;
  let address = addressIn(accepted);
  let last = accepted;
  const unfinished = (why: string) => {
    const where = address ? ` Look at ${address.href}.` : '';
    call.notes.push(`${why}${where} Do not send the request again.`);
    return { ...last, job: 'running' as const };
  };
  if (!address)
    return accepted.status === 202
      ? unfinished('The work is not done yet, and the API gives no address to wait at.')
      : accepted;

  for (let polls = 0, previous = accepted; ; polls++) {
    if (address.origin !== request.origin)
      return unfinished(
        'The work may not be done yet. Its status is on another origin, and was not asked for.',
      );
    const asked = retryAfterMs(previous);
    const left = endsAt - Date.now();
    if (left <= 0 || (asked ?? 0) > left)
      return unfinished(`The work is not done within ${WAIT} (${seconds} s).`);
    const pause = asked ?? Math.min(FIRST_PAUSE_MS * 1.5 ** polls, LONGEST_PAUSE_MS, left);
    await sleep(Math.max(pause, SHORTEST_PAUSE_MS), undefined, { signal: call.signal }).catch(
      () => {},
    );
    try {
      previous = await polling.send(pollOf(address, request));
    } catch (error) {
      if (!(error instanceof CallError) || error.failure === 'cancelled') throw error;
      return unfinished(
        `The work was accepted, but whether it is done is not known. ${error.message}`,
      );
    }
    if (isPassingStatus(previous.status)) continue;
    // The status answer often leaves out where the result will be.
    last = { ...previous, headers: { location: accepted.headers.location, ...previous.headers } };
    const status = statusIn(previous);
    if (previous.status >= 400) {
      call.notes.push(
        `The request was accepted (HTTP ${accepted.status}). This error came from ${address.href}, so the work may have failed or may go on.`,
      );
      return last;
    }
    if (previous.status !== 202 && !RUNNING.test(status)) {
      if (!FAILED.test(status)) return last;
      call.notes.push('The work was accepted, and has failed.');
      return { ...last, job: 'failed' };
    }
    call.context.progress?.(polls + 1, undefined, `Waiting: ${status || 'not done yet'}`);
    if (previous.status === 202) address = addressIn(previous) ?? address;
  }
}

function addressIn({ headers, status, request }: HttpResponse): URL | undefined {
  const names = [...JOB_HEADERS, ...(status === 202 ? ['Location', 'Content-Location'] : [])];
  const written = names.map((name) => headers[name.toLowerCase()]).find(Boolean);
  const base = request.origin + request.target.replace(/\?.*/s, '');
  return written && URL.canParse(written, base) ? new URL(written, base) : undefined;
}

function pollOf({ origin, pathname, search }: URL, { headers }: HttpRequest): HttpRequest {
  const kept = Object.entries(headers).filter(([name]) => !/^(content-|if-|range$)/.test(name));
  const accept = `${headers.accept ?? 'application/json'}, */*;q=0.5`;
  return {
    method: 'GET',
    isWrite: false,
    origin,
    target: pathname + search,
    headers: { ...Object.fromEntries(kept), accept },
  };
}

/** In lower case, with no punctuation. Empty where the answer states none. */
function statusIn(response: HttpResponse): string {
  const { status, Status, done } = asObject(tryParse(bodyText(response)));
  const stated = status ?? Status ?? (done === false ? 'running' : '');
  return typeof stated === 'string' ? stated.toLowerCase().replace(/[^a-z]/g, '') : '';
}
