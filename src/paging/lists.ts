// Which of an answer's lists is the one that has pages.

import { asArray, asObject, isObject } from '../base/json/json.js';
import { valueAt } from '../base/json/pointer.js';
import { isEnvelope } from '../results/outline-lists.js';
import { relationsIn } from './links.js';
import { type Field, isMap, type Page } from './page.js';
import { anyOf, ITEMS, isSameNoun, without } from './words.js';

export interface List {
  path: readonly string[];
  /** The items are the entries of an object, by their ids. */
  isMap?: boolean;
}

export const BESIDE_THE_LIST = anyOf(
  'links? errors? warnings? include included includes sort unreachables? facets schemas failed',
);

/** The likeliest first. `sizes` are the page sizes that were asked for or are stated, and `noun` is what the route lists. */
export function rankLists({ json, fields }: Page, noun: string, sizes: readonly number[]): List[] {
  if (Array.isArray(json) && !isEnvelope(json)) return [{ path: [] }];
  const scoreOf = ({ words, within, path, value }: Field) => {
    const items = Array.isArray(value) ? value : Object.values(value as object);
    const isNamed = isSameNoun(words, noun) || (words !== '' && without(words, ITEMS) === '');
    const isAside = BESIDE_THE_LIST.test(`${within} ${words}`) && !isSameNoun(words, noun);
    if (isAside || relationsIn(value).length > 0) return 0;
    if (items.length === 0) return isNamed ? 6 : 1;
    const signs = [
      Array.isArray(value) ? 1 : 0,
      sizes.includes(items.length) ? 4 : 0,
      isSameNoun(words, noun) ? 4 : isNamed ? 3 : 0,
      typeof items.at(-1) === 'object' ? 2 : 0,
      // Of lists that run parallel, only the ids tell a repeated item from an equal one.
      words === 'ids' &&
      fields.some((other) => other.value !== value && asArray(other.value).length === items.length)
        ? 7
        : 0,
      Math.min(Math.log2(items.length), 4) - path.length / 10,
    ];
    return signs.reduce((sum, sign) => sum + sign, 1);
  };
  const maps = fields.filter(({ value }) => isMap(value));
  const ranked = [
    ...fields.filter(({ value }) => Array.isArray(value) && !isEnvelope(value)),
    ...maps,
  ]
    .map((field) => ({ path: field.path, isMap: isObject(field.value), score: scoreOf(field) }))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score);
  return isMap(json) ? [{ path: [], isMap: true }, ...ranked] : ranked;
}

/** Undefined where the page has no such list. An empty one is often left out, or null. */
export function itemsAt(json: unknown, list: List): unknown[] | undefined {
  const value = valueAt(json, list.path);
  if (Array.isArray(value)) return value;
  if (!isObject(value)) return undefined;
  // XML with no schema does not tell one item from a list of one.
  if (!list.isMap)
    return list.path.length > 0 && Object.keys(value).length > 0 ? [value] : undefined;
  return Object.entries(value).map(([id, item]) => ({ id, item }));
}

export function valueOfList(items: readonly unknown[], { isMap }: List): unknown {
  return isMap ? Object.fromEntries(items.map(asObject).map(({ id, item }) => [id, item])) : items;
}
