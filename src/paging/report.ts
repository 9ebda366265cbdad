// A verdict in words, with the arguments that go on from where the result ends.

import { stringifyExact } from '../base/json/exact-json.js';
import { fingerprint } from '../base/json/fingerprint.js';
import { isObject, type JsonObject } from '../base/json/json.js';
import { plural } from '../base/wording.js';
import type { ListReport } from '../registry/call.js';
import { baseOf, numberGiven } from './counting.js';
import { mergePages } from './merge.js';
import { countIn } from './page.js';
import { isPosition, PAGES } from './page-arguments.js';
import type { PageSet } from './page-set.js';
import { startsInTheMiddle, totalOf } from './position.js';
import { argumentsAfter, type PagingStrategy } from './strategy.js';
import type { Verdict } from './verdict.js';

export interface Assessment {
  verdict: Verdict;
  /** The strategies that are left for the next page. */
  strategies: readonly PagingStrategy[];
  /** Why the walk broke off. */
  reason?: string;
}

export interface ReportOptions {
  /** The call gave `_pages`, so it gets a verdict in any case. */
  isAsked: boolean;
  /** How to get more pages at once, where that can be done. */
  advice?: string;
  /** False where the items cannot be written out again, so that the list cannot be shortened. */
  hasItems: boolean;
}

const NO_STRATEGY = `How to get it is not clear. "paging" in the server's config can say.`;
const LONGEST_ARGUMENTS = 500;

export function reportOn(set: PageSet, assessment: Assessment, options: ReportOptions): ListReport {
  const { verdict, strategies } = assessment;
  const { isAsked } = options;
  const isWhole = verdict.kind === 'whole';
  const isTold = isAsked || verdict.kind === 'more' || (!isWhole && verdict.isSuspect);
  const notes = isTold ? notesOn(set, assessment, options) : undefined;
  return {
    note: notes?.note,
    noteAfterCut: notes?.afterCut,
    isWhole,
    keys: () => ({
      key: keyOf(set.first.args),
      nextKeys: strategies.map((strategy) => keyOf(argumentsAfter(set.last.args, strategy))),
    }),
    count: set.items.length,
    shortened: (most) => (options.hasItems ? shortened(set, assessment, most) : undefined),
  };
}

function notesOn(set: PageSet, assessment: Assessment, { isAsked, advice }: ReportOptions) {
  const { verdict, strategies, reason } = assessment;
  const counts = countsOf(set, set.items.length);
  const claim = `${isAsked ? `${counts} ` : ''}${claimOf(set, assessment, isAsked)}`;
  if (verdict.kind === 'whole') {
    const afterCut = `${counts} The API has no further page, but the cut result may lack some of these.`;
    return { note: claim, afterCut };
  }
  const how = [!reason && advice, resumption(set, set.last.args, offered(set, assessment))];
  return {
    note: [claim, ...(strategies.length > 0 ? how : [])].filter(Boolean).join(' '),
    afterCut: `${claim} Going on from the next page would skip what was cut: first ask again for less.`,
  };
}

/** The strategy that a note may offer: the best one, unless the evidence for it is lacking. */
function offered({ failed }: PageSet, { verdict, strategies: [best] }: Assessment) {
  return best && !best.needsTrial && !verdict.looksLast && !failed.has(best.id) ? best : undefined;
}

function countsOf({ pages }: PageSet, count: number): string {
  // An empty page only told that there are no more.
  const filled = pages.findIndex((page) => page.count >= count) + 1;
  return `${plural(filled, 'page')}, ${plural(count, 'item')}.`;
}

function claimOf(
  set: PageSet,
  { verdict, strategies, reason }: Assessment,
  isAsked: boolean,
): string {
  if (verdict.kind === 'whole')
    return startsInTheMiddle(set) ? 'That is all from there on.' : 'That is all.';
  const total = totalOf(set) ?? 0;
  const here = isAsked ? '' : `, of which ${set.items.length} are here`;
  const counted = total > set.items.length ? `: the API counts ${total}${here}` : '';
  const start = `${verdict.kind === 'more' ? 'There is more' : 'There may be more'}${counted}.`;
  if (reason) return `${start} ${reason}`;
  if (strategies.length > 0) return start;
  if (!set.list && set.items.length === 0)
    return `${start} No list was found in the answer. "paging" in the server's config can name one.`;
  return `${start} ${set.proven ? 'The API gives no further page.' : NO_STRATEGY}`;
}

function resumption(
  { facts: { curation } }: PageSet,
  args: JsonObject,
  strategy: PagingStrategy | undefined,
): string | undefined {
  if (!strategy?.changes || strategy.changes.some(([{ path }]) => curation?.isHidden(path)))
    return undefined;
  const written = (changes: JsonObject) => stringifyExact(curation?.toTool(changes) ?? changes);
  const after = argumentsAfter(args, strategy);
  // An argument that is an object is given whole, so that its other fields are not lost.
  const whole = written(
    Object.fromEntries(strategy.changes.map(([{ path }]) => [path[0], after[path[0] ?? '']])),
  );
  return whole.length <= LONGEST_ARGUMENTS ||
    strategy.changes.every(([{ path }]) => path.length === 1)
    ? `To go on from here, add ${whole}.`
    : `To go on from here, keep the other fields and set ${written(argumentsAfter({}, strategy))}.`;
}

/** The answer up to the last place, within `most` items, from which a next call can go on exactly. */
function shortened(
  set: PageSet,
  assessment: Assessment,
  most: number,
): ReturnType<ListReport['shortened']> {
  const { pages } = set;
  const after = pages.findIndex(({ count }) => count > most);
  const [page, next] = [pages[after - 1], pages[after]];
  const byOffset = offsetStrategy(set, assessment, most);
  const count = byOffset ? most : (page?.count ?? 0);
  const how = resumption(set, page?.args ?? set.first.args, byOffset ?? next?.strategy);
  if (count === 0 || !how) return undefined;
  const lost = plural(set.items.length - count, 'further item');
  return {
    count,
    text: mergePages(set, count).text,
    note: `${countsOf(set, count)} There is more: the result was cut, and has no room for ${lost}. With _select, more fit. ${how}`,
  };
}

/** An offset can start at any item, if nothing shows that the argument is something else than a count of items. */
function offsetStrategy(
  set: PageSet,
  { strategies }: Assessment,
  count: number,
): PagingStrategy | undefined {
  const { facts, first, proven, pages, duplicates, failed } = set;
  const positions = facts.all.filter(isPosition);
  const offset = proven
    ? proven.changes?.find(([{ role }]) => role === 'offset')?.[0]
    : pages.length === 1 && positions.length === 1 && failed.size === 0
      ? positions[0]
      : undefined;
  if (offset?.role !== 'offset' || duplicates > 0 || proven?.kind === 'page') return undefined;
  const start = set.isGiven(offset) ? numberGiven(first, offset) : baseOf(offset);
  const used = pages[1]?.strategy ?? strategies[0];
  const second = used?.changes?.find(([argument]) => argument === offset);
  if (start === undefined || (second && countIn(second[1]) !== start + (pages[0]?.count ?? 0)))
    return undefined;
  return { id: 'offset', kind: 'offset', isStated: false, changes: [[offset, start + count]] };
}

/** A key that is equal for two calls that ask for the same page. */
function keyOf({ [PAGES]: _pages, _select, ...args }: JsonObject): string {
  const plain = (value: unknown): unknown =>
    isObject(value)
      ? Object.keys(value)
          .sort()
          .map((name) => [name, plain(value[name])])
      : Array.isArray(value)
        ? value.map(plain)
        : String(value);
  return fingerprint(plain(args));
}
