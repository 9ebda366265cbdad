// A value for a schema. The same schema always gives the same value.
// openapi-sampler reads raw schemas, not Shapes, and takes an example whether or not it fits.

import type { JsonObject } from '../base/json/json.js';
import { asArray, isObject, own } from '../base/json/json.js';
import { conformed, meetsKeywords } from '../schema/examples.js';
import type { Shape } from '../schema/shape.js';
import { ANYTHING } from '../schema/shape.js';
import { patternText } from './pattern-text.js';

/** Optional fields stop at this depth, or after this many values, since a real schema may unfold into millions. */
const OPTIONAL = { depth: 5, values: 300 };
const REQUIRED = { depth: 24, values: 20_000 };
const LONGEST = 4096;
const MOST_EXAMPLES = 5;

const BY_FORMAT: Record<string, string> = {
  'date-time': '2024-01-01T00:00:00Z',
  date: '2024-01-01',
  time: '00:00:00Z',
  duration: 'P1D',
  email: 'user@example.com',
  hostname: 'example.com',
  ipv4: '192.0.2.1',
  ipv6: '2001:db8::1',
  uri: 'https://example.com/',
  url: 'https://example.com/',
  uuid: '00000000-0000-4000-8000-000000000001',
  byte: 'bW9jaw==',
  int64: '1',
  uint64: '1',
};

/** The first example that the shape takes. */
export function fittingExample(shape: Shape, examples = shape.examples ?? []): unknown {
  return examples
    .filter((one) => one !== undefined && one !== null)
    .slice(0, MOST_EXAMPLES)
    .map((one) => conformed(one, shape, 0))
    .find((one) => one !== undefined);
}

/** An optional part that cannot be made to fit is left out. A required one is as near as it gets. */
export function sampleOf(root: Shape): unknown {
  const open: object[] = [];
  let values = 0;
  let misfits = 0;
  const isPast = (limit: typeof OPTIONAL) => open.length > limit.depth || values > limit.values;

  function optional(shape: Shape): unknown {
    if (isPast(OPTIONAL) || open.includes(shape.keywords)) return undefined;
    return fitting(shape);
  }

  function fitting(shape: Shape): unknown {
    const before = misfits;
    const value = sample(shape);
    const fits = misfits === before;
    misfits = before;
    return fits ? value : undefined;
  }

  function sample(shape: Shape): unknown {
    values++;
    const { enum: choices, default: fallback } = shape.keywords;
    const given = fittingExample(shape) ?? fittingExample(shape, [fallback, ...asArray(choices)]);
    if (given !== undefined) return given;
    open.push(shape.keywords);
    const value = isPast(REQUIRED) ? undefined : build(shape);
    open.pop();
    if (value === undefined || !meetsKeywords(value, shape.keywords)) misfits++;
    return value ?? null;
  }

  function build(shape: Shape): unknown {
    const { keywords, types } = shape;
    const { anyOf, properties, required } = shape.parts();
    if (anyOf) {
      const chosen = alternative(anyOf);
      if (isObject(chosen)) return { ...objectOf(shape), ...chosen };
      if (!types && !properties) return chosen;
    }
    const type = types?.find((one) => one !== 'null') ?? types?.[0];
    if (type === 'null') return null;
    if (type === 'boolean') return true;
    if (type === 'array') return listOf(shape);
    if (type === 'integer' || type === 'number') return numberFor(keywords, type === 'integer');
    if (type === 'string' || (!type && !required && (keywords.format || keywords.pattern)))
      return textFor(keywords);
    return objectOf(shape);
  }

  function alternative(anyOf: readonly Shape[]): unknown {
    const ahead = anyOf.filter(({ keywords }) => !open.includes(keywords));
    for (const one of ahead) {
      const value = fitting(one);
      if (value !== undefined && value !== null) return value;
    }
    return sample(ahead.at(-1) ?? ANYTHING);
  }

  function listOf({ keywords, parts }: Shape): unknown[] {
    const { prefixItems = [], items = ANYTHING } = parts();
    const least = Math.min(Number(keywords.minItems ?? 0), LONGEST);
    const list = prefixItems.map(sample);
    while (list.length < least) list.push(sample(items));
    if (list.length > 0 || keywords.maxItems === 0) return list;
    // The list of an answer is worth an item that fits only in part.
    const item = open.length === 1 ? sample(items) : optional(items);
    return item === undefined ? [] : [item];
  }

  function objectOf({ keywords, parts }: Shape): JsonObject {
    const { properties, required = [], additionalProperties: others } = parts();
    const fields = new Map<string, unknown>();
    for (const name of new Set([...(properties?.keys() ?? []), ...required])) {
      const shape = properties?.get(name) ?? (others || ANYTHING);
      const value = required.includes(name) ? sample(shape) : optional(shape);
      if (value !== undefined) fields.set(name, value);
    }
    const extra = fields.size === 0 && others ? optional(others) : undefined;
    if (extra !== undefined) fields.set('key', extra);
    else if (fields.size === 0 && keywords.minProperties)
      fields.set('key', sample(others || ANYTHING));
    return Object.fromEntries(fields);
  }

  return sample(root);
}

function numberFor(keywords: JsonObject, isInteger: boolean): number {
  const { minimum, maximum, exclusiveMinimum, exclusiveMaximum, multipleOf } = keywords;
  const [low, high] = [Number(minimum ?? exclusiveMinimum), Number(maximum ?? exclusiveMaximum)];
  const step = Number(multipleOf ?? 1);
  const near = [1, low, low + step, high, high - step].map((one) => Math.ceil(one / step) * step);
  const fits = (one: number) =>
    (isInteger ? Number.isInteger(one) : Number.isFinite(one)) && meetsKeywords(one, keywords);
  return [...near, (low + high) / 2].find(fits) ?? 1;
}

function textFor(keywords: JsonObject): string {
  const { format, minLength = 0, maxLength = LONGEST } = keywords;
  const sized = (text: string) =>
    text.padEnd(Math.min(Number(minLength), LONGEST), text).slice(0, Number(maxLength));
  const first = sized(own(BY_FORMAT, String(format)) ?? 'string');
  if (meetsKeywords(first, keywords)) return first;
  const extras = [0, 1, 4, Number(minLength)];
  const texts = extras.map((extra) => patternText(String(keywords.pattern), extra));
  return texts.find((text) => text && meetsKeywords(text, keywords)) ?? first;
}
