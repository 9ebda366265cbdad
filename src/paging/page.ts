// One answer as a page: its fields at any depth, its headers among them, and its lists.

import { isEmpty, isObject, type JsonObject, tryParse } from '../base/json/json.js';
import type { HttpRequest } from '../request/http-request.js';
import { isEnvelope } from '../results/outline-lists.js';
import type { HttpResponse } from '../upstream/http-response.js';
import { wordsOf } from './words.js';

export interface Field {
  /** Empty for a header. */
  path: readonly string[];
  name: string;
  words: string;
  /** The words of the name of the object that holds the field. */
  within: string;
  value: unknown;
}

export interface Page {
  json: unknown;
  /** Every field that is not inside a list. */
  fields: readonly Field[];
  headers: HttpResponse['headers'];
  /** The values at the config's or `x-ms-pageable`'s `items` and `next`. */
  stated?: { items?: unknown[]; next?: unknown };
  /** The arguments and request that fetched the page. The request has no credential on it yet. */
  args: JsonObject;
  request: HttpRequest;
}

const DEEPEST = 5;
/** An object with more fields is data, such as a map by id. */
const WIDEST = 60;
/** Headers about requests, bytes or the connection, and not about the list. */
const OTHER_HEADER =
  /rate|quota|^(content|access-control|set-cookie|(link|date|connection|keep-alive|transfer-encoding|server|vary|cache-control)$)/;

export function fieldsOf(json: unknown, headers: HttpResponse['headers']): Field[] {
  const fields = fieldsIn(json, []);
  for (const [name, text = ''] of Object.entries(headers)) {
    if (OTHER_HEADER.test(name)) continue;
    fields.push({ path: [], name, words: wordsOf(name), within: '', value: text });
    // As in `X-Pagination: {"total": 7}`.
    if (text.startsWith('{') && name.includes('pag'))
      fields.push(...fieldsIn(tryParse(text), []).map((one) => ({ ...one, path: [] })));
  }
  return fields;
}

function fieldsIn(holder: unknown, path: readonly string[], found: Field[] = []): Field[] {
  if (path.length > DEEPEST || !(isObject(holder) || isEnvelope(holder)) || isMap(holder))
    return found;
  const entries = Object.entries(holder);
  if (entries.length > WIDEST && path.length > 0) return found;
  const within = wordsOf(path.at(-1) ?? '');
  for (const [name, value] of entries.slice(0, 10 * WIDEST)) {
    const field = { path: [...path, name], name, words: wordsOf(name), within, value };
    found.push(field);
    fieldsIn(value, field.path, found);
  }
  return found;
}

/** Objects under keys that look like ids. */
export function isMap(value: unknown): boolean {
  if (!isObject(value) || isEmpty(value)) return false;
  return Object.keys(value).every((key) => /\d/.test(key) && isObject(value[key]));
}

/** 0 and -1 count as empty: APIs write them for "none". */
export function isFilled(value: unknown): boolean {
  // Of a large page's list, only the last items show their fields.
  if (Array.isArray(value)) return value.findLastIndex(isFilled) >= 0;
  if (isObject(value)) return Object.values(value).some(isFilled);
  return (
    value !== undefined &&
    value !== null &&
    value !== false &&
    !/^(|0|-1|null)$/.test(String(value))
  );
}

export function isZero(value: unknown): boolean {
  return value === 0 || value === '0';
}

/** A whole number, also where it is written as text. */
export function countIn(value: unknown): number | undefined {
  return value !== undefined && !Array.isArray(value) && /^\d{1,15}$/.test(String(value))
    ? Number(String(value))
    : undefined;
}
