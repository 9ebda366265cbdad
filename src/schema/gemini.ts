// The subset of schemas that Gemini takes as a function's `parameters`. What it cannot say is left out, or
// put in words: arguments are validated by the whole schema.

import { decodePercent } from '../base/decode.js';
import { stringifyExact } from '../base/json/exact-json.js';
import { asArray, asObject, isEmpty, type JsonObject, mapValues, own } from '../base/json/json.js';
import { pointerSteps, valueAt } from '../base/json/pointer.js';
import { isOfType } from './keywords.js';
import type { JsonType } from './shape.js';

const KEPT: Record<string, readonly string[]> = {
  string: ['minLength', 'maxLength', 'pattern'],
  number: ['minimum', 'maximum'],
  integer: ['minimum', 'maximum'],
  array: ['minItems', 'maxItems'],
  object: ['minProperties', 'maxProperties'],
};
const ANY_TYPE = ['string', 'number', 'boolean', 'object'];
/** References are written out, which could otherwise take exponential room. */
const MOST_EXPANSIONS = 100;

export function forGemini(root: JsonObject): JsonObject {
  let expansions = 0;

  /** One schema with its reference and its `allOf` merged in. */
  function flatten(written: unknown, open: unknown[]): JsonObject {
    const { $ref, allOf, ...own } = asObject(written);
    const parts = asArray(allOf).map((member) => flatten(member, open));
    if (typeof $ref === 'string') {
      const target = asObject(valueAt(root, pointerSteps(decodePercent($ref.slice(1)))));
      const isClosed = open.includes(target) || ++expansions > MOST_EXPANSIONS;
      open.push(target);
      parts.push(
        isClosed
          ? { type: target.type ?? 'object', description: target.description }
          : flatten(target, open),
      );
    }
    return [...parts, own].reduce(merged, {});
  }

  function convert(written: unknown, outer: readonly unknown[], isAlternative = false): JsonObject {
    const open = [...outer];
    const { anyOf, oneOf, ...schema } = flatten(written, open);
    const alternatives = asArray(anyOf ?? oneOf);
    // Gemini takes nothing beside an `anyOf`, and arguments have to be one object.
    if (written === root) {
      const offered = alternatives.map((one) => ({ properties: flatten(one, open).properties }));
      return typed([...offered, schema].reduce(merged, {}), 'object', open);
    }
    const members: JsonObject[] =
      alternatives.length > 0
        ? alternatives
            .map((one) => convert({ allOf: [schema, one] }, open, true))
            .flatMap((one) => (one.anyOf ? asArray(one.anyOf).map(asObject) : [one]))
        : typesOf(schema).map((type) => typed(schema, type, open));
    const real = members.filter(({ type }) => type !== 'null');
    if (isAlternative && real.length === 0) return { type: 'null' };
    const [first = { type: 'string' }, ...others] = real;
    // An alternative's own description would hide that of the whole.
    const description = String(first.description).startsWith(String(schema.description ?? ''))
      ? first.description
      : [schema.description, first.description].filter(Boolean).join(' ');
    const leading = {
      ...first,
      description,
      ...(real.length < members.length && { nullable: true }),
    };
    const brief = others.map((one) =>
      one.description === first.description ? { ...one, description: undefined } : one,
    );
    return others.length > 0 ? { anyOf: [leading, ...brief] } : leading;
  }

  function typed(schema: JsonObject, type: string, open: readonly unknown[]): JsonObject {
    const values = valuesOf(schema).filter((value) => value !== null);
    const isTextEnum = type === 'string' && values.length > 0;
    const told =
      !isTextEnum &&
      values.length > 0 &&
      `One of: ${values.map((value) => stringifyExact(value)).join(', ')}.`;
    const example = asArray(schema.examples).find((one) => isOfType(one, type as JsonType));
    const shown = example !== undefined && `Example: ${stringifyExact(example)}`;
    const properties = mapValues(asObject(schema.properties), (field) => convert(field, open));
    const required = asArray(schema.required).filter((name) =>
      Object.hasOwn(properties, String(name)),
    );
    return {
      type,
      description: [schema.description, told, shown].filter(Boolean).join(' ') || undefined,
      ...Object.fromEntries((own(KEPT, type) ?? []).map((keyword) => [keyword, schema[keyword]])),
      ...(isTextEnum && { enum: values.map(String) }),
      ...(type === 'string' && schema.format === 'date-time' && { format: schema.format }),
      ...(type === 'array' && {
        items: convert(schema.items ?? asArray(schema.prefixItems)[0], open),
      }),
      ...(type === 'object' && {
        properties,
        required: required.length > 0 ? required : undefined,
      }),
    };
  }

  return JSON.parse(JSON.stringify(convert(root, [root])));
}

function merged(first: JsonObject, second: JsonObject): JsonObject {
  const properties = { ...asObject(first.properties), ...asObject(second.properties) };
  const required = [...new Set([...asArray(first.required), ...asArray(second.required)])];
  return { ...first, ...second, ...(!isEmpty(properties) && { properties }), required };
}

function valuesOf(schema: JsonObject): unknown[] {
  return 'const' in schema ? [schema.const] : asArray(schema.enum);
}

function typesOf(schema: JsonObject): string[] {
  if (schema.type) return [schema.type].flat().map(String);
  const ofValues = valuesOf(schema).map((value) =>
    value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value,
  );
  if (ofValues.length > 0) return [...new Set(ofValues)];
  return schema.properties ? ['object'] : schema.items ? ['array'] : ANY_TYPE;
}
