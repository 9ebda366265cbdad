// The one place that says whether a list is whole. "Whole" needs evidence, and no sign against it.

import { type Evidence, evidenceOf, type PointerFacts } from './evidence.js';
import type { PageSet } from './page-set.js';
import type { PagingStrategy } from './strategy.js';

export interface Verdict {
  kind: 'whole' | 'more' | 'unknown';
  /** With `whole`: a further request could not change the verdict. */
  isSure: boolean;
  /** With `unknown`: the list is whole if a request for the next page finds nothing. */
  isNearEnd: boolean;
  /** With `unknown`: the page looks like the last, so a note offers no arguments. Past its end, an API may repeat items. */
  looksLast: boolean;
  /** With `unknown`: something suggests more, so even a call for one page gets a note. */
  isSuspect: boolean;
}

interface Rule {
  name: string;
  kind: Verdict['kind'];
  isSure?: boolean;
  holds(evidence: Evidence): boolean;
}

/** The first rule that holds decides. A rule for `whole` counts only for a valid list. */
const RULES: readonly Rule[] = [
  {
    name: 'a flag says that the list ends',
    kind: 'whole',
    isSure: true,
    holds: (page) => page.hasMore === false && (!page.hasNextPointer || page.isEmpty),
  },
  {
    name: 'the pointer to the next page is empty',
    kind: 'whole',
    isSure: true,
    holds: (page) => page.hasPointerEnded && !page.mayCountOn,
  },
  {
    name: 'the items have run out',
    kind: 'whole',
    isSure: true,
    holds: (page) => page.hasRunOut && !page.hasNextPointer,
  },
  {
    name: 'a short or empty page reaches the stated count',
    kind: 'whole',
    isSure: true,
    holds: (page) =>
      page.isCountReached &&
      ((page.isShort && !page.hasNextPointer) || (page.isEmpty && page.hasTotal)),
  },
  {
    name: 'a full page reaches the stated count',
    kind: 'whole',
    holds: (page) => page.isCountReached && !page.hasNextPointer && !page.mayTotalBeOfPage,
  },
  {
    name: 'a flag says that there is more',
    kind: 'more',
    holds: (page) => page.hasMore === true,
  },
  {
    name: 'the stated count is not reached, and a strategy is left',
    kind: 'more',
    holds: (page) => page.standing === 'short' && page.hasStrategy,
  },
  {
    name: 'the page points to a next one, and nothing contradicts that',
    kind: 'more',
    holds: (page) =>
      page.hasNextPointer &&
      page.hasMore !== false &&
      !page.isCountReached &&
      !(page.isEmpty && page.isLater),
  },
];

export function verdictOn(
  set: PageSet,
  strategies: readonly PagingStrategy[],
  pointer: PointerFacts,
): Verdict {
  const page = evidenceOf(set, strategies, pointer);
  const rule = RULES.find(
    ({ kind, holds }) => (kind !== 'whole' || page.isValidList) && holds(page),
  );
  const kind = rule?.kind ?? 'unknown';
  const looksLast =
    kind === 'unknown' && (page.hasPointerEnded || (page.isShort && !page.hasCursor));
  return {
    kind,
    isSure: rule?.isSure === true,
    looksLast,
    isNearEnd:
      page.isValidList &&
      (page.isCountReached ||
        page.hasMore === false ||
        page.hasPointerEnded ||
        page.isCursorZero ||
        (page.isShort && set.proven !== undefined && !page.hasCursor)),
    isSuspect:
      page.saysMore ||
      page.hasNextPointer ||
      page.hasCursor ||
      ((page.hasStrategy || set.askedSize !== undefined) &&
        (page.isFull || (page.standing === 'open' && !page.isShort))),
  };
}
