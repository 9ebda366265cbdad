// Tells a single record from a page. An order has lines, and some documents give every read the parameters of a list.

import { hasNextPointer } from './cursors.js';
import type { PageSet } from './page-set.js';
import { ITEMS, isSameNoun, without, wordsOf } from './words.js';

/** Whether the answer has the marks of one record, and none of a page. */
export function isSingleRecord(set: PageSet): boolean {
  const { first, last, list, items, facts } = set;
  if (set.pages.length > 1 || !list?.path.length) return false;
  const hasId = first.fields.some(({ path, words }) => path.length === 1 && ID.test(words));
  const isAddressed = facts.route.endsWith('}') && !looksFull(items.length, undefined);
  if (!hasId && !isAddressed) return false;
  const name = wordsOf(list.path.at(-1) ?? '');
  const { hasMore, total, pageCount, page, offset } = last.signs;
  return (
    [hasMore, total, pageCount, page, offset].every((sign) => sign === undefined) &&
    items.length !== set.askedSize &&
    without(name, ITEMS) !== '' &&
    !isSameNoun(name, set.noun) &&
    !hasNextPointer(last)
  );
}

const ID = /^(id|uuid|guid|uid)$/;

/** Whether a page has as many items as was asked for, or a round number that may be the API's own limit. */
export function looksFull(length: number, askedSize: number | undefined): boolean {
  const isRound = length % 5 === 0 || length % 12 === 0 || Number.isInteger(Math.log2(length));
  return length > 0 && (length === askedSize || (length >= 10 && isRound));
}
