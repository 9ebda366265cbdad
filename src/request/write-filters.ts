// A write that loses a filter changes more than was asked.

import { CallError } from '../base/errors.js';
import { isObject } from '../base/json/json.js';
import { endsInVariable } from '../openapi/path-template.js';

/** A query argument, as it was given. */
export interface QueryArgument {
  name: string;
  value: unknown;
  isRequired: boolean;
  /** It goes as JSON text, in which a null or an empty part does leave a trace. */
  isJson?: boolean;
}

/** Refuses the arguments of a write that would leave no trace in its query. `path` has its variables in braces. */
export function refuseLostFilters(
  method: string,
  path: string,
  given: readonly QueryArgument[],
): void {
  const isBulk = /^(DELETE|PUT|PATCH)$/.test(method) && !endsInVariable(path);
  for (const { name, value, isRequired, isJson } of given) {
    const isLost =
      isBulk || isRequired
        ? (part: unknown) => part === null || isEmptyValue(part)
        : (part: unknown) => method === 'DELETE' && isEmptyValue(part);
    if (!(isJson ? isLost(value) : hasPart(value, isLost))) continue;
    const advice = isRequired
      ? 'It is required: give it a value.'
      : 'Give it a value, or leave it out if no filter is meant.';
    throw new CallError(
      'invalid',
      `${name} is null, undefined or empty${isLost(value) ? '' : ' in part'}, so this ${method} would go out without that filter. Nothing was sent. ${advice}`,
    );
  }
}

function partsOf(value: unknown): unknown[] | undefined {
  return Array.isArray(value) || isObject(value) ? Object.values(value) : undefined;
}

function isEmptyValue(value: unknown): boolean {
  return value === '' || partsOf(value)?.every((part) => (part ?? null) === null) === true;
}

function hasPart(value: unknown, test: (part: unknown) => boolean): boolean {
  return test(value) || (partsOf(value)?.some((part) => hasPart(part, test)) ?? false);
}
