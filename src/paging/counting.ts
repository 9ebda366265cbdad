// Strategies that count: the next page number, or the next offset.

import { valueAt } from '../base/json/pointer.js';
import { countIn, type Page } from './page.js';
import type { PageArgument } from './page-arguments.js';
import type { Signs } from './signs.js';
import type { PagingStrategy } from './strategy.js';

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

/** Counts pages or items in `argument`. An argument that holds a token is not counted. */
export function countingStrategies(
  page: Page,
  argument: PageArgument,
  kind: 'page' | 'offset',
  { signs, length }: { signs: Signs; length: number },
): PagingStrategy[] {
  const given = numberGiven(page, argument);
  if (given === undefined && valueAt(page.args, argument.path) !== undefined) return [];
  const current = given ?? (argument.role === kind ? signs[kind] : undefined) ?? baseOf(argument);
  const to = (value: number, needsTrial = false): PagingStrategy => ({
    id: `${kind} ${argument.path.join('.')}`,
    kind,
    isStated: false,
    changes: [[argument, value]],
    needsTrial,
  });
  if (kind === 'offset') return length > 0 ? [to((current ?? 0) + length)] : [];
  // Many APIs take page 0 for page 1.
  return current ? [to(current + 1)] : [to(1, current === undefined), to(2, true)];
}
