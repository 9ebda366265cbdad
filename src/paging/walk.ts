// Fetches later pages, by the first strategy that brings new items, until the list is whole or the walk has to stop.

import { CallError } from '../base/errors.js';
import { fingerprint } from '../base/json/fingerprint.js';
import type { JsonObject } from '../base/json/json.js';
import { oneLine, plural } from '../base/wording.js';
import type { RequestContext } from '../registry/call.js';
import type { HttpRequest } from '../request/http-request.js';
import { TooLargeError } from '../upstream/faults.js';
import { bodyText, type HttpResponse } from '../upstream/http-response.js';
import type { PointerFacts } from './evidence.js';
import { linkIn } from './links.js';
import type { Page } from './page.js';
import type { PageSet } from './page-set.js';
import { startsInTheMiddle } from './position.js';
import { isSingleRecord, looksFull } from './record.js';
import type { Assessment } from './report.js';
import { type StrategyFacts, strategiesFor } from './strategies.js';
import { argumentsAfter, isPointer, type PagingStrategy } from './strategy.js';
import { verdictOn } from './verdict.js';

export interface Walk extends StrategyFacts {
  pointer: PointerFacts;
  requestWith(args: JsonObject): Promise<HttpRequest>;
  /** Sends within what is left of the call's time and bytes. */
  send(request: HttpRequest): Promise<HttpResponse>;
  /** Undefined for an answer that is neither JSON nor XML. */
  read(response: HttpResponse, asked: Pick<Page, 'args' | 'request'>): Promise<Page | undefined>;
  progress?: RequestContext['progress'];
}

/**
 * Why a strategy brought no page. `nothing`: the API had no new items there. `unpaged`: the first answer had them all.
 * `wrong`: the answer was no page. `broken`: the request failed, so no other strategy is tried.
 */
interface Miss {
  kind: 'nothing' | 'unpaged' | 'wrong' | 'broken';
  reason: string;
}

const MOST_EMPTY_PAGES = 10;
const LONGEST_EXCERPT = 1000;
const REPEATED: Miss = { kind: 'nothing', reason: 'The next page repeated an earlier one.' };

export function assess(set: PageSet, walk: Walk): Assessment {
  const strategies = strategiesFor(set, walk);
  const verdict = verdictOn(set, strategies, walk.pointer);
  if (walk.stated || !isSingleRecord(set)) return { strategies, verdict };
  // A record has no next page to tell of. A walk that was asked for still tries, in case it is a page after all.
  return { strategies, verdict: { ...verdict, isSuspect: false, looksLast: true } };
}

export async function walkPages(set: PageSet, most: number, walk: Walk): Promise<Assessment> {
  const sent = new Set([digestOf(set.first.request)]);
  for (;;) {
    const { length } = set.pages;
    walk.progress?.(
      length,
      undefined,
      `Page ${length}: ${plural(set.items.length, 'item')} so far`,
    );
    const assessment = assess(set, walk);
    const { verdict, strategies } = assessment;
    if (verdict.isSure || length >= most) return assessment;
    const empties = length - 1 - set.pages.findLastIndex(({ items }) => items.length > 0);
    if (empties >= MOST_EMPTY_PAGES && set.last.signs.hasMore !== true)
      return {
        ...assessment,
        reason: `The last ${empties} pages were empty, though they point on.`,
      };

    const miss = await tryStrategies(set, strategies, sent, walk);
    if (miss === undefined) continue;
    const isOver =
      miss.kind === 'nothing' &&
      (verdict.isNearEnd || (set.last.items.length === 0 && verdict.kind !== 'more' && length > 1));
    if (verdict.kind === 'whole' || isOver || (miss.kind === 'unpaged' && verdict.kind !== 'more'))
      return { verdict: { ...verdict, kind: 'whole' }, strategies: [] };
    const link = set.proven ? undefined : linkIn(set.last);
    const isForeign =
      link && URL.canParse(link) && new URL(link).origin !== set.first.request.origin;
    const reason = isForeign
      ? 'Its next page is on another origin, and was not asked for.'
      : miss.reason;
    const left = miss.kind === 'broken' ? strategies.filter(({ id }) => !set.failed.has(id)) : [];
    return { verdict, strategies: left, reason };
  }
}

/** Takes the first page that brings new items, or else one that is empty. Gives the first miss where there is neither. */
async function tryStrategies(
  set: PageSet,
  given: readonly PagingStrategy[],
  sent: Set<string>,
  walk: Walk,
): Promise<Miss | undefined> {
  const strategies = [...given];
  let miss: Miss | undefined;
  let takeEmpty: (() => void) | undefined;
  const isFull = looksFull(set.last.items.length, set.askedSize);
  for (const strategy of strategies) {
    const found = await attempt(set, strategy, sent, walk);
    // After the caller's own boundary has found nothing, the opposite one would lead back to earlier pages.
    const isCallers =
      strategy.kind === 'boundary' && strategy.changes?.some(([one]) => set.isGiven(one));
    if ('kind' in found) {
      if (found.kind !== 'broken') set.failed.add(strategy.id);
      if (found.kind === 'broken' || found.kind === 'unpaged') return found;
      // The 0 did mean the end, and a guess past the end may wrap around.
      if (strategy.mayBeEnd) return { ...found, kind: 'nothing' };
      if (!miss || miss === REPEATED) miss = found;
    } else if (found.fresh > 0) {
      if (strategy.id === OFFSET_AS_PAGE && found.fresh < found.items) break;
      return void found.take();
    } else if (strategy.kind === 'boundary' && !set.proven && isFull) {
      set.failed.add(strategy.id);
      miss ??= {
        kind: 'nothing',
        reason: 'Nothing came after the last item, but that way of asking is a guess.',
      };
      if (isCallers) break;
    } else if (strategy.kind === 'offset' && isFull && mayCountPages(set)) {
      takeEmpty ??= found.take;
      strategies.push(...asPageNumber(strategy));
    } else {
      takeEmpty ??= found.take;
      if (isPointer(strategy) || strategy.kind === 'page' || isCallers) break;
    }
  }
  if (!takeEmpty) return miss ?? { kind: 'wrong', reason: '' };
  return void takeEmpty();
}

const OFFSET_AS_PAGE = 'offset as page';

/** Whether an empty second page may mean that the API's "offset" counts pages. */
function mayCountPages(set: PageSet): boolean {
  const { proven, items, last } = set;
  return (
    !proven && items.length >= 5 && last.signs.total !== items.length && !startsInTheMiddle(set)
  );
}

/** If an offset counts pages, a small one gives a page with no item of the first. */
function asPageNumber({ changes = [] }: PagingStrategy): PagingStrategy[] {
  return changes.flatMap(([argument]) =>
    [1, 2].map(
      (value): PagingStrategy => ({
        id: OFFSET_AS_PAGE,
        kind: 'page',
        isStated: false,
        changes: [[argument, value]],
      }),
    ),
  );
}

async function attempt(set: PageSet, strategy: PagingStrategy, sent: Set<string>, walk: Walk) {
  const failed = (kind: Miss['kind'], why: string): Miss => ({
    kind,
    reason: `The list is not whole: page ${set.pages.length + 1} ${why}`.trim(),
  });
  try {
    const args = argumentsAfter(set.last.args, strategy);
    const request = strategy.request ?? (await walk.requestWith(args));
    if (sent.has(digestOf(request))) return REPEATED;
    sent.add(digestOf(request));
    const response = await walk.send(request);
    const { status } = response;
    if (status >= 300) {
      const kind = [400, 404, 416, 422].includes(status) ? 'nothing' : 'broken';
      return failed(kind, `failed with HTTP ${status}. ${excerptOf(response)}`);
    }
    if (response.reportsFailure)
      return failed('broken', `reports an error. ${excerptOf(response)}`);
    const page = await walk.read(response, { args, request });
    const found = page ? await set.consider(page, strategy) : 'other shape';
    if (typeof found !== 'string') return found;
    // A round number of items may be the limit of an answer with no pages.
    if (found === 'contained' && !looksFull(set.items.length, undefined))
      return { ...REPEATED, kind: 'unpaged' } satisfies Miss;
    if (found === 'repeated' || found === 'contained') return REPEATED;
    const fault = found === 'error' ? 'reports an error.' : 'has another shape than the first.';
    return failed('wrong', `${fault} ${excerptOf(response)}`);
  } catch (error) {
    if (!(error instanceof CallError) || error.failure === 'cancelled') throw error;
    if (error instanceof TooLargeError) return failed('broken', 'would pass limits.responseBytes.');
    if (error.failure === 'timeout') return failed('broken', 'did not come within timeoutMs.');
    return failed(error.failure === 'invalid' ? 'wrong' : 'broken', `failed. ${error.message}`);
  }
}

function digestOf({ target, body, headers }: HttpRequest): string {
  return fingerprint([target, String(body), headers]);
}

/** The body is quoted whole or not at all: a cut could leave half a secret, which would not be recognised. */
function excerptOf(response: HttpResponse): string {
  return response.body.length <= LONGEST_EXCERPT ? oneLine(bodyText(response)) : '';
}
