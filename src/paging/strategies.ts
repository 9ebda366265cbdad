// Strategies for the next page, most reliable first.

import { countingStrategies, numberGiven } from './counting.js';
import { cursorStrategies, hasEmptyPointer } from './cursors.js';
import { lastItemStrategies } from './last-item.js';
import { linkIn, linkStrategies, type Pinned, URL_LIKE } from './links.js';
import { columnOf, orderOf } from './order.js';
import { countIn, isFilled, isZero } from './page.js';
import type { PageArgument, Role } from './page-arguments.js';
import type { PageSet } from './page-set.js';
import { startsInTheMiddle } from './position.js';
import type { PageReaders } from './stated.js';
import { isPointer, type PagingStrategy } from './strategy.js';

const MOST_STRATEGIES = 6;

export interface StrategyFacts {
  pinned(): Pinned;
  stated?: PageReaders;
}

/** Once a strategy has brought new items, no other is tried. */
export function strategiesFor(set: PageSet, facts: StrategyFacts): PagingStrategy[] {
  const all = facts.stated ? stated(set, facts, facts.stated) : guessed(set, facts);
  const { proven } = set;
  // With no list in sight, there is nothing to count.
  const canCount = set.list !== undefined || set.items.length > 0;
  if (!proven) return all.filter((one) => canCount || isPointer(one)).slice(0, MOST_STRATEGIES);
  const same = all.find(({ id }) => id === proven.id);
  if (same) return [{ ...same, needsTrial: same.mayBeEnd }];
  if (proven.kind === 'page') return counted(set, proven.changes?.[0]?.[0], 'page');
  // A later link may have another form than the first.
  return proven.kind === 'link' ? all.filter(({ kind }) => kind === 'link') : [];
}

function guessed(set: PageSet, facts: StrategyFacts): PagingStrategy[] {
  const { all } = set.facts;
  // The argument that the caller has set is the likeliest.
  const having = (likelier: Role, other: Role) =>
    all
      .filter(({ role }) => role === likelier || role === other)
      .sort(
        (a, b) =>
          Number(set.isGiven(b)) - Number(set.isGiven(a)) ||
          Number(a.role === other) - Number(b.role === other),
      );
  const boundaries = having('boundary', 'cursor');
  const byLastItem = lastItemStrategies(set, boundaries);
  const byCounting = having('offset', 'page')
    .filter((one) => !holdsFirstId(set, one))
    .flatMap((one) => counted(set, one, one.role === 'page' ? 'page' : 'offset'));
  const byCursor = cursors(set);
  return linked(set, linkIn(set.last), facts).concat(
    byCursor.filter(({ isStated }) => isStated),
    byCursor.filter(({ isStated }) => !isStated),
    ...(boundaries.some((one) => set.isGiven(one))
      ? [byLastItem, byCounting]
      : [byCounting, byLastItem]),
  );
}

/** An argument such as `from` may take an id, and not a count. On a list that descends, a higher one leads back. */
function holdsFirstId(set: PageSet, argument: PageArgument): boolean {
  const given = numberGiven(set.first, argument);
  if (set.proven || given === undefined || !hasEmptyPointer(set.last)) return false;
  const ids = columnOf(set.items.slice(0, 2), set.idField);
  return countIn(ids[0]) === given && orderOf(ids) !== 'ascending';
}

function stated(set: PageSet, facts: StrategyFacts, readers: PageReaders): PagingStrategy[] {
  const { hasNext, isNextToken, argument, count } = readers;
  if (count) return counted(set, argument, count === 'pages' ? 'page' : 'offset');
  if (!hasNext) return guessed(set, facts);
  const value = set.last.stated?.next;
  if (!isFilled(value) && !isZero(value)) return [];
  if (argument)
    return checkZero(set, [
      { id: 'stated', kind: 'cursor', isStated: true, changes: [[argument, value]] },
    ]);
  // Azure Storage calls its marker a link. A marker may be a file's path, so its name counts for more than its form.
  const isLink = !isNextToken && URL_LIKE.test(String(value));
  const byCursor = isLink ? [] : cursors(set).filter(({ changes }) => changes?.[0]?.[1] === value);
  return byCursor.length > 0 || isZero(value) ? byCursor : linked(set, String(value), facts);
}

function cursors(set: PageSet): PagingStrategy[] {
  const { hasMore, total = 0 } = set.last.signs;
  const saysMore = hasMore === true || total > set.items.length;
  return checkZero(set, cursorStrategies(set.last, set.facts.all, saysMore));
}

/**
 * Many APIs write 0 for "no next page", and answer it with their first page. So a cursor of 0 stays only with
 * evidence, and even then is tried and not offered.
 */
function checkZero(set: PageSet, strategies: PagingStrategy[]): PagingStrategy[] {
  return strategies.flatMap((strategy) => {
    if (!isZero(strategy.changes?.[0]?.[1])) return strategy;
    return mayLeadToZero(set)
      ? { ...strategy, isStated: false, needsTrial: true, mayBeEnd: true }
      : [];
  });
}

function mayLeadToZero(set: PageSet): boolean {
  const { last, pages, askedSize } = set;
  if (last.signs.hasMore !== undefined) return last.signs.hasMore;
  const size = last.signs.size ?? pages.at(-2)?.items.length ?? askedSize ?? 1;
  if (last.items.length < size) return false;
  const ids = columnOf(set.items, set.keyField);
  const sent = pages.slice(1).map(({ strategy }) => strategy?.changes?.[0]?.[1]);
  return (
    orderOf(ids) === 'descending' ||
    isZero(ids.at(-1)) ||
    String(ids) === '1' ||
    // A walk from the start would notice the first page again.
    (!startsInTheMiddle(set) && sent.length > 0 && orderOf([...sent, 0]) === 'descending')
  );
}

function counted(
  { last }: PageSet,
  argument: PageArgument | undefined,
  kind: 'page' | 'offset',
): PagingStrategy[] {
  return argument
    ? countingStrategies(last, argument, kind, { signs: last.signs, length: last.items.length })
    : [];
}

function linked(set: PageSet, link: string | undefined, facts: StrategyFacts): PagingStrategy[] {
  if (!link) return [];
  return linkStrategies(link, set.last.request, {
    first: set.first.request,
    pinned: facts.pinned(),
    all: set.facts.all,
  });
}
