// What a list of alternative shapes lets a value, a field or an item be.

import type { JsonObject } from '../base/json/json.js';
import { matchesText } from './patterns.js';
import { ANYTHING, allowsType, type JsonType, type Parts, type Shape } from './shape.js';

export function allows(shapes: readonly Shape[], type: JsonType): boolean {
  return shapes.some((shape) => allowsType(shape, type));
}

export function allowsText(shape: Shape, text: string): boolean {
  const choices = shape.keywords.enum;
  if (shape.types?.includes('string') === false) return false;
  if (Array.isArray(choices) && !choices.includes(text)) return false;
  return shape.parts().anyOf?.some((alternative) => allowsText(alternative, text)) ?? true;
}

/** `formats` are those that count as refusing it. */
export function allowsEmptyText(shape: Shape, formats: RegExp | undefined): boolean {
  const { minLength = 0, format, pattern } = shape.keywords;
  if (!allowsText(shape, '') || Number(minLength) > 0 || formats?.test(String(format)))
    return false;
  if (typeof pattern === 'string' && !matchesText(pattern, '')) return false;
  return shape.parts().anyOf?.some((alternative) => allowsEmptyText(alternative, formats)) ?? true;
}

export function itemShapes(shapes: readonly Shape[], index: number): Shape[] {
  return innerShapes(
    shapes,
    (shape) => allowsType(shape, 'array'),
    ({ prefixItems, items }) => [prefixItems?.[index] ?? items ?? []].flat(),
  );
}

export function fieldShapes(shapes: readonly Shape[], object: JsonObject, name: string): Shape[] {
  return innerShapes(
    shapes,
    (shape) => mayBeMeant(shape, object),
    ({ properties, patternProperties, additionalProperties: others }) => {
      const named = properties?.get(name);
      if (named) return [named];
      // No pattern is run here. Any of them may apply, or none.
      if (patternProperties)
        return [...patternProperties.values(), ...(others === false ? [] : [others ?? ANYTHING])];
      return others ? [others] : [];
    },
  );
}

/** An alternative that says nothing of the inner value lets it be anything. */
function innerShapes(
  shapes: readonly Shape[],
  isCandidate: (shape: Shape) => boolean,
  innerOf: (parts: Parts) => Shape[],
): Shape[] {
  const candidates = shapes.length > 1 ? shapes.filter(isCandidate) : shapes;
  return (candidates.length > 0 ? candidates : shapes).flatMap((shape) => {
    const parts = shape.parts();
    const own = innerOf(parts);
    if (own.length > 0) return own;
    return parts.anyOf ? innerShapes(parts.anyOf, isCandidate, innerOf) : [ANYTHING];
  });
}

/** False where the object's own fields rule the alternative out, whatever is mended in them. */
export function mayBeMeant(shape: Shape, object: JsonObject): boolean {
  if (!allowsType(shape, 'object')) return false;
  const { properties, required = [], additionalProperties, patternProperties } = shape.parts();
  const isClosed = additionalProperties === false && !patternProperties;
  const suits = ([name, value]: [string, unknown]) => {
    const field = properties?.get(name);
    if (value === null || value === '') return true;
    if (!field) return !isClosed;
    const choices = field.keywords.enum;
    return (
      !Array.isArray(choices) ||
      typeof value === 'object' ||
      choices.some((one) => String(one) === String(value))
    );
  };
  return (
    required.every((name) => Object.hasOwn(object, name)) && Object.entries(object).every(suits)
  );
}
