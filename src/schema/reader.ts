import { decodePercent } from '../base/decode.js';
import { asArray, isObject, type JsonObject } from '../base/json.js';
import { once } from '../base/once.js';
import { pointerSteps, valueAt } from '../base/pointer.js';
import {
  type Draft,
  draftOf,
  hasSubschemas,
  mergeDrafts,
  onlyDescribes,
  withoutConstraints,
  withTighterBounds,
} from './draft.js';
import { fitValuesToTypes } from './keywords.js';
import { ANYTHING, describedAs, type JsonType, noParts, type Parts, type Shape } from './shape.js';

export interface ReaderOptions {
  /** The target of a schema's `$ref`, or undefined where there is none. */
  resolve(referrer: JsonObject): unknown;
  /** As in Swagger 2.0 and OpenAPI 3.0. */
  ignoresReferenceSiblings?: boolean;
  /** Leaves out `readOnly` properties, which a request does not carry. */
  forRequests?: boolean;
  /** Stands in for each binary string. */
  binary?: Shape;
}

interface Reading {
  draft: Draft;
  shape: Shape;
}

const LONGEST_REFERENCE_CHAIN = 200;
const UNKNOWN: Reading = { draft: draftOf({}), shape: ANYTHING };
const NULL_SCHEMA = { type: 'null' };

/** Reads the schemas of one document as Shapes, each once. */
export class SchemaReader {
  readonly #readings = new Map<JsonObject, Reading>();
  readonly #underway = new Set<JsonObject>();

  constructor(private readonly options: ReaderOptions) {}

  read(schema: unknown): Shape {
    return this.#reading(schema).shape;
  }

  #reading(schema: unknown): Reading {
    // `name: string`, in place of `name: { type: string }`, has one sensible reading.
    if (typeof schema === 'string') return this.#reading({ type: schema });
    if (!isObject(schema)) return UNKNOWN;
    const known = this.#readings.get(schema);
    if (known) return known;
    if (this.#underway.has(schema) || this.#underway.size > LONGEST_REFERENCE_CHAIN) return UNKNOWN;
    this.#underway.add(schema);
    const reading = this.#combine(schema);
    this.#underway.delete(schema);
    if (schema.required === true) reading.shape = { ...reading.shape, requiredInParent: true };
    this.#readings.set(schema, reading);
    return reading;
  }

  #combine(schema: JsonObject): Reading {
    let own = draftOf(schema);
    if (schema.type === 'file') own.keywords.format = 'binary';
    const members = asArray(schema.allOf).map((member) => this.#reading(member));
    if (typeof schema.$ref === 'string') {
      const target = this.#follow(schema, schema.$ref);
      members.unshift(target);
      if (target !== UNKNOWN && !onlyDescribes(own)) {
        const adapt = this.options.ignoresReferenceSiblings
          ? withoutConstraints
          : withTighterBounds;
        own = adapt(own, target.draft);
      }
    }

    const [only] = members;
    if (only && members.length === 1 && onlyDescribes(own)) {
      const described = own.description ?? only.draft.description;
      const title = own.title ?? only.draft.title;
      const description = described ?? title ?? only.shape.description;
      const readOnly = own.readOnly || only.draft.readOnly;
      if (description === only.shape.description && !own.readOnly) {
        return { draft: only.draft, shape: only.shape };
      }
      return {
        draft: { ...only.draft, description: described, title, readOnly },
        shape: describedAs(only.shape, description, readOnly),
      };
    }
    const draft = only ? [...members.map((member) => member.draft), own].reduce(mergeDrafts) : own;
    return { draft, shape: this.#finish(draft) };
  }

  #follow(referrer: JsonObject, reference: string): Reading {
    const reading = this.#reading(this.options.resolve(referrer));
    if (reading !== UNKNOWN) reading.shape.name ??= /[^/]+$/.exec(reference)?.[0];
    return reading;
  }

  #finish(draft: Draft): Shape {
    const { description = draft.title, readOnly } = draft;
    const { binary } = this.options;
    if (binary && isBinary(draft.keywords)) {
      return describedAs(binary, description, readOnly);
    }
    const types = typesOf(draft);
    const keywords = Object.assign({}, draft.keywords);
    fitValuesToTypes(keywords, types);
    const parts = hasSubschemas(draft) ? once(() => this.#partsOf(draft)) : noParts;
    return {
      types,
      keywords,
      description,
      name: undefined,
      readOnly,
      requiredInParent: undefined,
      parts,
    };
  }

  #partsOf(draft: Draft): Parts {
    const { items, additionalProperties: others } = draft;
    const { properties, required, isWhole } = this.#fieldsOf(draft);
    // Only a list of fields that is complete can close the object.
    const isClosed = others === false && isWhole && !draft.anyOf;
    return {
      properties,
      required: required.length > 0 ? required : undefined,
      patternProperties: this.#readEach(draft.patternProperties),
      additionalProperties: isObject(others) ? this.read(others) : isClosed ? false : undefined,
      prefixItems: draft.prefixItems?.length
        ? draft.prefixItems.map((item) => this.read(item))
        : undefined,
      items: items === undefined ? undefined : this.read(items),
      anyOf: this.#alternativesOf(draft),
    };
  }

  #fieldsOf(draft: Draft) {
    const properties = this.#readEach(draft.properties);
    const required = new Set(draft.required);
    let isWhole = draft.required.every((name) => properties?.has(name));
    for (const [name, shape] of properties ?? []) {
      if (shape.requiredInParent) required.add(name);
      const isUnwanted = shape.readOnly && this.options.forRequests;
      if (!isUnwanted && draft.properties?.get(name) !== false) continue;
      properties?.delete(name);
      required.delete(name);
      isWhole = false;
    }
    return { properties, required: [...required], isWhole };
  }

  #readEach(schemas: Map<string, unknown> | undefined): Map<string, Shape> | undefined {
    if (!schemas) return undefined;
    const shapes = new Map<string, Shape>();
    for (const [name, schema] of schemas) shapes.set(name, this.read(schema));
    return shapes;
  }

  #alternativesOf(draft: Draft): Shape[] | undefined {
    const { anyOf, nullable } = draft;
    if (!anyOf || this.#isOwnAlternative(draft)) return undefined;
    return (nullable ? [...anyOf, NULL_SCHEMA] : anyOf).map((schema) => this.read(schema));
  }

  /**
   * A Cat that extends `Pet: oneOf [Cat, Dog]` inherits itself as an alternative. A validator
   * would go round that for ever, and it says nothing about a Cat.
   */
  #isOwnAlternative({ anyOf, keywords }: Draft): boolean {
    const reached = new Set(anyOf);
    for (const schema of reached) {
      const { draft } = this.#reading(schema);
      if (draft.keywords === keywords) return true;
      for (const inner of draft.anyOf ?? []) reached.add(inner);
    }
    return false;
  }
}

/** The shape of a schema that refers only to its own parts. */
export function shapeOf(schema: JsonObject): Shape {
  const resolve = ({ $ref }: JsonObject) =>
    valueAt(schema, pointerSteps(decodePercent(String($ref))));
  return new SchemaReader({ resolve }).read(schema);
}

function isBinary({ format, contentMediaType, contentEncoding }: JsonObject): boolean {
  return format === 'binary' || (contentMediaType !== undefined && contentEncoding === undefined);
}

function typesOf(draft: Draft): readonly JsonType[] | undefined {
  const types = draft.types ?? impliedTypes(draft);
  return types && draft.nullable && !types.includes('null') ? [...types, 'null'] : types;
}

function impliedTypes(draft: Draft): JsonType[] | undefined {
  if (draft.anyOf) return undefined;
  if (draft.properties || isObject(draft.additionalProperties)) return ['object'];
  return draft.items === undefined ? undefined : ['array'];
}
