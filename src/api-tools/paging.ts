// Which operations take `_pages`.

import { CallError } from '../base/errors.js';
import { didYouMean } from '../base/wording.js';
import type { Operation, Parameter } from '../openapi/operation.js';
import type { Answer } from '../openapi/responses.js';
import { selectorFor } from '../results/select.js';
import type { Shape } from '../schema/shape.js';
import { controlsAmong, type PageArgument } from '../upstream/paging/controls.js';
import type { PageReaders } from '../upstream/paging/page-set.js';
import {
  guessPaging,
  markedPaging,
  type Paging,
  type StatedPaging,
} from '../upstream/paging/signs.js';
import type { Api } from './api.js';
import { BODY } from './argument-names.js';
import type { OperationSettings } from './settings.js';

type OpenParameters = readonly { parameter: Parameter; name: string; shape: Shape }[];

/** What may ask for a page: query and header parameters, their fields, and those of the body. */
export function pageArguments(open: OpenParameters, body: Shape | undefined): PageArgument[] {
  const inside = (holder: string, shape: Shape | undefined, prefix = '') =>
    Array.from(shape?.parts().properties ?? [], ([field, inner]) => ({
      name: prefix + field,
      path: [holder, field],
      shape: inner,
    }));
  const parameters = open.flatMap(({ parameter, name, shape }) => {
    if (parameter.in === 'path') return [];
    if (shape.types?.[0] !== 'object') return [{ name: parameter.name, path: [name], shape }];
    return inside(name, shape, parameter.style === 'deepObject' ? `${parameter.name}.` : '');
  });
  return [...parameters, ...inside(BODY, body)];
}

/** For a read. Undefined where nothing in the config or the document speaks of pages. */
export function pagingOf(
  {
    operation,
    api,
    settings,
    answer,
  }: { operation: Operation; api: Api; settings?: OperationSettings; answer: Answer },
  all: readonly PageArgument[],
): Paging | undefined {
  const stated = typeof settings?.paging === 'object' ? settings.paging : markedPaging(operation);
  if (stated === false) return undefined;
  const controls = controlsAmong(all);
  if (stated) return { controls, stated, hasPointer: true };
  return (
    guessPaging(controls, answer, api.document.references) ??
    (settings?.paging ? { controls, hasPointer: false } : undefined)
  );
}

export async function readersFor(
  { items, next, parameter }: StatedPaging,
  all: readonly PageArgument[],
): Promise<PageReaders> {
  const argument = all.find(({ name, path }) => name === parameter || path.join('.') === parameter);
  if (parameter && !argument) {
    const advice = didYouMean(
      parameter,
      all.map(({ name }) => name),
    );
    throw new CallError(
      'invalid',
      `"${parameter}" is no parameter or body field that a call can set.${advice}`,
    );
  }
  return {
    items: items ? await selectorFor(items, 'items') : undefined,
    next: await selectorFor(next, 'next'),
    argument,
  };
}
