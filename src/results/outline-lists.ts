// A worker's reading of a large page. The main thread gets a small outline, and each item of a long list as finished text.

import { hash } from 'node:crypto';
import { parseExact, stringifyExact } from '../base/json/exact-json.js';
import { asObject, isObject, mapValues, own, tryParse } from '../base/json/json.js';

export interface OutlinedList {
  /** Where the list stands in the outline, which has null there. */
  path: string[];
  length: number;
  /** For items by their ids: the keys of the object that holds them. */
  keys?: string[];
  /** The JSON of the last items, with their short fields only. */
  previews: string;
  /** Absent where the items are not asked for. */
  columns?: Columns;
}

/** A few long texts cross from a worker much faster than many short ones. */
interface Columns {
  /** The JSON of the items, with a comma after each. */
  text: string;
  /** Where each item starts in `text`, and then the length of `text`. */
  starts: Uint32Array;
  /** A line for each item. */
  identities: string;
  /** By the name of a field that may be an id: a line for each item, empty where it has no such field. */
  ids: Map<string, string>;
}

export interface Outline {
  json: string;
  lists: OutlinedList[];
}

const PREVIEWS = 100;
const SHORT_LIST = { items: 20, characters: 10_000 };
const LONGEST_FIELD = 200;
const LONGEST_LAST_FIELD = 10_000;
const MOST_FIELDS = 200;
const FEWEST_KEYED_ITEMS = 60;
const MAY_BE_ID = /id|key|arn|sha|href|self/i;
const MOST_ID_FIELDS = 20;
const LONGEST_IDENTITY = 40;

/** Undefined where the text is no JSON. */
export function outlineLists(text: string, withItems: boolean): Outline | undefined {
  const lists: OutlinedList[] = [];
  const outline = (value: unknown, path: string[]): unknown => {
    if (isEnvelope(value)) return value.map((part, at) => outline(part, [...path, String(at)]));
    if (Array.isArray(value) ? isShort(value) : !isObject(value)) return value;
    const items = Object.values(value as object);
    if (isObject(value) && (items.length <= FEWEST_KEYED_ITEMS || !items.every(isObject)))
      return mapValues(value, (field, name) => outline(field, [...path, name]));
    lists.push({
      path,
      length: items.length,
      keys: isObject(value) ? Object.keys(value) : undefined,
      previews: stringifyExact(items.slice(-PREVIEWS).map(previewOf)),
      columns: withItems ? columnsOf(items) : undefined,
    });
    return null;
  };
  const value = tryParse(text, parseExact);
  return value === undefined ? undefined : { json: stringifyExact(outline(value, [])), lists };
}

/** A pair of facts and items, as in `[{"page": 1}, [...]]`. */
export function isEnvelope(value: unknown): value is unknown[] {
  return (
    Array.isArray(value) && value.length === 2 && isObject(value[0]) && Array.isArray(value[1])
  );
}

/** A short text that is the same for equal JSON texts, and only for those. */
export function identityOfText(json: string): string {
  return json.length <= LONGEST_IDENTITY ? json : `#${hash('sha256', json, 'base64url')}`;
}

function isShort(list: readonly unknown[]): boolean {
  return list.length <= SHORT_LIST.items && stringifyExact(list).length <= SHORT_LIST.characters;
}

/** A cursor may be long, and only the last item's is used. */
function previewOf(item: unknown, at: number, all: readonly unknown[]): unknown {
  const longest = at === all.length - 1 ? LONGEST_LAST_FIELD : LONGEST_FIELD;
  const fits = (value: unknown) => stringifyExact(value).length <= longest;
  if (!isObject(item)) return fits(item) ? item : {};
  const fields = Object.entries(item).slice(0, MOST_FIELDS);
  return Object.fromEntries(fields.filter(([, value]) => fits(value)));
}

function columnsOf(items: readonly unknown[]): Columns {
  const texts = items.map((item) => stringifyExact(item));
  const names = new Set(items.slice(-PREVIEWS).flatMap((item) => Object.keys(asObject(item))));
  const idsBy = (name: string) =>
    items
      .map((item) => own(asObject(item), name) ?? null)
      .map((id) => (id === null ? '' : identityOfText(stringifyExact(id))))
      .join('\n');
  const idFields = [...names].filter((name) => MAY_BE_ID.test(name)).slice(0, MOST_ID_FIELDS);
  const starts = new Uint32Array(texts.length + 1);
  for (const [at, { length }] of texts.entries()) starts[at + 1] = (starts[at] ?? 0) + length + 1;
  return {
    text: `${texts.join(',')},`,
    starts,
    identities: texts.map(identityOfText).join('\n'),
    ids: new Map(idFields.map((name) => [name, idsBy(name)])),
  };
}
