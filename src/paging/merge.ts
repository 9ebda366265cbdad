// The one answer that several pages make: the first, with the items of all and the last page's pointers.

import { asArray, asObject, isObject } from '../base/json/json.js';
import { valueAt, withValueAt } from '../base/json/pointer.js';
import { namesNextPage } from './cursors.js';
import { jsonText } from './large-page.js';
import { relationsIn } from './links.js';
import { valueOfList } from './lists.js';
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
  const isOther = ({ path }: Field) =>
    path.length > 0 && !path.every((step, at) => step === (list.path[at] ?? step));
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

/** A list, or objects by their ids. */
function holdsData({ value, words }: Field): boolean {
  const object = asObject(value);
  const isById = Object.keys(object).some((key) => /\d/.test(key) && isObject(object[key]));
  return !/links?$/.test(words) && (asArray(value).length > 0 || isById);
}
