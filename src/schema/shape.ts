import type { JsonObject } from '../base/json/json.js';

export type JsonType = 'null' | 'boolean' | 'integer' | 'number' | 'string' | 'array' | 'object';

/**
 * A schema of any dialect, with its references followed and its `allOf` merged. Shapes form a
 * graph that may have cycles, and is read only as far as it is walked.
 */
export interface Shape {
  /** Absent where any type will do. */
  types?: readonly JsonType[];
  /**
   * The 2020-12 keywords that hold no schema. Shapes that differ only in their description share
   * this object, so it also serves as their identity.
   */
  keywords: JsonObject;
  description?: string;
  /** The document's examples, unchecked, the nearest first. `exampleOf` chooses among them. */
  examples?: readonly unknown[];
  /** The schema in which its `enum` is written, which may say what the values mean. */
  enumSchema?: JsonObject;
  /** The last step of the reference that led here. */
  name?: string;
  readOnly?: boolean;
  /** `required: true` stood on the property itself, as in draft 3. */
  requiredInParent?: boolean;
  parts: () => Parts;
}

/** The shapes inside a shape. */
export interface Parts {
  properties?: ReadonlyMap<string, Shape>;
  required?: readonly string[];
  patternProperties?: ReadonlyMap<string, Shape>;
  additionalProperties?: Shape | false;
  prefixItems?: readonly Shape[];
  items?: Shape;
  anyOf?: readonly Shape[];
}

export const NO_PARTS: Parts = {};
export const noParts = (): Parts => NO_PARTS;

export const ANYTHING: Shape = { keywords: {}, parts: noParts };

export function scalarShape(type: JsonType, description?: string): Shape {
  return { types: [type], keywords: {}, description, parts: noParts };
}

export function objectShape(parts: Parts, description?: string): Shape {
  return { types: ['object'], keywords: {}, description, parts: () => parts };
}

/** The same shape in other words. */
export function describedAs(
  shape: Shape,
  description: string | undefined,
  readOnly = shape.readOnly,
): Shape {
  const { types, keywords, examples, enumSchema, name, requiredInParent, parts } = shape;
  return {
    types,
    keywords,
    description: description ?? shape.description,
    examples,
    enumSchema,
    name,
    readOnly,
    requiredInParent,
    parts,
  };
}

/** The same shape, with examples that come before its own. */
export function withExamples(shape: Shape, examples: readonly unknown[] | undefined): Shape {
  return examples ? { ...shape, examples: [...examples, ...(shape.examples ?? [])] } : shape;
}

export function alsoSaying(shape: Shape, sentence: string): Shape {
  return describedAs(shape, [shape.description, sentence].filter(Boolean).join(' '));
}

/** A shape with all that it offers as alternatives, at any depth. */
export function withAlternatives(shape: Shape): Shape[] {
  const found = new Set([shape]);
  for (const member of found) {
    for (const alternative of member.parts().anyOf ?? []) found.add(alternative);
  }
  return [...found];
}

export function allowsType(shape: Shape, type: JsonType): boolean {
  if (shape.types && !shape.types.includes(type)) return false;
  return shape.parts().anyOf?.some((alternative) => allowsType(alternative, type)) ?? true;
}
