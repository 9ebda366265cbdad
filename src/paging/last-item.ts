// Strategies that pass a field of the last item, such as its id, as the boundary of the next page.

import { asObject, isObject } from '../base/json/json.js';
import { valueAt } from '../base/json/pointer.js';
import { columnOf, type Order, orderOf, orderOfCreation } from './order.js';
import { isFilled, isZero } from './page.js';
import { type PageArgument, SAYS_TIME } from './page-arguments.js';
import type { PageSet } from './page-set.js';
import type { PagingStrategy } from './strategy.js';
import { anyOf, TOKEN, without, wordsOf } from './words.js';

const RELATION = anyOf(
  'page start starting end ending after before since until from last max min gt lt above below offset next exclusive seen',
);
const DOWNWARD = anyOf('before until max lt below');
/** These compare values. `after` and `before` may instead mean a position in the list. */
const COMPARES = anyOf('since until min max gt lt above below');
const SAYS_INCLUSIVE = /\bor equal\b|\binclusive\b/i;

/** The strategies that suit the list's order come first. */
export function lastItemStrategies(set: PageSet, all: readonly PageArgument[]): PagingStrategy[] {
  // A caller who has set `ending_before` walks towards the start of the list.
  if (all.some((one) => set.isGiven(one) && /^ending /.test(one.words))) return [];
  const rankOf = (argument: PageArgument, { needsTrial }: PagingStrategy) =>
    (set.isGiven(argument) ? 0 : 4) + (needsTrial ? 2 : 0) + Number(DOWNWARD.test(argument.words));
  return all
    .flatMap((argument) => {
      const strategy = strategyFor(set, argument, all);
      return strategy ? { strategy, rank: rankOf(argument, strategy) } : [];
    })
    .sort((a, b) => a.rank - b.rank)
    .map(({ strategy }) => strategy);
}

function strategyFor(
  set: PageSet,
  argument: PageArgument,
  all: readonly PageArgument[],
): PagingStrategy | undefined {
  const { items, args } = set.last;
  const column = columnFor(argument, set);
  const value = column.at(-1);
  if (!(isFilled(value) || isZero(value)) || value === true) return undefined;
  // Items may share a time, so a bound on it would skip some.
  if (isObject(value) || Array.isArray(value) || /^\d{4}-\d\d-\d\d/.test(String(value)))
    return undefined;

  const sent = valueAt(args, argument.path);
  const order = orderOf(column) ?? orderOfCreation(items);
  const wanted: Order = DOWNWARD.test(argument.words) ? 'descending' : 'ascending';
  const compares = COMPARES.test(argument.words);
  // A bound against the list's order gives the same items again, and one on unordered ids skips some.
  if (compares && (orderOf(column) ?? wanted) !== wanted) return undefined;
  // The boundary that was sent shows the direction, if the page continues from it.
  const continued = sent === undefined ? undefined : orderOf([sent, ...column]);
  if (continued === 'mixed' && orderOf(column) !== 'mixed') return undefined;

  const isPosition = !compares && wanted === 'ascending' && namesPosition(argument, set, value);
  const hasOpposite = all.some(({ words }) => DOWNWARD.test(words) !== (wanted === 'descending'));
  const fitsOrder =
    wanted === 'ascending'
      ? order !== 'descending'
      : order === 'descending' && (compares || !hasOpposite);
  const isInclusive = SAYS_INCLUSIVE.test(argument.shape.description ?? '');
  return {
    id: `boundary ${argument.path.join('.')}`,
    kind: 'boundary',
    isStated: false,
    changes: [[argument, value]],
    needsTrial: isInclusive || isZero(value) || !(isPosition || fitsOrder || continued),
  };
}

/** Whether the argument means "further on in the list", whatever the list's order. */
function namesPosition({ role, words, shape }: PageArgument, { last }: PageSet, value: unknown) {
  return (
    role === 'cursor' ||
    /^(start|starting|page) /.test(words) ||
    /\bcursor\b|\bnext page\b/i.test(shape.description ?? '') ||
    last.fields.some((field) => /^last\b/.test(field.words) && field.value === value)
  );
}

/** The last items' values of the field that the argument takes. Empty where it takes none. */
function columnFor({ role, words, shape }: PageArgument, set: PageSet): unknown[] {
  const { description = '' } = shape;
  const wanted = without(words, RELATION);
  const isTime = SAYS_TIME.test(description) && !/\bid\b/i.test(description);
  if (isTime || /^(created|updated|modified)/.test(wanted)) return [];
  const { items } = set.last;
  const names = Object.keys(asObject(items.at(-1)));
  const isForId =
    role === 'boundary'
      ? /^(id|key|)$/.test(wanted) || wanted.endsWith(' id')
      : wanted === 'marker' || /\b(id|name|key)\b/i.test(description);
  const field =
    names.find((name) => /cursor|paging/i.test(name) && TOKEN.test(wordsOf(name))) ??
    (role === 'boundary' ? names.find((name) => wordsOf(name) === wanted) : undefined) ??
    (isForId ? set.keyField : undefined);
  return field !== undefined || isForId ? columnOf(items, field) : [];
}
