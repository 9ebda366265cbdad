import { CallError, formatKey, type KeyPath } from '../base/errors.js';
import {
  ExactNumber,
  isRounded,
  JSON_NUMBER,
  parseExact,
  Unquoted,
} from '../base/json/exact-json.js';
import { isObject, type JsonObject, tryParse } from '../base/json/json.js';
import { allows, allowsEmptyText, allowsText, fieldShapes, itemShapes } from './alternatives.js';
import { checkNumber, type NumberHandling } from './numbers.js';
import type { JsonType, Shape } from './shape.js';

export interface RepairOptions {
  /** What becomes of digits that a double cannot hold. */
  numbers: NumberHandling;
  /** The argument inside which null is a value, and never stands for "not given". */
  bodyName?: string;
  /** `""` is not taken for "not given", as a DELETE that loses a filter deletes more. */
  refusesEmpty?: boolean;
  /** No value changes its type, since the schema may be what is wrong. A whole argument in JSON text is still read. */
  keepsTypes?: boolean;
  /** For values from the config, where null and `""` are meant. */
  dropsNothing?: boolean;
}

/**
 * Undoes what hosts and models do to arguments: objects as JSON text, numbers as strings and strings
 * as numbers, one value for a list, null or `""` for "not given". A value that the schema allows as it
 * came is left alone.
 */
export function repairArguments(
  args: JsonObject,
  shape: Shape,
  options: RepairOptions,
): JsonObject {
  return repairObject(args, [shape], [], options);
}

/** `shapes` are alternatives: the value has to suit only one. */
function repair(given: unknown, shapes: Shape[], at: KeyPath, options: RepairOptions): unknown {
  const value = asAllowedType(asJsonValue(given, shapes), shapes, at, options);
  if (typeof value === 'number' || value instanceof ExactNumber) {
    return checkNumber(value, shapes, at, options.numbers);
  }
  if (isObject(value)) return repairObject(value, shapes, at, options);
  if (!Array.isArray(value)) return value;
  return value.map((item, index) =>
    repair(item, itemShapes(shapes, index), [...at, index], options),
  );
}

function repairObject(object: JsonObject, shapes: Shape[], at: KeyPath, options: RepairOptions) {
  const entries: [string, unknown][] = [];
  for (const [name, value] of Object.entries(object)) {
    const own = fieldShapes(shapes, object, name);
    const place = [...at, name];
    if (value === undefined || isNotGiven(value, own, place, options)) continue;
    entries.push([name, repair(value, own, place, options)]);
  }
  return Object.fromEntries(entries);
}

function isNotGiven(value: unknown, shapes: Shape[], at: KeyPath, options: RepairOptions): boolean {
  if (options.dropsNothing || (value !== null && value !== '')) return false;
  const isInBody = at.length > 1 && at[0] === options.bodyName;
  if (value === null) return !isInBody && !allows(shapes, 'null');
  // Code has always been given an empty date as it came.
  const formats = options.numbers === 'double' ? undefined : isInBody ? STRICT_FORMAT : ANY_FORMAT;
  if (shapes.some((shape) => allowsEmptyText(shape, formats))) return false;
  if (!options.refusesEmpty) return true;
  const message = `${formatKey(at)} is empty, which its schema does not allow. Give it a value, or leave it out.`;
  throw new CallError('invalid', message);
}

/** In a body, an empty address is a common way to clear one. */
const STRICT_FORMAT = /^(date|date-time|time|duration|uuid)$/;
const ANY_FORMAT = /^(date|date-time|time|duration|uuid|email|uri|url|hostname|ipv[46])$/;

/** What code and YAML may give that JSON has no form for. */
function asJsonValue(value: unknown, shapes: Shape[]): unknown {
  if (typeof value === 'bigint') return new ExactNumber(String(value));
  if (value instanceof Unquoted) return wantsText(shapes) ? value.text : value.value;
  return isObject(value) && typeof value.toJSON === 'function' ? value.toJSON() : value;
}

function wantsText(shapes: Shape[]): boolean {
  return allows(shapes, 'string') && !SCALARS.some((type) => allows(shapes, type));
}

const SCALARS = ['number', 'integer', 'boolean'] as const;

function asAllowedType(
  value: unknown,
  shapes: Shape[],
  at: KeyPath,
  options: RepairOptions,
): unknown {
  if (value === null || Array.isArray(value)) return value;
  const isJsonText = typeof value === 'string' && /^\s*[[{]/.test(value);
  if (options.keepsTypes && !(isJsonText && at.length === 1)) return value;
  if (typeof value === 'string') {
    if (shapes.some((shape) => allowsText(shape, value))) return value;
    const read = fromText(value.trim(), shapes);
    if (read !== undefined) return read;
    // Broken JSON is no item of a list.
    if (allows(shapes, 'string') || isJsonText) return value;
  } else if (typesOfValue(value).some((type) => allows(shapes, type))) {
    return value;
  } else if (!isObject(value) && allows(shapes, 'string')) {
    return String(
      typeof value === 'number' ? checkNumber(value, shapes, at, options.numbers) : value,
    );
  }
  const isItem = allows(shapes, 'array') && mayBeItem(value, itemShapes(shapes, 0));
  return isItem ? [value] : value;
}

function typesOfValue(value: unknown): JsonType[] {
  if (isObject(value)) return ['object'];
  return typeof value === 'boolean' ? ['boolean'] : ['number', 'integer'];
}

function mayBeItem(value: unknown, items: Shape[]): boolean {
  if (isObject(value)) return allows(items, 'object');
  return allows(items, 'string') || SCALARS.some((type) => allows(items, type));
}

function fromText(text: string, shapes: Shape[]): unknown {
  if (JSON_NUMBER.test(text) && (allows(shapes, 'integer') || allows(shapes, 'number'))) {
    return isRounded(text) ? new ExactNumber(text) : Number(text);
  }
  if (/^(true|false)$/.test(text) && allows(shapes, 'boolean')) return text === 'true';
  const isObjectText = text.startsWith('{') && allows(shapes, 'object');
  const isArrayText = text.startsWith('[') && allows(shapes, 'array');
  return isObjectText || isArrayText ? tryParse(text, parseExact) : undefined;
}
