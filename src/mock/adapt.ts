// Makes a sample the answer to one request. No change is made that the schema refuses.

import type { JsonObject } from '../base/json/json.js';
import { asArray, asObject, isObject, own } from '../base/json/json.js';
import { anyOf, NEXT, OTHER_TOKEN, TOKEN, wordsOf } from '../paging/words.js';
import { conformed } from '../schema/examples.js';
import type { Shape } from '../schema/shape.js';
import { ANYTHING, withAlternatives } from '../schema/shape.js';

const MORE = anyOf('more truncated incomplete evaluated after');
const TIME = anyOf('date time at');
const TOTAL = /^(total|count)( (count|size|items|results|records|elements|entries|hits))?$/;
const PAGES = /^(total pages?|pages?( count| total)?|last page|(num|number) pages)$/;
const WRAPPER = /^(data|result|item|attributes)$/;
const DONE_WORDS = ['succeeded', 'completed', 'success', 'done', 'finished', 'complete', 'ready'];

/** Gives values to try for a field, the best first. `undefined` among them leaves out an optional field. */
type Change = (name: string, value: unknown, shape: Shape) => unknown[];

function changeFields(object: unknown, shape: Shape, change: Change, added: string[] = []) {
  if (!isObject(object)) return object;
  const members = withAlternatives(shape).map((one) => one.parts());
  const fieldOf = (name: string) => members.map((one) => one.properties?.get(name)).find(Boolean);
  const declared = added.filter((name) => members[0]?.properties?.has(name));
  const fields = [...new Set([...Object.keys(object), ...declared])].map((name) => {
    const [value, field = ANYTHING] = [own(object, name), fieldOf(name)];
    for (const one of change(name, value, field)) {
      const isRequired = members.some(({ required }) => required?.includes(name));
      const fitted = one === undefined ? one : conformed(one, field, 0);
      if (fitted !== undefined || (one === undefined && !isRequired)) return [name, fitted];
    }
    return [name, value];
  });
  return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
}

/** Repeats the request's values in the fields that have their names, also inside a wrapper such as `data`. */
export function repeating(answer: unknown, shape: Shape, given: JsonObject): unknown {
  const change: Change = (name, value, field) => {
    const sent = own(given, name);
    if (isObject(value) && isObject(sent)) return [repeating(value, field, sent), sent];
    if (sent !== undefined) return [sent];
    const isWrapper = WRAPPER.test(name) || Object.keys(asObject(answer)).length === 1;
    return isWrapper && isObject(value) ? [repeating(value, field, given)] : [];
  };
  return changeFields(answer, shape, change, Object.keys(given));
}

/** The first page is also the last: it points to no other, and a later page is empty. */
export function asLastPage(answer: unknown, shape: Shape, query: URLSearchParams): unknown {
  const isLater = [...query].some(([name, value]) => {
    const words = wordsOf(name);
    if (/^page( number| index| no| num)?$/.test(words)) return Number(value) > 1;
    if (/^(offset|skip|page offset)$/.test(words)) return Number(value) > 0;
    return /\b(cursor|marker|starting after|(page|next|continuation) token)\b/.test(words);
  });
  if (Array.isArray(answer)) return isLater ? [] : answer;
  const list = listIn(answer);
  if (!list) return answer;
  const change: Change = (name, value, field) => {
    const words = wordsOf(name);
    if (value === list) return isLater ? [[]] : [];
    if (Array.isArray(value)) return [value.filter((link) => asObject(link).rel !== 'next')];
    const isToken = TOKEN.test(words) && !OTHER_TOKEN.test(words) && words !== 'token';
    if ((isToken || NEXT.test(words) || MORE.test(words)) && !TIME.test(words))
      return typeof value === 'boolean' ? [false] : [undefined, null, '', 0];
    if (typeof value !== 'number')
      return isObject(value) ? [changeFields(value, field, change)] : [];
    if (/^(offset|skip)$/.test(words)) return [Number(query.get(name))];
    return TOTAL.test(words) ? [list.length] : PAGES.test(words) ? [1] : [];
  };
  return changeFields(answer, shape, change);
}

function listIn(value: unknown, depth = 0): unknown[] | undefined {
  const fields = Object.entries(asObject(value)).flatMap(([name, field]) =>
    /^_?(links|errors|warnings|messages)$/i.test(name) ? [] : [field],
  );
  const inner = () => fields.map((field) => listIn(field, depth + 1)).find(Boolean);
  return fields.find(Array.isArray) ?? (depth < 1 ? inner() : undefined);
}

/** A success has no error, and its job has ended. Only in a poll is `status` known to be a job's. */
export function asSuccess(answer: unknown, shape: Shape, isPoll: boolean): unknown {
  return changeFields(answer, shape, (name, value, field) => {
    if (/^errors?$/i.test(name)) return [undefined, null, [], false];
    if (name === 'provisioningState') return ['Succeeded'];
    if (name === 'properties' && isObject(value)) return [asSuccess(value, field, false)];
    if (!isPoll) return [];
    if (/^(done|completed|finished)$/.test(name) && value === false) return [true];
    if (!/^(status|state)$/i.test(name)) return [];
    const choices = asArray(field.keywords.enum);
    return [
      ...choices.filter((one) => DONE_WORDS.includes(String(one).toLowerCase())),
      'succeeded',
    ];
  });
}
