import { isLongNumberText } from '../base/json/exact-json.js';
import { asArray, isObject, type JsonObject } from '../base/json/json.js';
import type { JsonType } from './shape.js';

const TYPE_SPELLINGS: Record<JsonType, string[]> = {
  null: ['null'],
  boolean: ['boolean', 'bool'],
  integer: ['integer', 'int', 'int32', 'int64', 'long'],
  number: ['number', 'float', 'double', 'decimal'],
  string: ['string', 'file', 'date', 'datetime', 'date-time', 'uuid'],
  array: ['array', 'list'],
  object: ['object', 'map'],
};
const TYPES = new Map(
  Object.entries(TYPE_SPELLINGS).flatMap(([type, spellings]) =>
    spellings.map((spelling) => [spelling, type as JsonType] as const),
  ),
);

/** The types that a schema names. One unknown name makes it any type, which refuses nothing. */
export function readTypes(type: unknown): JsonType[] | undefined {
  if (type === undefined || type === null) return undefined;
  const names = Array.isArray(type) ? type : [type];
  const types = names.map((name) => TYPES.get(String(name).toLowerCase()));
  if (types.length === 0 || !types.every((known) => known !== undefined)) return undefined;
  return types.length === 1 ? types : [...new Set(types)];
}

/** Copies the keywords worth keeping, as valid 2020-12. What cannot be mended is dropped. */
export function readKeywords(schema: JsonObject): JsonObject {
  const keywords: JsonObject = {};
  for (const name in schema) READERS.get(name)?.(schema[name], keywords, name, schema);
  return keywords;
}

type Reader = (value: unknown, keywords: JsonObject, name: string, schema: JsonObject) => void;

const readCount: Reader = (value, keywords, name) => {
  const count = asNumber(value);
  if (count !== undefined && Number.isSafeInteger(count) && count >= 0) keywords[name] = count;
};

const readBound: Reader = (value, keywords, name, schema) => {
  const bound = asNumber(value);
  // Model APIs refuse such a bound, and generators write one for every int64.
  if (bound === undefined || Math.abs(bound) > Number.MAX_SAFE_INTEGER) return;
  // Before 2019-09, `exclusiveMinimum: true` qualified `minimum`.
  const exclusive = name === 'minimum' ? 'exclusiveMinimum' : 'exclusiveMaximum';
  const isExclusive = !name.startsWith('exclusive') && schema[exclusive] === true;
  keywords[isExclusive ? exclusive : name] = bound;
};

const readFlag: Reader = (value, keywords, name) => {
  if (value === true) keywords[name] = true;
};

const readName: Reader = (value, keywords, name) => {
  if (typeof value === 'string' && value !== '') keywords[name] = value;
};

const READERS = new Map(
  Object.entries<Reader>({
    minLength: readCount,
    maxLength: readCount,
    minItems: readCount,
    maxItems: readCount,
    minProperties: readCount,
    maxProperties: readCount,
    minimum: readBound,
    maximum: readBound,
    exclusiveMinimum: readBound,
    exclusiveMaximum: readBound,
    uniqueItems: readFlag,
    deprecated: readFlag,
    format: readName,
    contentEncoding: readName,
    contentMediaType: readName,
    multipleOf(value, keywords) {
      const step = asNumber(value);
      if (step !== undefined && step > 0) keywords.multipleOf = step;
    },
    pattern(value, keywords) {
      if (isUsablePattern(value)) keywords.pattern = value;
    },
    enum(value, keywords) {
      if (asArray(value).length > 0) keywords.enum ??= value;
    },
    const(value, keywords) {
      keywords.enum = [value];
    },
    default(value, keywords) {
      if (value !== null) keywords.default = value;
    },
  }),
);

function asNumber(value: unknown): number | undefined {
  const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
  return typeof number === 'number' && Number.isFinite(number) ? number : undefined;
}

export function isUsablePattern(pattern: unknown): boolean {
  // `/^a$/i` compiles, but with its slashes it matches nothing that was meant.
  if (typeof pattern !== 'string' || /^\/.*\/[a-z]*$/s.test(pattern)) return false;
  try {
    new RegExp(pattern, 'u');
    return true;
  } catch {
    return false;
  }
}

/** The words in the `enum` of a number or a boolean. */
export function misfitsOf(keywords: JsonObject, types: readonly JsonType[] | undefined): unknown[] {
  if (!keywords.enum || !types?.every((type) => /^(integer|number|boolean|null)$/.test(type)))
    return [];
  return asArray(keywords.enum).filter(
    (value) => typeof value === 'string' && fitValue(value, types) === undefined,
  );
}

/** Makes `enum` and `default` agree with the type, as in `type: string, enum: [1, 2]`. */
export function fitValuesToTypes(keywords: JsonObject, types?: readonly JsonType[]): void {
  if (Array.isArray(keywords.enum)) {
    const values = keywords.enum.map((value) => fitValue(value, types));
    const fitting = [...new Set(values)].filter((value) => value !== undefined);
    if (types?.includes('null') && !fitting.includes(null)) fitting.push(null);
    // A listing cannot hold a long number's digits, so the API is left to check those.
    const hasLongNumber = values.some((value) => isLongNumber(value, types));
    const isUsable =
      !hasLongNumber && (fitting.some((value) => value !== null) || values.includes(null));
    if (isUsable) keywords.enum = fitting;
    else delete keywords.enum;
  }
  if (keywords.default !== undefined) {
    keywords.default = fitValue(keywords.default, types);
    if (keywords.default === undefined) delete keywords.default;
  }
}

/** A value in one of the types, as `"1"` for `1`, or undefined. */
export function fitValue(value: unknown, types: readonly JsonType[] | undefined): unknown {
  if (!types || types.some((type) => isOfType(value, type))) return value;
  if (typeof value === 'object') return undefined;
  if (types.includes('string')) return String(value);
  if (types.includes('boolean') && (value === 'true' || value === 'false')) return value === 'true';
  if (isLongNumber(value, types)) return value;
  const number = asNumber(value);
  return types.some((type) => isOfType(number, type)) ? number : undefined;
}

/** A document's numbers that a double would round are read as text. */
function isLongNumber(value: unknown, types: readonly JsonType[] | undefined): boolean {
  const isNumeric = types?.some((type) => type === 'integer' || type === 'number') ?? true;
  return isNumeric && typeof value === 'string' && isLongNumberText(value);
}

export function isOfType(value: unknown, type: JsonType): boolean {
  if (type === 'null') return value === null;
  if (type === 'integer') return Number.isInteger(value);
  if (type === 'array') return Array.isArray(value);
  return type === 'object' ? isObject(value) : typeof value === type;
}
