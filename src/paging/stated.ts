// Paging as the config or `x-ms-pageable` states it, ready to be applied to a page.

import { CallError } from '../base/errors.js';
import { own } from '../base/json/json.js';
import { valueAt } from '../base/json/pointer.js';
import { didYouMean } from '../base/wording.js';
import { selectorFor } from '../results/select.js';
import { ANYTHING } from '../schema/shape.js';
import type { StatedPaging } from './declared.js';
import type { Page } from './page.js';
import type { PageArgument } from './page-arguments.js';
import { TOKEN, wordsOf } from './words.js';

export interface PageReaders extends Pick<StatedPaging, 'count'> {
  hasItems: boolean;
  hasNext: boolean;
  /** The name of `next` says that it is a token, as `NextMarker` does. */
  isNextToken: boolean;
  argument?: PageArgument;
  /** The stated values of a page. `evaluate` applies JMESPath to the page, for an expression that is no plain path. */
  read(page: Page, evaluate: (expression: string) => Promise<unknown>): Promise<Page['stated']>;
  /** Whether the page has the place that `next` names, filled or not. */
  isNextIn(page: Page): boolean;
  /** A note on the stated key that finds nothing in the page, if there is one. */
  lackIn(page: Page): string | undefined;
}

const STEP = /[a-z_]\w*|"[^"\\]*"/gi;

/** Rejects where an expression is invalid, or `parameter` does not exist. */
export async function readersFor(
  stated: StatedPaging,
  all: readonly PageArgument[],
): Promise<PageReaders> {
  const { header, count, parameter } = stated;
  for (const key of ['items', 'next'] as const)
    if (stated[key] && !isPlainPath(stated[key])) await selectorFor(stated[key], key);
  const hasNext = Boolean(header || stated.next);
  const lastStep = stepsOf(stated.next ?? '').at(-1);
  const isNextIn = (page: Page) =>
    header ? page.stated?.next !== undefined : page.fields.some(({ name }) => name === lastStep);
  return {
    count,
    hasItems: Boolean(stated.items),
    hasNext,
    isNextToken: TOKEN.test(wordsOf(header ?? lastStep ?? '')),
    argument: parameter === undefined ? undefined : argumentNamed(parameter, all),
    async read({ json, headers }, evaluate) {
      const valueFor = (expression: string | undefined) => {
        if (!expression) return undefined;
        return isPlainPath(expression) ? valueAt(json, stepsOf(expression)) : evaluate(expression);
      };
      const items = await valueFor(stated.items);
      const next = header ? own(headers, header.toLowerCase()) : await valueFor(stated.next);
      return { items: Array.isArray(items) ? items : undefined, next };
    },
    isNextIn,
    lackIn(page) {
      const lacksNext = hasNext && !isNextIn(page) && (page.stated?.next ?? null) === null;
      const key =
        stated.items && !page.stated?.items ? 'items' : lacksNext && (header ? 'header' : 'next');
      return key
        ? `The config's paging.${key}, ${stated[key]}, finds nothing in the answer.`
        : undefined;
    },
  };
}

function argumentNamed(parameter: string, all: readonly PageArgument[]): PageArgument {
  const found =
    all.find(({ path }) => path.join('.') === parameter) ??
    all.find(({ name }) => name === parameter);
  if (found) return found;
  // Dots may lead into an object whose fields the document does not list.
  const path = parameter.split('.');
  const isOpen = ({ shape }: PageArgument) =>
    shape.types?.includes('object') && !shape.parts().properties;
  const holder = all.find((one) => one.path.every((step, at) => step === path[at]) && isOpen(one));
  if (holder) return { name: parameter, path, words: '', shape: ANYTHING };
  const advice = didYouMean(
    parameter,
    all.flatMap(({ name, path }) => [name, path.join('.')]),
  );
  throw new CallError(
    'invalid',
    `"${parameter}" is no parameter or body field that a call can set.${advice}`,
  );
}

/** Most expressions are a plain path, which needs no second parse of the page. */
function isPlainPath(expression: string): boolean {
  return expression.replace(STEP, '') === '.'.repeat(Math.max(stepsOf(expression).length - 1, 0));
}

function stepsOf(expression: string): string[] {
  return (expression.match(STEP) ?? []).map((step) => step.replaceAll('"', ''));
}
