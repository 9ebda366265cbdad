// The one place that says whether a list is whole. "Whole" needs evidence, and no sign against it.

import { valueAt } from '../base/json/pointer.js';
import { hasEmptyPointer, namesNextPage } from './cursors.js';
import { linkIn } from './links.js';
import { isFilled } from './page.js';
import type { PageSet } from './page-set.js';
import { standingOf } from './position.js';
import { reportsError } from './signs.js';
import { isPointer, type Way } from './strategy.js';

export interface Verdict {
  kind: 'whole' | 'more' | 'unknown';
  /** With `whole`: a further request could not change it. */
  isSure: boolean;
  /** With `unknown`: the list is whole if asking for the next page finds nothing there. */
  isNearEnd: boolean;
  /** With `unknown`: something suggests more, so even a call for one page is told. */
  isSuspect: boolean;
}

export interface PointerFacts {
  /** The document describes a pointer to the next page, or a mark names it. */
  isDeclared: boolean;
  /** The config names the pointer, so no other field counts as one. */
  configured?: { isPresent: boolean };
}

export function verdictOn(set: PageSet, ways: readonly Way[], pointer: PointerFacts): Verdict {
  const { last, pages, proven } = set;
  const { hasMore, size } = last.signs;
  const standing = standingOf(set);
  const length = last.items.length;
  const isShort = length < Math.max(size ?? 0, ...pages.slice(-3).map(({ items }) => items.length));
  const isFull = !isShort && looksFull(length, set.askedSize);

  // A pointer says "more" also where nothing takes it.
  const pointsOn =
    ways.some(({ isStated }) => isStated) ||
    (!proven &&
      (linkIn(last) !== undefined ||
        last.fields.some((one) => namesNextPage(one) && isFilled(one.value))));
  const isAgainst = hasMore === true || standing === 'short';
  const isReached = standing === 'reached';
  const hasCursor = ways.some(isPointer);
  const hasEnded = !hasCursor && !pointsOn && pointerHasEnded(set, pointer);
  // An API that can also count may fill its pointer only on demand.
  const mayCountOn =
    !proven &&
    isFull &&
    !isReached &&
    ways.some(({ kind }) => kind === 'page' || kind === 'offset');
  const hasRunOut =
    length === 0 && !hasCursor && (last.way !== undefined || set.list !== undefined);

  const isListed =
    set.list !== undefined ||
    set.items.length > 0 ||
    last.signs.total === 0 ||
    (pointer.isDeclared && isBare(set));
  const isSound = isListed && !isAgainst && !reportsError(set.first, undefined);
  const isSure =
    isSound &&
    ((!pointsOn &&
      (hasMore === false || (hasEnded && !mayCountOn) || hasRunOut || (isReached && isShort))) ||
      (length === 0 && (hasMore === false || (isReached && Boolean(last.signs.total)))));
  // A total that equals the one page's length may be the count of that page.
  const mayCountPage =
    pages.length === 1 &&
    last.signs.total === length &&
    ways.length > 0 &&
    last.signs.pageCount === undefined;
  const isWhole = isSure || (isSound && isReached && !pointsOn && !mayCountPage);
  const isMore =
    hasMore === true ||
    (standing === 'short' && ways.length > 0) ||
    (pointsOn && hasMore !== false && !isReached && !(length === 0 && pages.length > 1));
  const isPaged = ways.length > 0 || set.askedSize !== undefined;
  return {
    kind: isWhole ? 'whole' : isMore ? 'more' : 'unknown',
    isSure,
    isNearEnd:
      isSound &&
      (isReached ||
        hasMore === false ||
        hasEnded ||
        (isShort && proven !== undefined && !hasCursor)),
    isSuspect:
      isAgainst ||
      pointsOn ||
      hasCursor ||
      (isPaged && (isFull || (standing === 'open' && !isShort))),
  };
}

/** Whether the place in which this API gives its next page is empty. */
function pointerHasEnded(set: PageSet, { isDeclared, configured }: PointerFacts): boolean {
  const { proven, last, first, facts } = set;
  const isSent = ({ value }: { value: unknown }) =>
    last.way?.changes?.some(([, sent]) => sent === value);
  if (proven)
    return (
      isPointer(proven) &&
      (last.items.length === 0 ||
        !last.fields.some(
          (one) => isFilled(one.value) && typeof one.value === 'string' && isSent(one),
        ))
    );
  if (last.way && isPointer(last.way)) return true;
  const isResumed = facts.all.some(
    ({ role, path }) => role === 'cursor' && valueAt(first.args, path) !== undefined,
  );
  return configured
    ? configured.isPresent || isResumed
    : isDeclared || isResumed || hasEmptyPointer(last);
}

/** Some APIs leave an empty list out. */
function isBare({ last }: PageSet): boolean {
  return last.fields.every(({ value }) => typeof value !== 'object' || value === null);
}

/** Whether a page has as many items as was asked for, or a round number that may be the API's own limit. */
export function looksFull(length: number, askedSize: number | undefined): boolean {
  const isRound = length % 5 === 0 || length % 12 === 0 || Number.isInteger(Math.log2(length));
  return length > 0 && (length === askedSize || (length >= 10 && isRound));
}
