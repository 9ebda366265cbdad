import { decodePercent } from '../base/decode.js';
import { asArray, asObject, isObject, type JsonObject } from '../base/json/json.js';
import { pointerSteps, valueAt } from '../base/json/pointer.js';
import { once } from '../base/once.js';
import {
  type Draft,
  draftOf,
  hasSubschemas,
  mergeDrafts,
  onlyDescribes,
  withEnumInPlace,
  withoutConstraints,
  withTighterBounds,
} from './draft.js';
import { fitValuesToTypes, misfitsOf } from './keywords.js';
import {
  ANYTHING,
  describedAs,
  type JsonType,
  noParts,
  type Parts,
  type Shape,
  withExamples,
} from './shape.js';
import { withSubtypeFields } from './subtype-fields.js';

export interface ReaderOptions {
  /** The target of a schema's `$ref`, or undefined where there is none. */
  resolve(referrer: JsonObject): unknown;
  /** As in Swagger 2.0 and OpenAPI 3.0. */
  ignoresReferenceSiblings?: boolean;
  /** Leaves out `readOnly` properties, which a request does not carry. */
  forRequests?: boolean;
  /** Stands in for each binary string. */
  binary?: Shape;
  /** Stands in for each string in base64. */
  base64?: Shape;
  subtypesOf?(base: JsonObject): [value: string, schema: unknown][];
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

  /** Generators give `user_id` the title "User Id", which tells nothing. */
  readNamed(schema: unknown, name: string): Shape {
    const { draft, shape } = this.#reading(schema);
    const letters = (text: string) => text.toLowerCase().replace(/[\s_-]/g, '');
    const isEcho =
      draft.title === shape.description && draft.title && letters(draft.title) === letters(name);
    return isEcho ? { ...shape, description: undefined } : shape;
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
    if (schema.format === 'int-or-string' || schema['x-kubernetes-int-or-string'] === true)
      own.types = ['integer', 'string'];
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
      if (description === only.shape.description && !own.readOnly && !own.examples) {
        return { draft: only.draft, shape: only.shape };
      }
      return {
        draft: {
          ...only.draft,
          description: described,
          title,
          readOnly,
          examples: own.examples ?? only.draft.examples,
        },
        shape: withExamples(describedAs(only.shape, description, readOnly), own.examples),
      };
    }
    const draft = only ? [...members.map((member) => member.draft), own].reduce(mergeDrafts) : own;
    draft.base =
      own.base ??
      members.find(
        (member, index) => member.draft.base && !asObject(asArray(schema.allOf)[index]).$ref,
      )?.draft.base;
    return { draft, shape: this.#finish(draft.keywords.enum ? withEnumInPlace(draft) : draft) };
  }

  #follow(referrer: JsonObject, reference: string): Reading {
    const reading = this.#reading(this.options.resolve(referrer));
    if (reading !== UNKNOWN) reading.shape.name ??= /[^/]+$/.exec(reference)?.[0];
    return reading;
  }

  #finish(draft: Draft): Shape {
    const { readOnly } = draft;
    let { description = draft.title } = draft;
    const { binary, base64 } = this.options;
    if (binary && isBinary(draft.keywords)) return describedAs(binary, description, readOnly);
    if (base64 && isBase64(draft)) {
      return describedAs(
        base64,
        [description, base64.description].filter(Boolean).join(' '),
        readOnly,
      );
    }
    const keywords = Object.assign({}, draft.keywords);
    const declared = typesOf(draft);
    const misfits = misfitsOf(keywords, declared);
    const types = misfits.length > 0 && declared ? [...declared, 'string' as const] : declared;
    // As where .NET lists the names of an integer enum. The API then takes numbers too.
    if (misfits.length > 0 && misfits.length === asArray(keywords.enum).length) {
      description = `${description ?? ''} One of: ${misfits.join(', ')}.`.trim();
      delete keywords.enum;
    }
    fitValuesToTypes(keywords, types);
    const parts = hasSubschemas(draft) ? once(() => this.#partsOf(draft)) : noParts;
    return {
      types,
      keywords,
      description,
      examples: draft.examples,
      enumSchema: draft.enumSchema,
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
    const subtypes = draft.base ? (this.options.subtypesOf?.(draft.base) ?? []) : [];
    return {
      properties:
        draft.base && subtypes.length > 0
          ? withSubtypeFields(
              properties ?? new Map(),
              draft.base,
              subtypes.map(([value, schema]) => [
                value,
                this.#fieldsOf(this.#reading(schema).draft),
              ]),
            )
          : properties,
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
    for (const [name, schema] of schemas) shapes.set(name, this.readNamed(schema, name));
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

function isBase64({ types, keywords: { format, contentEncoding } }: Draft): boolean {
  return types?.includes('string') === true && (format === 'byte' || contentEncoding === 'base64');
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
