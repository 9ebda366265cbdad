import {
  asArray,
  asObject,
  asText,
  isEmpty,
  isObject,
  type JsonObject,
  mapValues,
} from '../base/json/json.js';
import { isUsablePattern, readKeywords, readTypes } from './keywords.js';
import type { JsonType } from './shape.js';

/** One level of a schema on its way to a Shape. The schemas inside it are still unread. */
export interface Draft {
  types?: readonly JsonType[];
  nullable: boolean;
  keywords: JsonObject;
  description?: string;
  title?: string;
  examples?: readonly unknown[];
  enumSchema?: JsonObject;
  readOnly: boolean;
  required: string[];
  properties?: Map<string, unknown>;
  patternProperties?: Map<string, unknown>;
  additionalProperties?: unknown;
  prefixItems?: unknown[];
  items?: unknown;
  anyOf?: unknown[];
  /** The schema itself, where it has a discriminator and so stands for its subtypes. Those do not inherit this. */
  base?: JsonObject;
}

/**
 * What a schema says itself, apart from `$ref` and `allOf`. Keywords that only narrow, such as
 * `not` and `if`, are left out: models make little of them, and the API has the last word.
 */
export function draftOf(schema: JsonObject): Draft {
  const tuple = Array.isArray(schema.items) ? schema.items : undefined;
  const patterns = entriesOf(schema.patternProperties);
  const usablePatterns = patterns?.filter(([pattern]) => isUsablePattern(pattern));
  const alternatives = [...asArray(schema.anyOf), ...asArray(schema.oneOf)];
  const properties = entriesOf(schema.properties);
  return {
    types: readTypes(schema.type),
    nullable: schema.nullable === true || schema['x-nullable'] === true,
    keywords: readKeywords(schema),
    description: asText(schema.description),
    title: asText(schema.title),
    examples: examplesIn(schema),
    enumSchema: schema.enum ? schema : undefined,
    readOnly: schema.readOnly === true,
    required: asArray(schema.required).map(String),
    properties: properties && new Map(properties),
    patternProperties: usablePatterns && new Map(usablePatterns),
    additionalProperties:
      patterns?.length === usablePatterns?.length ? schema.additionalProperties : undefined,
    prefixItems: Array.isArray(schema.prefixItems) ? schema.prefixItems : tuple,
    items: tuple ? itemsAfter(tuple, schema.additionalItems) : schema.items,
    anyOf: alternatives.length > 0 ? alternatives : undefined,
    base: schema.discriminator && alternatives.length === 0 ? schema : undefined,
  };
}

function examplesIn({ example, examples, 'x-example': extension }: JsonObject) {
  if ((example ?? examples ?? extension) === undefined) return undefined;
  const listed = isObject(examples)
    ? Object.values(examples).map((one) => asObject(one).value)
    : asArray(examples);
  return [example, extension, ...listed];
}

/** Many documents write `items: [X]` for a list of X, so X is listed beside "anything". */
function itemsAfter(tuple: unknown[], additionalItems: unknown): unknown {
  return additionalItems ?? (tuple.length === 1 ? { anyOf: [...tuple, {}] } : {});
}

function entriesOf(value: unknown): [string, unknown][] | undefined {
  return isObject(value) ? Object.entries(value) : undefined;
}

export function hasSubschemas(draft: Draft): boolean {
  const { properties, patternProperties, additionalProperties, prefixItems, items, anyOf } = draft;
  const inner = properties ?? patternProperties ?? additionalProperties ?? prefixItems ?? items;
  return (inner ?? anyOf) !== undefined || draft.required.length > 0;
}

/** Whether the draft leaves the set of valid values as it is, and at most describes them. */
export function onlyDescribes(draft: Draft): boolean {
  if (draft.types || draft.nullable || hasSubschemas(draft)) return false;
  return isEmpty(draft.keywords);
}

/**
 * Two members of an `allOf` as one. Where they disagree the later wins, which accepts all that
 * both would, and gives documents that override by `allOf` what they meant.
 */
export function mergeDrafts(first: Draft, second: Draft): Draft {
  const shared = first.types?.filter((type) => second.types?.includes(type));
  const alternatives = new Set([...(first.anyOf ?? []), ...(second.anyOf ?? [])]);
  return {
    types: shared?.length ? shared : (second.types ?? first.types),
    nullable: first.nullable || second.nullable,
    keywords: { ...first.keywords, ...second.keywords },
    description: second.description ?? first.description,
    title: second.title ?? first.title,
    examples: second.examples ?? first.examples,
    enumSchema: second.enumSchema ?? first.enumSchema,
    readOnly: first.readOnly || second.readOnly,
    required: [...first.required, ...second.required],
    properties: mergeMaps(first.properties, second.properties),
    patternProperties: mergeMaps(first.patternProperties, second.patternProperties),
    additionalProperties: second.additionalProperties ?? inheritedOpenness(first, second),
    prefixItems: second.prefixItems ?? first.prefixItems,
    items: both(first.items, second.items),

    anyOf: alternatives.size > 0 ? [...alternatives] : undefined,
  };
}

const DESCRIBING = /^(default|deprecated|format)$/;

/** Before OpenAPI 3.1, what stands beside a `$ref` refuses nothing. What it tells is still of use. */
export function withoutConstraints(siblings: Draft, target: Draft): Draft {
  const keywords = Object.entries(siblings.keywords).filter(([name]) => DESCRIBING.test(name));
  const { nullable, description, title, examples, readOnly, properties } = siblings;
  const added = [...(properties ?? [])].filter(([name]) => !target.properties?.has(name));
  return {
    nullable,
    description,
    title,
    examples,
    readOnly,
    keywords: Object.fromEntries(keywords),
    required: [],
    properties: added.length > 0 ? new Map(added) : undefined,
  };
}

/** Since 3.1, both a `$ref` and what stands beside it apply, so of two bounds the tighter counts. */
export function withTighterBounds(siblings: Draft, target: Draft): Draft {
  const keywords = mapValues(siblings.keywords, (value, name) => {
    const other = target.keywords[name];
    if (name === 'enum' && Array.isArray(other)) {
      const shared = asArray(value).filter((one) => other.includes(one));
      return shared.length > 0 ? shared : value;
    }
    if (name === 'pattern' && other !== undefined && other !== value)
      return bothPatterns(String(value), String(other));
    if (typeof value !== 'number' || typeof other !== 'number') return value;
    if (/^(min|exclusiveMin)/.test(name)) return Math.max(value, other);
    return /^(max|exclusiveMax)/.test(name) ? Math.min(value, other) : value;
  });
  return { ...siblings, keywords };
}

/** The numbers of a pattern's groups must stay as they are, so one that refers to its groups comes first. */
function bothPatterns(own: string, other: string): string {
  const inOrder = /\\[1-9]/.test(other) ? [other, own] : [own, other];
  const both = `^${inOrder.map((one) => `(?=[^]*?(?:${one}))`).join('')}`;
  return isUsablePattern(both) ? both : own;
}

/** An `enum` of plain values on a list is meant for its items, and on an object with no fields it tells the true type. */
export function withEnumInPlace(draft: Draft): Draft {
  const values = asArray(draft.keywords.enum).filter((value) => value !== null);
  const types = draft.types?.filter((type) => type !== 'null').join();
  if (values.length === 0 || values.some((value) => typeof value === 'object')) return draft;
  if (types === 'object' && !hasSubschemas(draft)) return { ...draft, types: undefined };
  if (types !== 'array') return draft;
  const { enum: _, ...keywords } = draft.keywords;
  return { ...draft, keywords, items: both({ enum: values }, draft.items) };
}

/** A closed schema that another one extends is not closed after all. */
function inheritedOpenness(first: Draft, second: Draft): unknown {
  const isExtended = first.additionalProperties === false && second.properties;
  return isExtended ? undefined : first.additionalProperties;
}

function mergeMaps(first?: Map<string, unknown>, second?: Map<string, unknown>) {
  if (!first || !second) return first ?? second;
  const merged = new Map(first);
  for (const [name, schema] of second) merged.set(name, both(first.get(name), schema));
  return merged;
}

function both(first: unknown, second: unknown): unknown {
  if (first === undefined || first === second) return second;
  return second === undefined ? first : { allOf: [first, second] };
}
