// Which of a document's examples is worth showing to a model.

import type { JsonObject } from '../base/json/json.js';
import { isObject, mapValues, tryParse } from '../base/json/json.js';
import { fitValue, isOfType } from './keywords.js';
import { matchesText } from './patterns.js';
import type { Shape } from './shape.js';
import { ANYTHING, withAlternatives } from './shape.js';

const LONGEST_EXAMPLE = 160;
const MOST_TRIED = 5;
const DEEPEST_LEVEL = 12;
/** What generators write where the author gave nothing. */
const PLACEHOLDER = /^(|0|true|false|null|string|str|integer|number|object|<\w+>|\{\{.*\}\})$/i;

/**
 * The first example that is short, tells something and is valid. Given `room`, a long one is cut
 * to that many characters where it is all that tells of an object's fields.
 */
export function exampleOf(shape: Shape, room?: number): unknown {
  if (!shape.examples || shape.keywords.enum) return undefined;
  const isFreeForm = hasNoFields(shape);
  const cutTo = isFreeForm ? room : undefined;
  for (const written of shape.examples.filter((one) => one !== undefined).slice(0, MOST_TRIED)) {
    const whole = unspelt(written, shape);
    const value = cutTo === undefined ? whole : cut(whole, cutTo);
    if (roomAfter(value, cutTo ?? LONGEST_EXAMPLE) < 0) continue;
    const example = conformed(value, shape, 0);
    if (example !== shape.keywords.default && tellsSomething(example, isFreeForm)) return example;
  }
  return undefined;
}

function hasNoFields(shape: Shape): boolean {
  const members = withAlternatives(shape);
  const items = members.flatMap((member) => member.parts().items ?? []).flatMap(withAlternatives);
  return [...members, ...items].every((member) => !member.parts().properties?.size);
}

/** Documents often give an object as JSON text, and a list as it is spelt in a query. */
function unspelt(value: unknown, shape: Shape): unknown {
  if (typeof value !== 'string' || shape.types?.includes('string')) return value;
  if (/^\s*[[{]/.test(value)) return tryParse(value) ?? value;
  return shape.types?.includes('array') ? value.split(/, ?/) : value;
}

/** One item of each list, and the fields that fit. */
function cut(value: unknown, room: number, level = 0): unknown {
  if (typeof value !== 'object' || value === null || roomAfter(value, room) >= 0) return value;
  if (level > DEEPEST_LEVEL) return value;
  if (Array.isArray(value)) return [cut(value[0], room - 3, level + 1)];
  let left = room - 2;
  const fields = Object.entries(value).flatMap(([name, field]) => {
    const brief = cut(field, room / 3, level + 1);
    const after = name === '$ref' ? -1 : roomAfter(brief, left - name.length - 4);
    if (after >= 0) left = after;
    return after >= 0 ? [[name, brief]] : [];
  });
  return Object.fromEntries(fields);
}

/** About what is left of `room` after a value's JSON. Counting stops below zero, as an example may be huge. */
function roomAfter(value: unknown, room: number): number {
  if (typeof value !== 'object' || value === null) return room - String(value).length - 2;
  let left = room - 2;
  for (const [key, inner] of Object.entries(value)) {
    // Hosts take a `$ref` for a reference wherever it stands.
    if (left < 0 || key === '$ref') return -1;
    left = roomAfter(inner, left - (Array.isArray(value) ? 1 : key.length + 4));
  }
  return left;
}

/** The names of fields are news only where the schema has none. */
function tellsSomething(value: unknown, namesCount: boolean): boolean {
  if (value === undefined) return false;
  if (typeof value !== 'object' || value === null) return !PLACEHOLDER.test(String(value).trim());
  return Object.entries(value).some(
    ([key, inner]) =>
      (namesCount && !/^(\d+|additionalProp\d|property\d)$/.test(key)) ||
      tellsSomething(inner, namesCount),
  );
}

/** The value in the shape's types, less the fields that are not offered. Undefined where the shape refuses it. */
export function conformed(written: unknown, shape: Shape, level: number): unknown {
  const { types, keywords } = shape;
  const {
    properties,
    required = [],
    additionalProperties,
    prefixItems,
    items,
    anyOf,
  } = shape.parts();
  let value = fitValue(written, types);
  if (level > DEEPEST_LEVEL || types?.some((type) => isOfType(value, type)) === false)
    return undefined;
  const inner = (part: unknown, its: Shape | undefined) =>
    conformed(part, its ?? ANYTHING, level + 1);
  const alternative = anyOf?.map((one) => inner(value, one)).find((one) => one !== undefined);
  if (anyOf && alternative === undefined) return undefined;
  if (anyOf && !properties) value = alternative;
  if (Array.isArray(value)) {
    const list = value.map((item, index) => inner(item, prefixItems?.[index] ?? items));
    value = list.includes(undefined) ? undefined : list;
  } else if (isObject(value)) {
    const takesOthers = additionalProperties ?? (!properties?.size || anyOf !== undefined);
    const offered = Object.entries(value).filter(([name]) => takesOthers || properties?.has(name));
    const object = mapValues(Object.fromEntries(offered), (field, name) =>
      inner(field, properties?.get(name) ?? (additionalProperties || undefined)),
    );
    const isWhole = required.every((name) => Object.hasOwn(object, name));
    value = isWhole && !Object.values(object).includes(undefined) ? object : undefined;
  }
  return meetsKeywords(value, keywords) ? value : undefined;
}

export function meetsKeywords(value: unknown, keywords: JsonObject): boolean {
  const isWithin = (size: number, least: string, most: string) =>
    !(size < Number(keywords[least]) || size > Number(keywords[most]));
  const { enum: choices, pattern, exclusiveMinimum, exclusiveMaximum, multipleOf } = keywords;
  if (Array.isArray(choices) && !choices.includes(value)) return false;
  if (Array.isArray(value)) return isWithin(value.length, 'minItems', 'maxItems');
  if (isObject(value)) return isWithin(Object.keys(value).length, 'minProperties', 'maxProperties');
  if (typeof value === 'string') {
    const hasLength = isWithin([...value].length, 'minLength', 'maxLength');
    return hasLength && (typeof pattern !== 'string' || matchesText(pattern, value));
  }
  if (typeof value !== 'number') return true;
  if (value <= Number(exclusiveMinimum) || value >= Number(exclusiveMaximum)) return false;
  const isOffStep = Number.isInteger(multipleOf) && value % Number(multipleOf) !== 0;
  return !isOffStep && isWithin(value, 'minimum', 'maximum');
}
