// The JSON of a page that a worker has read. Each item of a long list is a stand-in that knows its text and identity,
// so the main thread compares and merges items without parsing them.

import { parseExact, stringifyExact } from '../base/json/exact-json.js';
import { asArray, asObject, isObject, mapValues, own } from '../base/json/json.js';
import { valueAt } from '../base/json/pointer.js';
import { once } from '../base/once.js';
import { identityOfText, type Outline, type OutlinedList } from '../results/outline-lists.js';

const COLUMNS = Symbol('columns');
const INDEX = Symbol('index');

type Column = () => string[];

/** The last ones of a list also have the short fields of their items. */
interface StandIn {
  [COLUMNS]: {
    /** The JSON of the items from one index to another, with commas between them. */
    textOf(from: number, to: number): string;
    identities: Column;
    ids: Record<string, Column>;
  };
  [INDEX]: number;
}

export function jsonOfOutline({ json, lists }: Outline): unknown {
  const root = { value: parseExact(json) };
  for (const list of lists) {
    const items = standInsFor(list);
    const value = list.keys
      ? Object.fromEntries(list.keys.map((key, at) => [key, items[at]]))
      : items;
    const path = ['value', ...list.path];
    Object.defineProperty(valueAt(root, path.slice(0, -1)), path.at(-1) ?? '', { value });
  }
  return root.value;
}

function standInsFor({ length, previews, columns }: OutlinedList): unknown[] {
  const lines = (text = '') => once(() => text.split('\n'));
  const shared = {
    textOf: (from: number, to: number) =>
      columns?.text.slice(columns.starts[from], (columns.starts[to + 1] ?? 0) - 1) ?? '',
    identities: lines(columns?.identities),
    ids: mapValues(Object.fromEntries(columns?.ids ?? []), (text) => lines(text)),
  };
  const last = asArray(parseExact(previews));
  const items: unknown[] = [];
  for (let at = 0; at < length - last.length; at++) items.push({ [COLUMNS]: shared, [INDEX]: at });
  // A preview that is no object is the whole item.
  for (const one of last)
    items.push(isObject(one) ? { ...one, [COLUMNS]: shared, [INDEX]: items.length } : one);
  return items;
}

function isStandIn(value: unknown): value is StandIn {
  return typeof value === 'object' && value !== null && COLUMNS in value;
}

/** As `stringifyExact`, with each stand-in's text spliced in. Any part of a page must be written with this. */
export function jsonText(value: unknown): string {
  if (isStandIn(value)) return value[COLUMNS].textOf(value[INDEX], value[INDEX]);
  if (!holdsStandIn(value)) return stringifyExact(value);
  if (Array.isArray(value)) return `[${joined(textsOf(value))}]`;
  const fields = Object.entries(asObject(value))
    .filter(([, field]) => field !== undefined)
    .map(([name, field]) => `${JSON.stringify(name)}:${jsonText(field)}`);
  return `{${joined(fields)}}`;
}

/** Unlike `join`, this does not copy a long text again at each level of the page. */
function joined(texts: readonly string[]): string {
  return texts.reduce((all, text, at) => (at === 0 ? text : `${all},${text}`), '');
}

/** Stand-ins that followed each other on their page give one text together. */
function textsOf(items: readonly unknown[]): string[] {
  const texts: string[] = [];
  for (let at = 0; at < items.length; at++) {
    const first = items[at];
    if (!isStandIn(first)) {
      texts.push(jsonText(first));
      continue;
    }
    let to = first[INDEX];
    const isNext = (item: unknown) =>
      isStandIn(item) && item[COLUMNS] === first[COLUMNS] && item[INDEX] === to + 1;
    for (; isNext(items[at + 1]); at++) to++;
    texts.push(first[COLUMNS].textOf(first[INDEX], to));
  }
  return texts;
}

function holdsStandIn(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return (
    COLUMNS in value || (Array.isArray(value) ? value : Object.values(value)).some(holdsStandIn)
  );
}

/** Stands for the item's id, or for the whole item where it has none. */
export function identityOf(item: unknown, idField: string | undefined): string {
  if (!isStandIn(item))
    return identityOfText(jsonText((idField && own(asObject(item), idField)) ?? item));
  const { ids, identities } = item[COLUMNS];
  return (idField && own(ids, idField)?.()[item[INDEX]]) || (identities()[item[INDEX]] ?? '');
}
