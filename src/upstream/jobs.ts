// What an answer says about work that goes on after it. Each kind of job ends by its own rule.

import { ExactNumber } from '../base/json/exact-json.js';
import type { JsonObject } from '../base/json/json.js';
import { asObject, asText, hasScalar } from '../base/json/json.js';
import { contentOf } from './content.js';
import type { HttpResponse, Outcome } from './http-response.js';

export interface JobState {
  /** `unclear` is a word that is not known to be final or not. */
  phase: 'running' | 'done' | 'failed' | 'unclear';
  /** As the API writes it. */
  word: string;
}

/** These say where to ask after a job, whatever the status. */
export const JOB_HEADERS = ['Azure-AsyncOperation', 'Operation-Location'];

/** The first that matches a state, in lower case and without punctuation, decides. */
const PHASES: [RegExp, JobState['phase']][] = [
  [
    /^(fail(ure)?|error(ed)?|cancell?ed|aborted|rejected|revoked|crashed|timed?out|expired)$|failed$|with(error|failure)s?$/,
    'failed',
  ],
  [/^(completed?|succe(ss|ssful|eded)|finished|done|ok|ready)(successfully|with[a-z]+)?$/, 'done'],
  [
    /(?<!warn)ing$|^(notstarted|inprogress|(en)?queued|inqueue|accepted|started|submitted|scheduled|retry)$/,
    'running',
  ],
];
export const JOB_NOUN = /(task|job|operation|run|execution|export|import)s?$/i;
const MAY_START_JOB = /"provisioningState"|operations\//;

/** Of a success: whether it ends the work, or only starts it. */
export function outcomeOfStart(response: HttpResponse): Outcome {
  const { status, request, headers } = response;
  if (status === 202) return 'accepted';
  if (!request.isWrite) return 'done';
  const state = MAY_START_JOB.test(contentOf(response).text) ? ownStateOf(response) : undefined;
  if (state?.phase === 'failed') return 'failed';
  const goesOn = state
    ? state.phase === 'running'
    : JOB_HEADERS.some((name) => headers[name.toLowerCase()]);
  return goesOn ? 'accepted' : 'done';
}

/** The name of the Google operation that an answer is, if it is one. A `done` of false is left out. */
export function operationNameIn(response: HttpResponse): string | undefined {
  const { name, ...others } = fieldsIn(response);
  const isOperation =
    /(^|\/)operations\//.test(String(name)) &&
    Object.keys(others).every((key) => /^(done|metadata|error|response)$/.test(key));
  return isOperation ? String(name) : undefined;
}

/** The state that a status answer gives. `isAzure` is for the address in Azure-AsyncOperation. */
export function jobStateOf(response: HttpResponse, isAzure = false): JobState | undefined {
  const fields = fieldsIn(response);
  const word = [fields.status, fields.Status, fields.state, fields.State].find(
    (one) => typeof one === 'string',
  );
  if (isAzure && word) return azureState(word);
  const own = ownStateOf(response);
  if (own) return own;
  const flag = [fields.done, fields.completed, fields.finished].find(
    (one) => typeof one === 'boolean',
  );
  const plain = word?.toLowerCase().replace(/[^a-z]/g, '') ?? '';
  const named = PHASES.find(([pattern]) => pattern.test(plain))?.[1];
  if (named === 'failed' || flag === undefined)
    return word ? ended(named ?? 'unclear', word, fields) : undefined;
  return ended(flag ? 'done' : 'running', word ?? '', fields);
}

/** By the marks that only a job has: an Azure resource's `provisioningState`, or a Google operation's `done`. */
function ownStateOf(response: HttpResponse): JobState | undefined {
  const fields = fieldsIn(response);
  const state = asObject(fields.properties).provisioningState;
  if (typeof state === 'string') return azureState(state);
  return operationNameIn(response)
    ? ended(fields.done ? 'done' : 'running', '', fields)
    : undefined;
}

/** Azure has three final states, and lets each service name the others. */
function azureState(word: string): JobState {
  if (/^succeeded$/i.test(word)) return { phase: 'done', word };
  return { phase: /^(failed|cancell?ed)$/i.test(word) ? 'failed' : 'running', word };
}

/** Google and others call a job that has failed "done", and add an `error`. */
function ended(phase: JobState['phase'], word: string, { error }: JsonObject): JobState {
  return { phase: phase === 'done' && hasScalar(error, Boolean) ? 'failed' : phase, word };
}

function fieldsIn(response: HttpResponse): JsonObject {
  return asObject(contentOf(response).value());
}

/** Where an answer says to ask after its job. */
export function statusAddressIn(response: HttpResponse): URL | undefined {
  const { headers, status, request } = response;
  const names = [...JOB_HEADERS, ...(status === 202 ? ['Location', 'Content-Location'] : [])];
  const inBody = Object.entries(fieldsIn(response)).find(
    ([name, value]) =>
      /^(status|poll|monitor).*(ur[il]|link|href)$/i.test(name) &&
      /^(\/|https?:)/.test(String(value)),
  );
  const isOwnState =
    /^(PUT|PATCH)$/.test(request.method) && ownStateOf(response) && !operationNameIn(response);
  const written =
    names.map((name) => headers[name.toLowerCase()]).find(Boolean) ??
    (isOwnState ? request.target : asText(inBody?.[1]));
  const base = request.origin + request.target.replace(/\?.*/s, '');
  return written && URL.canParse(written, base) ? new URL(written, base) : undefined;
}

/** The fields of an answer that may be the id of its job, each with the noun in its name, if any. */
export function jobIdsIn(response: HttpResponse): { noun: string; id: string }[] {
  return Object.entries(fieldsIn(response)).flatMap(([name, value]) => {
    const [, noun = '', ending] = /^([a-z]*?)[-_]?(u{0,2}id)?$/i.exec(name) ?? [];
    const isId = ending ? noun === '' || JOB_NOUN.test(noun) : JOB_NOUN.test(noun);
    const isScalar =
      typeof value === 'string' || typeof value === 'number' || value instanceof ExactNumber;
    return isId && isScalar && value !== '' ? { noun: noun.toLowerCase(), id: String(value) } : [];
  });
}
