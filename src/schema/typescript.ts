// A shape as a TypeScript type that fits a length. Whatever is left out shows as "…".

import { stringifyExact } from '../base/json/exact-json.js';
import { asArray, isObject } from '../base/json/json.js';
import { firstThatFit, oneLine } from '../base/wording.js';
import { meaningsOf } from './enum-meanings.js';
import { exampleOf } from './examples.js';
import { type Shape, withAlternatives } from './shape.js';

const DEEPEST_LEVEL = 5;
const MOST_ALTERNATIVES = 8;
/** The share of the length that the values of one enum may take. */
const ENUM_SHARE = 0.3;
/** How far past the length what a call cannot do without may go. */
const NEEDED_EXCESS = 1.5;
const LONGEST_HINT = 120;
const LINK = /(^|_)ur[il]$|[a-z]U(rl|RL|ri)$/;

/** One use of a shape, as the members of a union. */
interface Union {
  members: (string | { items: Union } | { values: Union } | Fields)[];
}

interface Fields {
  all: Field[];
}

interface Field {
  name: string;
  shape: Shape;
  isRequired: boolean;
  place: Place;
  /** Set once there is room for the field. */
  type?: Union;
  /** A comment on the type, set where all the fields leave room for it. */
  hint?: string;
}

interface Place {
  level: number;
  /** It is required, and so is all that it lies in. */
  isNeeded: boolean;
  /** The objects that it lies in, at which a cycle ends. */
  outer: readonly object[];
}

export interface TypeOptions {
  /** For arguments: what is required comes first at any depth, also inside the optional argument of this name. */
  body?: string;
}

/** In about `length` characters. Outer fields come before inner ones, and required before optional. */
export function typeOf(shape: Shape, length: number, { body }: TypeOptions = {}): string {
  let waiting: Field[] = [];
  const open = (one: Shape, place: Place, found: Field[]): Union => ({
    members: withAlternatives(one).flatMap((member, index) =>
      index < MOST_ALTERNATIVES ? membersOf(member, place, found) : '…',
    ),
  });

  function membersOf(member: Shape, place: Place, found: Field[]) {
    const { types, keywords, parts } = member;
    const { properties, required, items, additionalProperties: values, anyOf } = parts();
    if (keywords.enum) return literalsOf(asArray(keywords.enum), ENUM_SHARE * length);
    if (anyOf && !properties && !items) return [];
    const isOpen = place.outer.length < 2 * DEEPEST_LEVEL && !place.outer.includes(parts);
    const within = { ...place, outer: [...place.outer, parts] };
    const named = types ?? (properties ? ['object'] : items ? ['array'] : []);
    return named.map((type): Union['members'][number] => {
      if (type === 'array')
        return items && isOpen ? { items: open(items, within, found) } : 'any[]';
      if (type !== 'object') return type === 'integer' ? 'number' : type;
      if (!properties?.size) {
        const isArgument = body !== undefined && place.level === 1;
        const example = exampleOf(member, isArgument ? length / 2 : undefined);
        if (isObject(example)) return `object${comment(`as ${stringifyExact(example)}`)}`;
        return values && isOpen ? { values: open(values, within, found) } : 'object';
      }
      if (!isOpen || place.level >= DEEPEST_LEVEL) return '{ … }';
      const all = Array.from(properties, ([name, field]): Field => {
        const isRequired = required?.includes(name) ?? false;
        const isNeeded = place.isNeeded && (isRequired || (place.level === 0 && name === body));
        return {
          name,
          shape: field,
          isRequired,
          place: { ...within, level: place.level + 1, isNeeded },
        };
      }).sort((a, b) => Number(b.isRequired) - Number(a.isRequired));
      found.push(...all);
      return { all };
    });
  }

  const root = open(shape, { level: 0, isNeeded: body !== undefined, outer: [] }, waiting);
  let used = write(root).length;
  const shown: Field[] = [];
  waiting.sort(byRank);
  while (waiting.length > 0) {
    const found: Field[] = [];
    const field = waiting.shift() as Field;
    const type = open(field.shape, field.place, found);
    used += field.name.length + write(type).length + 5;
    if (used > (field.place.isNeeded ? NEEDED_EXCESS : 1) * length) break;
    field.type = type;
    shown.push(field);
    if (found.length > 0) waiting = [...waiting, ...found].sort(byRank);
  }
  for (const field of shown) {
    const hint = used < length ? hintOf(field.shape, body !== undefined) : '';
    if (hint.length > Math.min(LONGEST_HINT, length - used)) continue;
    field.hint = hint;
    used += hint.length;
  }
  return write(root);
}

/** What the values of a field's enum mean, or else an argument's example. Empty where there is neither. */
function hintOf(shape: Shape, isArgument: boolean): string {
  const members = withAlternatives(shape.parts().items ?? shape);
  const meanings = members.flatMap((member) => {
    const [value, ...others] = asArray(member.keywords.enum);
    // Since OpenAPI 3.1, each value may be an alternative with a title.
    const isLabelled = member !== members[0] && value !== undefined && others.length === 0;
    if (isLabelled && member.description) return `${value}: ${member.description}`;
    return meaningsOf(member) || [];
  });
  if (meanings.length > 0) return comment(oneLine(meanings.join('; ')));
  const example = isArgument ? exampleOf(shape) : undefined;
  // A number's example says little that its type does not, and an object's type has its own.
  const isText = [example].flat().every((one) => typeof one === 'string');
  return isText ? comment(`as ${quoted(example)}`) : '';
}

function comment(text: string): string {
  return ` /* ${text.replaceAll('*/', '*\\/')} */`;
}

export function isIdentifier(name: string): boolean {
  return /^[A-Za-z_$][\w$]*$/.test(name);
}

export function arrayOf(item: string): string {
  return item.includes(' | ') || item.endsWith('*/') ? `Array<${item}>` : `${item}[]`;
}

function byRank(a: Field, b: Field): number {
  return rankOf(a) - rankOf(b);
}

/** Links fill many an answer, and a job seldom needs one. */
function rankOf({ name, isRequired, place: { level, isNeeded } }: Field): number {
  if (isNeeded) return level - DEEPEST_LEVEL;
  return level + (isRequired ? 0 : 0.5) + (LINK.test(name) ? 1 : 0);
}

/** Single quotes need no escape in the JSON that carries a type. */
function quoted(value: unknown): string {
  const json = stringifyExact(value);
  return /^"[^'\\]*"$/.test(json) ? `'${value}'` : json;
}

function literalsOf(values: readonly unknown[], length: number): string[] {
  const kept = firstThatFit(values.map(quoted), length, (literal) => literal.length + 3);
  return kept.length < values.length ? [...kept, '…'] : kept;
}

function write({ members }: Union): string {
  const texts = members.map((member) => {
    if (typeof member === 'string') return member;
    if ('items' in member) return arrayOf(write(member.items));
    if ('values' in member) return `Record<string, ${write(member.values)}>`;
    const shown = member.all.flatMap(({ name, isRequired, type, hint = '' }) =>
      type
        ? `${isIdentifier(name) ? name : quoted(name)}${isRequired ? '' : '?'}: ${write(type)}${hint}`
        : [],
    );
    return `{ ${(shown.length < member.all.length ? [...shown, '…'] : shown).join('; ')} }`;
  });
  return [...new Set(texts)].join(' | ') || 'any';
}
