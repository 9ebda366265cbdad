import { ExactNumber, isRounded, replaceNumbers, stringifyExact, Unquoted } from './exact-json.js';

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  if (typeof value !== 'object' || value === null) return false;
  return !Array.isArray(value) && !(value instanceof ExactNumber) && !(value instanceof Unquoted);
}

/** Not an instance of a class. */
export function isPlainObject(value: unknown): value is JsonObject {
  return isObject(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

export function asObject(value: unknown): JsonObject {
  return isObject(value) ? value : {};
}

export function isEmpty(object: object): boolean {
  for (const _ in object) return false;
  return true;
}

export function asArray(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

/** Text, also where YAML read it as a number. Blank text counts as none. */
export function asText(value: unknown): string | undefined {
  if (typeof value === 'number') return String(value);
  return typeof value === 'string' ? value.trim() || undefined : undefined;
}

/** Reads a key that came from outside, so that `constructor` finds nothing. */
export function own<T>(object: Readonly<Record<string, T>>, key: string): T | undefined {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

export function mapValues<From, To>(
  object: Readonly<Record<string, From>>,
  change: (value: From, key: string) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(object).map(([key, item]) => [key, change(item, key)]));
}

/** A copy of a JSON value with each scalar changed. */
export function mapScalars(value: unknown, change: (scalar: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => mapScalars(item, change));
  return isObject(value) ? mapValues(value, (item) => mapScalars(item, change)) : change(value);
}

/** Whether a JSON value has a scalar that passes the test, at any depth. */
export function hasScalar(value: unknown, test: (scalar: unknown) => boolean): boolean {
  if (!Array.isArray(value) && !isObject(value)) return test(value);
  return Object.values(value).some((item) => hasScalar(item, test));
}

export function nestsDeeperThan(value: unknown, levels: number): boolean {
  if (!Array.isArray(value) && !isObject(value)) return false;
  return levels === 0 || Object.values(value).some((item) => nestsDeeperThan(item, levels - 1));
}

/** The value of JSON text, or undefined where it is not JSON. */
export function tryParse(text: string, parse: (text: string) => unknown = JSON.parse): unknown {
  try {
    return parse(text);
  } catch {
    return undefined;
  }
}

/** A value where only text can stand: a list or an object as JSON, and null as nothing. */
export function textOf(value: unknown): string {
  if (value === null) return '';
  return isObject(value) || Array.isArray(value) ? stringifyExact(value) : String(value);
}

/** A number that a double would round becomes text, as it does in a test's own arguments. */
export function parseKeepingDigits(json: string): unknown {
  if (tryParse(json) === undefined) return undefined;
  return JSON.parse(replaceNumbers(json, (digits) => (isRounded(digits) ? `"${digits}"` : digits)));
}
