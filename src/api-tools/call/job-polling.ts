// `_wait`: asks after work that an API has only accepted, until it has ended or the time is up.

import { setTimeout as sleep } from 'node:timers/promises';
import { CallError } from '../../base/errors.js';
import { shorten } from '../../base/wording.js';
import type { HttpRequest } from '../../request/http-request.js';
import type { Reply } from '../../results/reply.js';
import { isTransientStatus, retryAfterMs } from '../../upstream/faults.js';
import type { HttpResponse, Outcome } from '../../upstream/http-response.js';
import { unredacted } from '../../upstream/http-response.js';
import type { JobState } from '../../upstream/jobs.js';
import { jobStateOf, statusAddressIn } from '../../upstream/jobs.js';
import { isSuccess, outcomeOf } from '../../upstream/outcome.js';
import { refersElsewhere } from '../../upstream/redirect.js';
import { WAIT_ARGUMENT } from '../arguments/own-arguments.js';
import { addressByDocument } from './job-address.js';
import type { OperationCall, Stage } from './stage.js';

const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 5000;
const SHORTEST_PAUSE_MS = 50;

export const jobStage: Stage = {
  argument: WAIT_ARGUMENT,
  async run(operation, next, seconds) {
    const reply = await next();
    if (!seconds || outcomeOf(reply.response) !== 'accepted') return reply;
    const { response, notes } = await awaitJob(reply.response, operation, Number(seconds));
    return { response, notes: [...reply.notes, ...notes] };
  },
};

/** The last answer about the job, marked with what has become of the job. */
async function awaitJob(
  accepted: HttpResponse,
  operation: OperationCall,
  seconds: number,
): Promise<Reply> {
  const { call, request, send } = operation;
  const endsAt = Date.now() + seconds * 1000;
  const isAzure = accepted.headers['azure-asyncoperation'] !== undefined;
  const addressIn = async (one: HttpResponse) =>
    statusAddressIn(one) ?? (await addressByDocument(one, operation));
  let address = await addressIn(unredacted(accepted));
  // A note names the address only as far as `redact` leaves it.
  let shown = accepted.redacted ? await addressIn(accepted) : address;
  let last = accepted;
  const ended = (job: Outcome, ...notes: string[]): Reply => ({
    response: { ...last, job },
    notes,
  });
  const unfinished = (why: string) =>
    ended(
      'accepted',
      `${why}${shown ? ` Look at ${shown.href}.` : ''} Do not send the request again.`,
    );
  if (!address)
    return unfinished('The work is not done yet, and the API gives no address to wait at.');
  for (let polls = 0, previous = accepted; ; polls++) {
    if (address.origin !== request.origin)
      return unfinished(
        'The work may not be done yet. Its status is on another origin, and was not asked for.',
      );
    const asked = retryAfterMs(previous);
    const left = endsAt - Date.now();
    if (left <= 0 || (asked ?? 0) > left)
      return unfinished(`The work is not done within _wait (${seconds} s).`);
    const pause = asked ?? Math.min(FIRST_PAUSE_MS * 1.5 ** polls, LONGEST_PAUSE_MS, left);
    await sleep(Math.max(pause, SHORTEST_PAUSE_MS), undefined, { signal: call.signal }).catch(
      () => {},
    );
    try {
      previous = await send(pollOf(address, request));
    } catch (error) {
      if (!(error instanceof CallError) || error.failure === 'cancelled') throw error;
      return unfinished(
        `The work was accepted, but whether it is done is not known. ${error.message}`,
      );
    }
    if (isTransientStatus(previous.status)) continue;
    // The status answer often leaves out where the result will be.
    last = { ...previous, headers: { location: accepted.headers.location, ...previous.headers } };
    const state = stateAfterPoll(previous, isAzure);
    if (!state) {
      const note = `The request was accepted (HTTP ${accepted.status}). This error came from ${shown?.href ?? 'its status address'}, so the work may have failed or may go on.`;
      return ended('unknown', note);
    }
    if (state.phase === 'done') return ended('done');
    if (state.phase === 'failed') return ended('failed', 'The work was accepted, and has failed.');
    if (state.phase === 'unclear')
      return unfinished(
        `It is not known whether the status ${JSON.stringify(shorten(state.word, 100))} means that the work has ended.`,
      );
    call.context.progress?.(polls + 1, undefined, `Waiting: ${state.word || 'not done yet'}`);
    const moved = previous.status === 202 && statusAddressIn(unredacted(previous));
    if (moved) [address, shown] = [moved, statusAddressIn(previous)];
  }
}

/** Undefined where the poll itself has failed. */
function stateAfterPoll(response: HttpResponse, isAzure: boolean): JobState | undefined {
  // A status address that sends on leads to the result, whose own `status` says nothing of the job.
  if (response.status === 303 && refersElsewhere(response)) return { phase: 'done', word: '' };
  if (response.reportsFailure) return { phase: 'failed', word: '' };
  if (!isSuccess(outcomeOf(response))) return undefined;
  const state = response.isReferred ? undefined : jobStateOf(unredacted(response), isAzure);
  const stated = state && { phase: state.phase, word: jobStateOf(response, isAzure)?.word ?? '' };
  if (response.status === 202 && stated?.phase !== 'failed')
    return { phase: 'running', word: stated?.word ?? '' };
  return stated ?? { phase: 'done', word: '' };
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
