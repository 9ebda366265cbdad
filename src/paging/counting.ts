// The ways on that no answer gives: a page number, an offset, or a field of the last item.

import { asObject, isObject, own } from '../base/json/json.js';
import { valueAt } from '../base/json/pointer.js';
import { countIn, isFilled, type Page } from './page.js';
import { type PageArgument, SAYS_TIME } from './page-arguments.js';
import type { Signs } from './signs.js';
import type { Way } from './strategy.js';
import { anyOf, TOKEN, without, wordsOf } from './words.js';

const RELATION = anyOf(
  'page start starting end ending after before since until from last max min gt lt above below offset next exclusive seen',
);

/** The number of the first page or item, where the document or the name tells. */
export function baseOf({ role, words, shape: { keywords } }: PageArgument): number | undefined {
  const stated = [keywords.default, keywords.minimum]
    .map(countIn)
    .find((one) => one === 0 || one === 1);
  return stated ?? (role === 'offset' && /offset|skip/.test(words) ? 0 : undefined);
}

export function numberGiven({ args }: Page, argument: PageArgument): number | undefined {
  return countIn(String(valueAt(args, argument.path)));
}

/** Counts on by `argument`, as pages or as items. */
export function waysByCounting(
  page: Page,
  argument: PageArgument,
  kind: 'page' | 'offset',
  { signs, length }: { signs: Signs; length: number },
): Way[] {
  const given = numberGiven(page, argument);
  if (given === undefined && valueAt(page.args, argument.path) !== undefined) return [];
  const current = given ?? (argument.role === kind ? signs[kind] : undefined) ?? baseOf(argument);
  const to = (value: number, isTrial = false): Way => ({
    id: `${kind} ${argument.path.join('.')}`,
    kind,
    isStated: false,
    changes: [[argument, value]],
    isTrial,
  });
  if (kind === 'offset') return length > 0 ? [to((current ?? 0) + length)] : [];
  // Many APIs take page 0 for page 1.
  return current ? [to(current + 1)] : [to(1, current === undefined), to(2, true)];
}

/** Goes on from the last item's id, or from the field of it that the argument names. */
export function waysByLastItem(
  items: readonly unknown[],
  argument: PageArgument,
  idField?: string,
): Way[] {
  const { description = '' } = argument.shape;
  if (SAYS_TIME.test(description) && !/\bid\b/i.test(description)) return [];
  const last = items.at(-1);
  const wanted = without(argument.words, RELATION);
  const names = Object.keys(asObject(last));
  const ownCursor = names.find((name) => TOKEN.test(wordsOf(name)) && /cursor|paging/i.test(name));
  const named = names.find((name) => wordsOf(name) === wanted);
  const isForId =
    argument.role === 'boundary'
      ? /^(id|key|)$/.test(wanted) || wanted.endsWith(' id')
      : wanted === 'marker' || /\b(id|name|key)\b/i.test(description);
  const field =
    ownCursor ??
    (argument.role === 'boundary' ? named : undefined) ??
    (isForId ? (idField ?? names.find((name) => /^(key|name)$/i.test(name))) : undefined);
  const valueIn = (item: unknown) =>
    isObject(item) ? own(item, field ?? '') : isForId ? item : undefined;
  const value = valueIn(last);
  if (!isFilled(value) || typeof value === 'boolean' || isObject(value) || Array.isArray(value))
    return [];
  // Items may share a time, and a bound on ids skips some where the list is not in their order.
  if (/^\d{4}-\d\d-\d\d/.test(String(value)) || /^(created|updated|modified)/.test(wanted))
    return [];
  const isBound = /\b(since|until|min|max|gt|lt|above|below)\b/.test(argument.words);
  if (isBound && !isMonotonic(items.map((item) => Number(String(valueIn(item)))))) return [];
  return [
    {
      id: `boundary ${argument.path.join('.')}`,
      kind: 'boundary',
      isStated: false,
      changes: [[argument, value]],
    },
  ];
}

function isMonotonic(numbers: readonly number[]): boolean {
  const steps = numbers.slice(1).map((number, index) => number - (numbers[index] ?? 0));
  return !(steps.some((step) => step > 0) && steps.some((step) => step < 0));
}
