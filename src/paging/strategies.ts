// The ways on from the last page, the surest first.

import { valueAt } from '../base/json/pointer.js';
import { waysByCounting, waysByLastItem } from './counting.js';
import { waysByCursor } from './cursors.js';
import { linkIn, type Pinned, waysByLink } from './links.js';
import { isFilled } from './page.js';
import type { PageArgument, Role } from './page-arguments.js';
import type { PageSet } from './page-set.js';
import type { PageReaders } from './stated.js';
import { isPointer, type Way } from './strategy.js';

const MOST_WAYS = 6;

export interface WayFacts {
  pinned(): Pinned;
  stated?: PageReaders;
}

/** Once a way has brought new items, no other is tried. */
export function waysOn(set: PageSet, facts: WayFacts): Way[] {
  const all = facts.stated ? statedWays(set, facts, facts.stated) : guessedWays(set, facts);
  const { proven } = set;
  // With no list in sight, there is nothing to count.
  const canCount = set.list !== undefined || set.items.length > 0;
  if (!proven) return all.filter((way) => canCount || isPointer(way)).slice(0, MOST_WAYS);
  const same = all.filter(({ id }) => id === proven.id);
  if (proven.kind === 'page' && same.length === 0)
    return counted(set, proven.changes?.[0]?.[0], 'page');
  // A later link may have another form than the first.
  return same.length > 0 || proven.kind !== 'link'
    ? same.slice(0, 1)
    : all.filter(({ kind }) => kind === 'link');
}

function guessedWays(set: PageSet, facts: WayFacts): Way[] {
  const { last, first } = set;
  const { all } = set.facts;
  const { hasMore, total = 0 } = last.signs;
  const isGiven = ({ path }: PageArgument) => valueAt(first.args, path) !== undefined;
  const having = (likelier: Role, other: Role) =>
    [
      ...all.filter(({ role }) => role === likelier),
      ...all.filter(({ role }) => role === other),
    ].sort((a, b) => Number(isGiven(b)) - Number(isGiven(a)));
  const isBackwards = ({ words }: PageArgument) => /\b(before|until|max|lt|below)\b/.test(words);
  // A caller who has set one bound walks in its direction, or has set the end of a range.
  const boundaries = having('boundary', 'cursor').sort(
    (a, b) =>
      Number(isGiven(b)) - Number(isGiven(a)) || Number(isBackwards(a)) - Number(isBackwards(b)),
  );
  const isReversed = boundaries.some((one) => isGiven(one) && /^ending /.test(one.words));
  const byLastItem = isReversed
    ? []
    : boundaries.flatMap((one) => waysByLastItem(last.items, one, set.idField));
  const byCounting = having('offset', 'page').flatMap((one) =>
    counted(set, one, one.role === 'page' ? 'page' : 'offset'),
  );
  const byCursor = waysByCursor(last, all, hasMore === true || total > set.items.length);
  return [
    ...linked(set, linkIn(last), facts),
    ...byCursor.filter(({ isStated }) => isStated),
    ...byCursor.filter(({ isStated }) => !isStated),
    ...(boundaries.some(isGiven) ? [...byLastItem, ...byCounting] : [...byCounting, ...byLastItem]),
  ];
}

function statedWays(set: PageSet, facts: WayFacts, { next, argument, count }: PageReaders): Way[] {
  if (count) return counted(set, argument, count === 'pages' ? 'page' : 'offset');
  if (!next) return guessedWays(set, facts);
  const value = next(set.last);
  if (!isFilled(value)) return [];
  return argument
    ? [{ id: 'stated', kind: 'cursor', isStated: true, changes: [[argument, value]] }]
    : linked(set, String(value), facts);
}

export function counted(
  { last }: PageSet,
  argument: PageArgument | undefined,
  kind: 'page' | 'offset',
): Way[] {
  return argument
    ? waysByCounting(last, argument, kind, { signs: last.signs, length: last.items.length })
    : [];
}

function linked({ first, last, facts }: PageSet, link: string | undefined, ways: WayFacts): Way[] {
  if (!link) return [];
  return waysByLink(link, last.request, {
    first: first.request,
    pinned: ways.pinned(),
    all: facts.all,
  });
}
