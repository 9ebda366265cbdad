import { isEmpty, type JsonObject } from '../base/json/json.js';
import { pointerStep } from '../base/json/pointer.js';
import { shorten } from '../base/wording.js';
import { meaningsOf } from './enum-meanings.js';
import { exampleOf } from './examples.js';
import { isPortablePattern } from './portable.js';
import { NO_PARTS, type Shape } from './shape.js';
import { isSmall, levelBytes, outlineBytes } from './size.js';

export interface Rendering {
  /** Valid JSON Schema 2020-12 that refers to nothing outside itself. */
  schema: JsonObject;
  /** JSON pointers to the parts that were left open for lack of room. */
  folded: string[];
  /** What each entry of `$defs` stands for. */
  definitions: Map<string, Shape>;
  /** About how long it is as JSON. */
  length: number;
  /** How much of that is examples and the meanings of enums. */
  hintLength: number;
  /** Whether it may be listed as it is. */
  isPortable: boolean;
}

interface Attempt {
  descriptionLength: number;
  /** Levels that are spelt out whatever they cost. Two are the arguments and the body's fields. */
  certainLevels: number;
}

// A field's name is worth more than its description, so descriptions give way first.
const ATTEMPTS: Attempt[] = [
  { descriptionLength: 4000, certainLevels: 2 },
  { descriptionLength: 240, certainLevels: 2 },
  { descriptionLength: 80, certainLevels: 2 },
  { descriptionLength: 0, certainLevels: 2 },
  { descriptionLength: 240, certainLevels: 1 },
];
const LAST_ATTEMPT: Attempt = { descriptionLength: 0, certainLevels: 1 };
const TOLERANCE = 1.1;
const DEEPEST_LEVEL = 24;
/** Room for a short enum, which tells a model more than a sentence does. */
const SHORT_LEAF_BYTES = 160;
const REFERENCE_BYTES = 32;
/** For the example of an argument, such as the body, whose fields the schema does not name. */
const FREE_FORM_EXAMPLE = 1000;
const LONGEST_MEANINGS = 1500;

/** The budget of one tool's schema. */
export const SCHEMA_BYTES = 16_000;

/** Writes a shape as JSON Schema of about `budget` bytes at most, shallow parts first. */
export function renderSchema(root: Shape, budget: number): Rendering {
  for (const attempt of ATTEMPTS) {
    const rendering = new Renderer(budget, attempt).render(root);
    if (rendering.length <= budget * TOLERANCE) return rendering;
  }
  return new Renderer(budget, LAST_ATTEMPT).render(root);
}

/** One use of a shape. Its schema starts as an outline, and is filled in if there is room. */
interface Slot {
  shape: Shape;
  schema: JsonObject;
  parent?: Slot;
  /** The keyword, and the name or index under it, that lead here from the parent. */
  keyword?: string;
  key?: string | number;
  level: number;
}

class Renderer {
  #bytes = 0;
  #isPortable = true;
  readonly #queue: Slot[] = [];
  readonly #folded: string[] = [];
  /** By the shape's identity: the slot that spells it out, then those that repeat it. */
  readonly #uses = new Map<object, [Slot, ...Slot[]]>();

  constructor(
    private readonly budget: number,
    private readonly attempt: Attempt,
  ) {}

  render(root: Shape): Rendering {
    const schema = this.#outline(root);
    this.#bytes = outlineBytes(root, this.attempt.descriptionLength);
    this.#queue.push({ shape: root, schema, level: 0 });
    for (const slot of this.#queue) this.#visit(slot);
    const bare = this.#bytes;
    this.#addHints();
    const definitions = this.#shareRepeats(schema);
    return {
      schema,
      folded: this.#folded,
      definitions,
      length: this.#bytes,
      hintLength: this.#bytes - bare,
      isPortable: this.#isPortable,
    };
  }

  #visit(slot: Slot): void {
    const { shape } = slot;
    const isLeaf = shape.parts() === NO_PARTS;
    if (isLeaf && isEmpty(shape.keywords)) return;
    const uses = this.#uses.get(shape.keywords);
    if (uses && !isSmall(shape)) {
      uses.push(slot);
      this.#bytes += REFERENCE_BYTES;
      return;
    }
    const cost = levelBytes(shape, this.attempt.descriptionLength);
    const fits = this.#bytes + cost <= this.budget && slot.level < DEEPEST_LEVEL;
    if (!fits && cost > 0 && !this.#isCertain(slot, isLeaf, cost)) {
      if (!isLeaf || shape.keywords.enum) this.#folded.push(pointerTo(slot));
      return;
    }
    this.#bytes += cost;
    if (!uses) this.#uses.set(shape.keywords, [slot]);
    Object.assign(slot.schema, shape.keywords);
    this.#isPortable &&=
      isPortablePattern(shape.keywords.pattern) && !shape.parts().patternProperties;
    if (!isLeaf) this.#fill(slot);
  }

  /** Examples and the meanings of enums take only the room that is left, shallow parts first. */
  #addHints(): void {
    const fits = (bytes: number) => {
      if (this.#bytes + bytes > this.budget) return false;
      this.#bytes += bytes;
      return true;
    };
    for (const slot of this.#queue) {
      const { shape, schema, level } = slot;
      if (!(shape.examples ?? shape.enumSchema) || this.#bytes >= this.budget) continue;
      // A repeat becomes a reference to the first use.
      if (this.#uses.get(shape.keywords)?.includes(slot, 1)) continue;
      const meanings = shorten(meaningsOf(shape, shape.description), LONGEST_MEANINGS);
      if (meanings && fits(JSON.stringify(meanings).length + 16))
        schema.description = [schema.description, meanings].filter(Boolean).join('\n');
      const example = exampleOf(shape, level <= 1 ? FREE_FORM_EXAMPLE : undefined);
      if (example !== undefined && fits(JSON.stringify(example).length + 14))
        schema.examples ??= [example];
    }
  }

  /** Whether a slot is spelt out even past the budget, so that the next attempt cuts descriptions. */
  #isCertain({ level }: Slot, isLeaf: boolean, cost: number): boolean {
    const { certainLevels } = this.attempt;
    if (!isLeaf || level === 0) return level < certainLevels;
    return certainLevels > 1 && level <= certainLevels && cost <= SHORT_LEAF_BYTES;
  }

  #outline({ types, description }: Shape): JsonObject {
    const schema: JsonObject = {};
    if (types) schema.type = types.length === 1 ? types[0] : types;
    const { descriptionLength } = this.attempt;
    if (description && descriptionLength > 0) {
      schema.description = shorten(description, descriptionLength);
    }
    if (types?.includes('array')) schema.items = {};
    return schema;
  }

  #fill(parent: Slot): void {
    const { schema } = parent;
    const parts = parent.shape.parts();
    const place = (shape: Shape, keyword: string, key?: string | number): JsonObject => {
      const level = parent.level + 1;
      const slot = { shape, schema: this.#outline(shape), parent, keyword, key, level };
      this.#queue.push(slot);
      return slot.schema;
    };
    const placeAll = (named: ReadonlyMap<string, Shape>, keyword: string): JsonObject => {
      // With no prototype, a field may be called `__proto__`.
      const schemas: JsonObject = named.has('__proto__') ? Object.create(null) : {};
      named.forEach((shape, name) => {
        schemas[name] = place(shape, keyword, name);
      });
      return schemas;
    };
    const {
      properties,
      patternProperties,
      required,
      additionalProperties: others,
      items,
      prefixItems,
      anyOf,
    } = parts;
    if (properties) schema.properties = placeAll(properties, 'properties');
    if (patternProperties) {
      schema.patternProperties = placeAll(patternProperties, 'patternProperties');
    }
    if (required) schema.required = required;
    if (others !== undefined) {
      schema.additionalProperties = others && place(others, 'additionalProperties');
    }
    if (items) schema.items = place(items, 'items');
    if (prefixItems) {
      schema.prefixItems = prefixItems.map((shape, index) => place(shape, 'prefixItems', index));
    }
    if (anyOf) schema.anyOf = anyOf.map((shape, index) => place(shape, 'anyOf', index));
  }

  /** Moves each repeated shape to `$defs`. Every use keeps its own description. */
  #shareRepeats(root: JsonObject): Map<string, Shape> {
    const definitions = new Map<string, Shape>();
    const schemas: [string, JsonObject][] = [];
    for (const uses of this.#uses.values()) {
      if (uses.length === 1) continue;
      const [first] = uses;
      const name = freeName(first.shape.name ?? String(first.key ?? 'part'), definitions);
      const { description: _, ...definition } = first.schema;
      definitions.set(name, first.shape);
      schemas.push([name, definition]);
      for (const { schema } of uses) {
        for (const keyword in schema) if (keyword !== 'description') delete schema[keyword];
        schema.$ref = `#/$defs/${name}`;
      }
    }
    if (schemas.length > 0) root.$defs = Object.fromEntries(schemas);
    return definitions;
  }
}

function pointerTo({ parent, keyword, key }: Slot): string {
  if (!parent) return '';
  return `${pointerTo(parent)}/${keyword}${key === undefined ? '' : pointerStep(key)}`;
}

function freeName(wanted: string, taken: ReadonlyMap<string, unknown>): string {
  const base = wanted.replace(/[^A-Za-z0-9]+/g, '_').slice(-40) || 'part';
  let name = base;
  for (let count = 2; taken.has(name); count++) name = `${base}_${count}`;
  return name;
}
