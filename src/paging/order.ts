// The order of a page's items, as far as their ids or times show it.

import { asObject, isObject, own } from '../base/json/json.js';

export type Order = 'ascending' | 'descending' | 'mixed';

const COMPARED_ITEMS = 100;
const CREATED = /^(creat|timestamp$|date$|ts$)/i;

/** A field of the last items. An item that is no object stands for itself. */
export function columnOf(items: readonly unknown[], field = ''): unknown[] {
  return items.slice(-COMPARED_ITEMS).map((item) => (isObject(item) ? own(item, field) : item));
}

/** Undefined unless the values are numbers or ISO times, and differ. */
export function orderOf(values: readonly unknown[]): Order | undefined {
  const numbers = values
    .map(String)
    .map((text) => (/^\d{4}-\d\d-\d\d/.test(text) ? Date.parse(text) : Number(text)));
  const steps = numbers.slice(1).map((number, at) => number - (numbers[at] ?? 0));
  const [rises, falls] = [steps.some((step) => step > 0), steps.some((step) => step < 0)];
  if (steps.some(Number.isNaN) || !(rises || falls)) return undefined;
  return rises && falls ? 'mixed' : rises ? 'ascending' : 'descending';
}

export function orderOfCreation(items: readonly unknown[]): Order | undefined {
  const field = Object.keys(asObject(items.at(-1))).find((name) => CREATED.test(name));
  return field === undefined ? undefined : orderOf(columnOf(items, field));
}
