import { type Shape, withAlternatives } from './shape.js';

const DEEPEST_LEVEL = 6;

/** What to write for a shape: its fields, its items, or its types. */
interface Entry {
  shape: Shape;
  level: number;
  /** How many arrays it stands in. */
  arrays: number;
  fields?: Map<string, Entry>;
}

/**
 * The fields of a shape in brief, such as `{total:integer,items:[{id:integer,owner:{…}}]}`, in
 * about `length` characters. It is what a model needs to write a JMESPath expression.
 */
export function outlineOf(shape: Shape, length: number): string {
  const root = entryOf(shape, 0);
  const queue = [root];
  const opened = new Set<object>();
  let used = 0;
  for (const entry of queue) {
    const fields = fieldsOf(entry.shape);
    const cost = fields.reduce((sum, [name]) => sum + name.length + 8, 0);
    const isOpenable = entry.level < DEEPEST_LEVEL && !opened.has(entry.shape.keywords);
    if (fields.length === 0 || !isOpenable || (used + cost > length && entry !== root)) continue;
    used += cost;
    opened.add(entry.shape.keywords);
    entry.fields = new Map(fields.map(([name, field]) => [name, entryOf(field, entry.level + 1)]));
    queue.push(...entry.fields.values());
  }
  const text = write(root);
  return text.length <= 2 * length ? text : `${text.slice(0, text.lastIndexOf(',', 2 * length))},…`;
}

function entryOf(shape: Shape, level: number, arrays = 0): Entry {
  const items = withAlternatives(shape)
    .find((member) => member.parts().items)
    ?.parts().items;
  const isList = items && fieldsOf(shape).length === 0 && arrays < DEEPEST_LEVEL;
  return isList ? entryOf(items, level, arrays + 1) : { shape, level, arrays };
}

function fieldsOf(shape: Shape): [string, Shape][] {
  const all = withAlternatives(shape).flatMap((member) => [...(member.parts().properties ?? [])]);
  return [...new Map(all)];
}

function write({ shape, arrays, fields }: Entry): string {
  const inner = fields
    ? `{${Array.from(fields, ([name, field]) => `${identifier(name)}:${write(field)}`).join(',')}}`
    : typesOf(shape);
  return '['.repeat(arrays) + inner + ']'.repeat(arrays);
}

function typesOf(shape: Shape): string {
  const types = new Set(withAlternatives(shape).flatMap((member) => member.types ?? []));
  types.delete('null');
  return [...types].join('|').replace('object', '{…}') || 'any';
}

/** A name as JMESPath wants it. */
function identifier(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) ? name : JSON.stringify(name);
}
