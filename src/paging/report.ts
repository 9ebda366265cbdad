// A verdict in words, with the arguments that go on from where the result ends.

import { stringifyExact } from '../base/json/exact-json.js';
import { fingerprint } from '../base/json/fingerprint.js';
import { isObject, type JsonObject } from '../base/json/json.js';
import { plural } from '../base/wording.js';
import type { ListReport } from '../registry/call.js';
import { baseOf, numberGiven } from './counting.js';
import { mergePages } from './merge.js';
import { PAGES } from './page-arguments.js';
import type { PageSet } from './page-set.js';
import { startsInTheMiddle, totalOf } from './position.js';
import { argumentsAfter, type Way } from './strategy.js';
import type { Verdict } from './verdict.js';

export interface Outcome {
  verdict: Verdict;
  /** The ways on that are left. */
  ways: readonly Way[];
  /** Why the walk broke off. */
  reason?: string;
}

export interface ReportOptions {
  /** The call gave `_pages`, so it gets a verdict in any case. */
  isAsked: boolean;
  /** How to get more pages at once, where that can be done. */
  advice?: string;
  /** False where only an outline of the page was read. */
  hasItems: boolean;
}

const NO_WAY = `How to get it is not clear. "paging" in the server's config can say.`;
const LONGEST_ARGUMENTS = 500;

export function reportOn(set: PageSet, outcome: Outcome, options: ReportOptions): ListReport {
  const { verdict, ways, reason } = outcome;
  const { isAsked, advice } = options;
  const isWhole = verdict.kind === 'whole';
  const isTold = isAsked || verdict.kind === 'more' || (!isWhole && verdict.isSuspect);
  const counts = countsOf(set, set.items.length);
  const claim = `${isAsked ? `${counts} ` : ''}${claimOf(set, outcome, isAsked)}`;
  const goesOn = !isWhole && ways.length > 0;
  const how = goesOn ? [!reason && advice, resumption(set.last.args, ways[0])] : [];
  const afterCut = isWhole
    ? `${counts} The API has no further page, but the cut result may lack some of these.`
    : `${claim} Going on from the next page would skip what was cut: first ask again for less.`;
  return {
    note: isTold ? [claim, ...how].filter(Boolean).join(' ') : undefined,
    noteAfterCut: isTold ? afterCut : undefined,
    isWhole,
    keys: () => ({
      key: keyOf(set.first.args),
      nextKeys: ways.map((way) => keyOf(argumentsAfter(set.last.args, way))),
    }),
    count: set.items.length,
    shortened: (most) => (options.hasItems ? shortened(set, most) : undefined),
  };
}

function countsOf({ pages }: PageSet, count: number): string {
  // An empty page only told that there are no more.
  const filled = pages.findIndex((page) => page.count >= count) + 1;
  return `${plural(filled, 'page')}, ${plural(count, 'item')}.`;
}

function claimOf(set: PageSet, { verdict, ways, reason }: Outcome, isAsked: boolean): string {
  if (verdict.kind === 'whole')
    return startsInTheMiddle(set) ? 'That is all from there on.' : 'That is all.';
  const total = totalOf(set) ?? 0;
  const here = isAsked ? '' : `, of which ${set.items.length} are here`;
  const counted = total > set.items.length ? `: the API counts ${total}${here}` : '';
  const start = `${verdict.kind === 'more' ? 'There is more' : 'There may be more'}${counted}.`;
  if (reason) return `${start} ${reason}`;
  if (ways.length > 0) return start;
  if (!set.list && set.items.length === 0)
    return `${start} No list was found in the answer. "paging" in the server's config can name one.`;
  return `${start} ${set.proven ? 'The API gives no further page.' : NO_WAY}`;
}

function resumption(args: JsonObject, way: Way | undefined): string | undefined {
  if (!way?.changes || way.isTrial) return undefined;
  const after = argumentsAfter(args, way);
  // An argument that is an object is given whole, so that its other fields are not lost.
  const whole = stringifyExact(
    Object.fromEntries(way.changes.map(([{ path }]) => [path[0], after[path[0] ?? '']])),
  );
  return whole.length <= LONGEST_ARGUMENTS || way.changes.every(([{ path }]) => path.length === 1)
    ? `To go on from here, add ${whole}.`
    : `To go on from here, keep the other fields and set ${stringifyExact(argumentsAfter({}, way))}.`;
}

/** The answer up to the last place, within `most` items, from which a next call can go on exactly. */
function shortened(set: PageSet, most: number): ReturnType<ListReport['shortened']> {
  const { pages } = set;
  const after = pages.findIndex(({ count }) => count > most);
  const [page, next] = [pages[after - 1], pages[after]];
  const byOffset = wayByOffset(set, most);
  const count = byOffset ? most : (page?.count ?? 0);
  const how = resumption(
    page?.args ?? set.first.args,
    byOffset ?? (next?.way && { ...next.way, isTrial: false }),
  );
  if (count === 0 || !how) return undefined;
  const lost = plural(set.items.length - count, 'further item');
  return {
    count,
    text: mergePages(set, count).text,
    note: `${countsOf(set, count)} There is more: the result was cut, and has no room for ${lost}. With _select, more fit. ${how}`,
  };
}

function wayByOffset(
  { facts, first, proven, pages, doubles }: PageSet,
  count: number,
): Way | undefined {
  const argument = proven
    ? proven.changes?.find(([{ role }]) => role === 'offset')?.[0]
    : undefined;
  const positions = facts.all.filter(({ role }) => role && role !== 'size');
  const offset =
    argument ?? (pages.length === 1 && positions.length === 1 ? positions[0] : undefined);
  if (
    offset?.role !== 'offset' ||
    doubles > 0 ||
    proven?.kind === 'page' ||
    proven?.kind === 'cursor'
  )
    return undefined;
  const start = numberGiven(first, offset) ?? baseOf(offset);
  if (start === undefined) return undefined;
  return { id: 'offset', kind: 'offset', isStated: false, changes: [[offset, start + count]] };
}

/** The same for two calls that ask for the same page. */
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
