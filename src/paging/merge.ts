// The one answer that several pages make: the first, with the items of all and the last page's pointers.

import { asArray, asObject, isObject } from '../base/json/json.js';
import { valueAt, withValueAt } from '../base/json/pointer.js';
import { namesNextPage } from './cursors.js';
import { jsonText } from './large-page.js';
import { relationsIn } from './links.js';
import type { List } from './lists.js';
import { BESIDE_THE_LIST, valueOfList } from './lists.js';
import type { Field } from './page.js';
import type { PageSet, TakenPage } from './page-set.js';
import { flagOf } from './signs.js';

export interface Merged {
  text: string;
  /** The paths of data that later pages held beside their items, and that the text lacks. */
  leftOut: string[];
}

/** Merges the first `count` items. Where they end inside a page no pointer fits, so the answer has none. */
export function mergePages({ pages: all, items, list }: PageSet, count = items.length): Merged {
  const kept = items.slice(0, count);
  const pages =
    count === items.length ? all : all.slice(0, all.findIndex((page) => page.count >= count) + 1);
  const [first, last] = [pages[0], pages.at(-1)] as [TakenPage, TakenPage];
  if (!list && items.length === 0) return { text: jsonText(last.json), leftOut: [] };
  const value = list ? valueOfList(kept, list) : kept;
  if (!list || list.path.length === 0) return { text: jsonText(value), leftOut: [] };

  let merged = withValueAt(first.json, list.path, value);
  const parallel = parallelLists(pages, list);
  for (const { path } of parallel)
    merged = withValueAt(merged, path, mergeParallel(pages, kept, path));
  const isOther = ({ path }: Field) =>
    path.length > 0 &&
    !parallel.some((one) => String(one.path) === String(path)) &&
    !path.every((step, at) => step === (list.path[at] ?? step));
  const sent = all[1]?.strategy?.changes?.map(([, one]) => jsonText(one)) ?? [];
  const isPagingField = (field: Field) =>
    namesNextPage(field) ||
    flagOf(field) !== undefined ||
    relationsIn(field.value).length > 0 ||
    /^(last id|end cursor)$/.test(field.words) ||
    (all[1]?.strategy?.kind === 'cursor' && sent.includes(jsonText(field.value)));
  const pointers = [...first.fields, ...last.fields].filter(isOther).filter(isPagingField);
  // Outer fields come last, so that removing an object removes its fields too.
  for (const { path } of pointers.sort((a, b) => b.path.length - a.path.length)) {
    merged = withValueAt(merged, path, last.count === count ? valueAt(last.json, path) : undefined);
  }

  const leftOut = new Set<string>();
  for (const { fields } of pages.slice(1)) {
    for (const field of fields
      .filter(isOther)
      .filter((one) => holdsData(one) && !isPagingField(one))) {
      const isSame = jsonText(field.value) === jsonText(valueAt(first.json, field.path));
      const name = field.path.join('.');
      if (!isSame && ![...leftOut].some((outer) => name.startsWith(`${outer}.`))) leftOut.add(name);
    }
  }
  return { text: jsonText(merged), leftOut: [...leftOut] };
}

/** The lists beside the paged one that have an entry for each of its items on every page, as `ids` beside `documents`. */
function parallelLists(pages: readonly TakenPage[], list: List): Field[] {
  const filled = pages.filter(({ items }) => items.length > 0);
  return (filled[0]?.fields ?? []).filter(
    ({ path, words, value }) =>
      Array.isArray(value) &&
      String(path.slice(0, -1)) === String(list.path.slice(0, -1)) &&
      path.at(-1) !== list.path.at(-1) &&
      !BESIDE_THE_LIST.test(words) &&
      filled.every(({ json, items }) => asArray(valueAt(json, path)).length === items.length),
  );
}

/** The entries that belong to the kept items. An item that came twice is kept once, and so is its entry. */
function mergeParallel(
  pages: readonly TakenPage[],
  kept: readonly unknown[],
  path: Field['path'],
): unknown[] {
  const entries: unknown[] = [];
  for (const { json, items, count } of pages) {
    const own = asArray(valueAt(json, path));
    for (const [at, item] of items.entries())
      if (entries.length < Math.min(count, kept.length) && item === kept[entries.length])
        entries.push(own[at]);
  }
  return entries;
}

/** A list, or objects by their ids. */
function holdsData({ value, words }: Field): boolean {
  const object = asObject(value);
  const isById = Object.keys(object).some((key) => /\d/.test(key) && isObject(object[key]));
  return !/links?$/.test(words) && (asArray(value).length > 0 || isById);
}
