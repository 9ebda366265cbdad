import { CallError, formatKey, type KeyPath } from '../base/errors.js';
import { ExactNumber, parseExact, survivesAsDouble } from '../base/exact-json.js';
import { isObject, type JsonObject, tryParse } from '../base/json.js';
import { allowsType, type JsonType, type Shape, withAlternatives } from './shape.js';

export interface RepairOptions {
  /** Keeps digits that a double cannot hold as an ExactNumber, for values that go on the wire. */
  exactNumbers?: boolean;
  /** The argument inside which null is a value, and never stands for "not given". */
  keepNullsIn?: string;
}

const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
const INTEGER = /^-?(0|[1-9]\d*)$/;

/**
 * Undoes what hosts do to arguments: objects as JSON text, numbers and booleans as strings, null
 * for "not given". A value that the schema allows as it came is left alone.
 */
export function repairArguments(
  args: JsonObject,
  shape: Shape,
  options: RepairOptions,
): JsonObject {
  return repairObject(args, [shape], [], options);
}

/** `shapes` are alternatives: the value has to suit only one. None means that anything goes. */
function repair(value: unknown, shapes: Shape[], at: KeyPath, options: RepairOptions): unknown {
  if (shapes.length === 0) return value;
  if (typeof value === 'number') return refuseRounded(value, shapes, at);
  const mended = typeof value === 'string' ? fromText(value, shapes, options) : value;
  if (isObject(mended)) return repairObject(mended, shapes, at, options);
  if (!Array.isArray(mended)) return mended;
  const lists = shapes.flatMap(withAlternatives).map((shape) => shape.parts());
  return mended.map((item, index) => {
    const itemShapes = lists.flatMap((parts) => parts.prefixItems?.[index] ?? parts.items ?? []);
    return repair(item, itemShapes, [...at, index], options);
  });
}

function repairObject(object: JsonObject, shapes: Shape[], at: KeyPath, options: RepairOptions) {
  const objects = shapes.flatMap(withAlternatives).map((shape) => shape.parts());
  const keepsNulls = at.length > 0 && at[0] === options.keepNullsIn;
  const entries: [string, unknown][] = [];
  for (const [name, value] of Object.entries(object)) {
    const fieldShapes = objects
      .map((parts) => parts.properties?.get(name) ?? parts.additionalProperties)
      .filter((shape) => shape !== undefined && shape !== false);
    const isNotGiven = value === null && !keepsNulls && refuses(fieldShapes, 'null');
    if (isNotGiven || value === undefined) continue;
    entries.push([name, repair(value, fieldShapes, [...at, name], options)]);
  }
  return Object.fromEntries(entries);
}

function allows(shapes: Shape[], type: JsonType): boolean {
  return shapes.some((shape) => allowsType(shape, type));
}

function refuses(shapes: Shape[], type: JsonType): boolean {
  return shapes.length > 0 && !allows(shapes, type);
}

function allowsText(shape: Shape, text: string): boolean {
  const choices = shape.keywords.enum;
  if (shape.types?.includes('string') === false) return false;
  if (Array.isArray(choices) && !choices.includes(text)) return false;
  return shape.parts().anyOf?.some((alternative) => allowsText(alternative, text)) ?? true;
}

function fromText(text: string, shapes: Shape[], { exactNumbers }: RepairOptions): unknown {
  if (shapes.some((shape) => allowsText(shape, text))) return text;
  const trimmed = text.trim();
  if (NUMBER.test(trimmed) && (allows(shapes, 'integer') || allows(shapes, 'number'))) {
    const number = Number(trimmed);
    const isRounded = INTEGER.test(trimmed)
      ? !Number.isSafeInteger(number)
      : trimmed.length > 16 && !survivesAsDouble(trimmed);
    if (!isRounded) return number;
    return exactNumbers ? new ExactNumber(trimmed) : text;
  }
  if (/^(true|false)$/.test(trimmed) && allows(shapes, 'boolean')) return trimmed === 'true';
  const isObjectText = trimmed.startsWith('{') && allows(shapes, 'object');
  const isArrayText = trimmed.startsWith('[') && allows(shapes, 'array');
  if (!isObjectText && !isArrayText) return text;
  return tryParse(trimmed, exactNumbers ? parseExact : JSON.parse) ?? text;
}

function refuseRounded(value: number, shapes: Shape[], at: KeyPath): number {
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER || allows(shapes, 'number')) return value;
  throw new CallError(
    'invalid',
    `${formatKey(at)} is past 2^53, where a JSON number loses digits. ` +
      'Send it as a string of digits, in quotes.',
  );
}
