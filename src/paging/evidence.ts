// The facts about the last page from which the verdict follows.

import { valueAt } from '../base/json/pointer.js';
import { hasEmptyPointer, hasNextPointer, namesNextPage } from './cursors.js';
import { countIn, isFilled } from './page.js';
import { isPosition, type PageArgument } from './page-arguments.js';
import type { PageSet } from './page-set.js';
import { standingOf } from './position.js';
import { looksFull } from './record.js';
import { reportsError } from './signs.js';
import { isPointer, type PagingStrategy } from './strategy.js';

export interface PointerFacts {
  /** The document describes a pointer to the next page, or `x-ms-pageable` names one. */
  isDeclared: boolean;
  /** The config names the pointer, so no other field counts as one. */
  configured?: { isPresent: boolean };
}

export type Evidence = ReturnType<typeof evidenceOf>;

export function evidenceOf(
  set: PageSet,
  strategies: readonly PagingStrategy[],
  pointer: PointerFacts,
) {
  const { last, pages, proven } = set;
  const { hasMore, size, total, pageCount } = last.signs;
  const { length } = last.items;
  const standing = standingOf(set);
  const isCountReached = standing === 'reached';
  const isShort = length < Math.max(size ?? 0, ...pages.slice(-3).map(({ items }) => items.length));
  const isFull = !isShort && looksFull(length, set.askedSize);
  const hasStrategy = strategies.length > 0;
  const hasCursor = strategies.some(isPointer);
  // A pointer says "more" even where no argument takes it.
  const hasPointer =
    strategies.some(({ isStated }) => isStated) || (!proven && hasNextPointer(last));
  const saysMore = hasMore === true || standing === 'short';
  const hasList =
    set.list !== undefined ||
    set.items.length > 0 ||
    total === 0 ||
    (pointer.isDeclared && holdsNoData(set));
  return {
    hasMore,
    saysMore,
    standing,
    isCountReached,
    isShort,
    isFull,
    hasStrategy,
    hasCursor,
    hasNextPointer: hasPointer,
    isEmpty: length === 0,
    isLater: pages.length > 1,
    hasTotal: Boolean(total),
    /** There is a list, with no error and no flag or count against its being whole. */
    isValidList: hasList && !saysMore && !reportsError(set.first, undefined),
    isCursorZero: !hasPointer && strategies.some(({ mayBeEnd }) => mayBeEnd),
    hasPointerEnded: !hasCursor && !hasPointer && hasPointerEnded(set, pointer),
    hasRunOut: length === 0 && !hasCursor && (last.strategy ?? set.list) !== undefined,
    /** An API that also takes an offset or a page number may fill its pointer only on demand. */
    mayCountOn:
      !proven &&
      isFull &&
      !isCountReached &&
      strategies.some(({ kind }) => kind === 'page' || kind === 'offset'),
    /** A total that equals the only page's length may count just that page. */
    mayTotalBeOfPage:
      pages.length === 1 && total === length && hasStrategy && pageCount === undefined,
  };
}

/** Whether the place in which this API gives its next page is empty. */
function hasPointerEnded(set: PageSet, { isDeclared, configured }: PointerFacts): boolean {
  const { proven, last, first, facts } = set;
  const echoesCursor = ({ value }: { value: unknown }) =>
    typeof value === 'string' &&
    isFilled(value) &&
    last.strategy?.changes?.some(([, sent]) => sent === value);
  // A page that repeats its cursor may be stuck, unless it has an empty field for the next one.
  const isStuck = () =>
    last.fields.some(echoesCursor) &&
    !last.fields.some((field) => namesNextPage(field) && !isFilled(field.value));
  if (proven) return isPointer(proven) && (last.items.length === 0 || !isStuck());
  if (last.strategy && isPointer(last.strategy)) return true;
  const holdsToken = (one: PageArgument) =>
    set.isGiven(one) &&
    (one.role === 'cursor' ||
      (one.role !== 'boundary' && countIn(valueAt(first.args, one.path)) === undefined));
  const isResumed = facts.all.some((one) => isPosition(one) && holdsToken(one));
  return isResumed || (configured ? configured.isPresent : isDeclared || hasEmptyPointer(last));
}

/** Some APIs leave an empty list out. */
function holdsNoData({ last }: PageSet): boolean {
  return last.fields.every(({ value }) => typeof value !== 'object' || !isFilled(value));
}
