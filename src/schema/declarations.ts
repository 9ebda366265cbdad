// Shapes as TypeScript types that compile: whole, and with a name for each that a document names or that holds itself.

import { ExactNumber, stringifyExact } from '../base/json/exact-json.js';
import type { JsonObject } from '../base/json/json.js';
import { asArray } from '../base/json/json.js';
import { cached } from '../base/once.js';
import { oneLine, shorten } from '../base/wording.js';
import type { Parts, Shape } from './shape.js';
import { noParts } from './shape.js';
import { isIdentifier } from './typescript.js';

/** How the values of one side of a call differ from their schemas. */
export interface Dialect {
  /** Ends the name of each type. */
  suffix: string;
  /** The type that stands in for a shape, if any. */
  replace?(shape: Shape): string | undefined;
  /** The type of a field, given that of its schema. The fields of a map have no name. */
  field?(name: string | undefined, type: string): string;
}

const LONGEST_COMMENT = 300;
/** Keeps the stack short, and ends a cycle that has no name. */
const DEEPEST_INLINE = 12;

export class Declarations {
  readonly #names = new Map<Dialect, Map<Shape['parts'], Map<string, string>>>();
  readonly #declared = new Map<string, () => string>();

  /** The `type` statements that all types so far refer to. */
  statements(): string[] {
    // Writing one type may declare more, which this loop then reaches too.
    const lines: string[] = [];
    for (const [name, write] of this.#declared) lines.push(`export type ${name} = ${write()};`);
    return lines;
  }

  typeOf(shape: Shape, dialect: Dialect, outer: readonly Shape['parts'][] = []): string {
    const replaced = dialect.replace?.(shape);
    if (replaced) return replaced;
    const { name, parts, types, keywords } = shape;
    const isNamed = name !== undefined || outer.includes(parts) || outer.length > DEEPEST_INLINE;
    if (!isNamed || (parts === noParts && !keywords.enum))
      return this.#write(shape, dialect, outer);
    const byParts = cached(this.#names, dialect, () => new Map());
    const variants = cached(byParts, parts, () => new Map<string, string>());
    return cached(variants, stringifyExact([name, types, keywords.enum]), () => {
      const words = (name ?? 'Part').match(/[A-Za-z\d]+/g) ?? [];
      const base = words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('');
      const wanted = base.replace(/^(?![A-Z])/, 'Type') + dialect.suffix;
      let free = wanted;
      for (let count = 2; this.#declared.has(free); count++) free = wanted + count;
      this.#declared.set(free, () => this.#write(shape, dialect, []));
      return free;
    });
  }

  #write(shape: Shape, dialect: Dialect, outer: readonly Shape['parts'][]): string {
    const { types, keywords, parts } = shape;
    if (keywords.enum) return unionOf(asArray(keywords.enum).map(literalOf));
    const { properties, items, prefixItems, anyOf } = parts();
    const inner = (one: Shape) => this.typeOf(one, dialect, [...outer, parts]);
    const own = unionOf(
      (types ?? []).map((type) => {
        if (type === 'object') return objectType(parts(), inner, dialect);
        if (type === 'array') return `Array<${items && !prefixItems ? inner(items) : 'unknown'}>`;
        if (type === 'integer') return mayBeLong(keywords) ? 'number | string' : 'number';
        return type;
      }),
    );
    const alternatives = unionOf((anyOf ?? []).map(inner));
    if (alternatives === 'unknown') return own;
    return own !== 'unknown' && (properties || items)
      ? `((${own}) & (${alternatives}))`
      : alternatives;
  }
}

function objectType(parts: Parts, typeOf: (shape: Shape) => string, dialect: Dialect): string {
  const { properties, required, additionalProperties: others, patternProperties } = parts;
  const fieldType = (name: string | undefined, type: string) => dialect.field?.(name, type) ?? type;
  const lines = Array.from(properties ?? [], ([name, field]) => {
    const mark = required?.includes(name) ? '' : '?';
    return `${docComment(field.description)}${keyOf(name)}${mark}: ${fieldType(name, typeOf(field))};`;
  });
  // An object that lists fields takes no others unless it says so, which lets the compiler find a misspelt one.
  if (lines.length === 0) {
    const values = others === false ? 'never' : others && fieldType(undefined, typeOf(others));
    return `{ [key: string]: ${(!patternProperties && values) || 'unknown'} }`;
  }
  if (others || patternProperties) lines.push('[key: string]: unknown;');
  return `{\n${indent(lines.join('\n'))}\n}`;
}

/** Code gets an integer past 2^53 as a string of digits, and has to send one so. */
function mayBeLong({ format, minimum, maximum }: JsonObject): boolean {
  const isPast = (bound: unknown) => Math.abs(Number(String(bound))) > Number.MAX_SAFE_INTEGER;
  return /64|long|snowflake/i.test(String(format)) || isPast(minimum) || isPast(maximum);
}

function literalOf(value: unknown): string {
  if (typeof value === 'object' && value !== null && !(value instanceof ExactNumber))
    return 'unknown';
  const json = stringifyExact(value);
  return /^-?\d+$/.test(json) && !Number.isSafeInteger(Number(json)) ? `"${json}"` : json;
}

export function unionOf(types: readonly string[]): string {
  return types.includes('unknown') ? 'unknown' : [...new Set(types)].join(' | ') || 'unknown';
}

export function keyOf(name: string): string {
  return isIdentifier(name) ? name : JSON.stringify(name);
}

export function docComment(text: string | undefined): string {
  const line = text && shorten(oneLine(text), LONGEST_COMMENT).replaceAll('*/', '*\\/');
  return line ? `/** ${line} */\n` : '';
}

export function indent(text: string): string {
  return `  ${text.replaceAll('\n', '\n  ')}`;
}
