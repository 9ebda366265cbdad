// Where in its list a call stands, held against the counts that the API states.

import { baseOf, numberGiven } from './counting.js';
import { isPosition } from './page-arguments.js';
import type { PageSet } from './page-set.js';

/** The least and the most that a number may be. */
type Range = readonly [number, number];

const AT_START = { items: [0, 0], pages: [0, 0] } as const;
const ANYWHERE: Range = [0, Number.POSITIVE_INFINITY];

/** `short` of a stated count, having `reached` it, or `open` where the count cannot be held against the call. */
export type Standing = 'short' | 'reached' | 'open' | undefined;

export function totalOf({ pages }: PageSet): number | undefined {
  const totals = pages.map(({ signs }) => signs.total).filter((total) => total !== undefined);
  return totals.length > 0 ? Math.max(...totals) : undefined;
}

export function startsInTheMiddle(set: PageSet): boolean {
  return passedAtStart(set).items[1] > 0;
}

export function standingOf(set: PageSet): Standing {
  const total = totalOf(set);
  if (total === undefined && set.last.signs.pageCount === undefined) return undefined;
  const { items, pages } = passedAtStart(set);
  const compare = ([least, most]: Range, taken: number, stated: number | undefined): Standing => {
    // A count that the call has passed is that of one page, or is wrong.
    if (stated === undefined || least + taken > stated) return undefined;
    if (most + taken < stated) return 'short';
    return least + taken === stated ? 'reached' : 'open';
  };
  const filled = set.pages.filter((page, at) => page.items.length > 0 || at < set.pages.length - 1);
  const standings = [
    compare(items, set.items.length, total),
    compare(
      pages,
      set.last.items.length > 0 ? filled.length : set.pages.length,
      set.last.signs.pageCount,
    ),
  ];
  return (['short', 'reached', 'open'] as const).find((one) => standings.includes(one));
}

/** How many items and pages come before the call's first. */
function passedAtStart(set: PageSet): { items: Range; pages: Range } {
  const { first, pages, facts } = set;
  const used = set.proven?.changes?.map(([argument]) => argument) ?? [];
  const given = facts.all.filter(
    (one) => (isPosition(one) || used.includes(one)) && set.isGiven(one),
  );
  const [argument, ...others] = given;
  if (!argument) return AT_START;
  const number = numberGiven(first, argument);
  if (others.length > 0 || number === undefined || !/page|offset/.test(String(argument.role)))
    return { items: ANYWHERE, pages: ANYWHERE };
  const base = baseOf(argument);
  const before: Range = [Math.max(number - (base ?? 1), 0), Math.max(number - (base ?? 0), 0)];
  if (before[1] === 0) return AT_START;
  if (argument.role === 'offset') return { items: before, pages: ANYWHERE };

  const [{ signs, items }, second] = pages as [PageSet['last'], ...PageSet['pages']];
  const isFull = (second?.items.length ?? 0) > 0 || items.length === set.askedSize;
  const size = signs.size ?? (isFull ? items.length : undefined);
  const most = before[1] * (size ?? Math.max(set.askedSize ?? ANYWHERE[1], items.length));
  return { items: [before[0] * (size ?? items.length), most], pages: before };
}
