import { essenceOf } from '../base/media-type.js';
import { once } from '../base/once.js';
import type { RequestBody } from '../openapi/operation.js';
import { outlineOf } from '../schema/outline.js';
import {
  allowsType,
  describedAs,
  type Shape,
  scalarShape,
  withAlternatives,
} from '../schema/shape.js';
import { isJsonLines } from '../upstream/media.js';
import type { ApiSchemas } from './api-schemas.js';

const OUTLINE_LENGTH = 1500;

/** What the `body` argument looks like. */
export function bodyShapeOf(body: RequestBody, schemas: ApiSchemas): Shape {
  if (body.kind === 'binary') {
    const type = body.isRange ? '' : ` (${essenceOf(body.mediaType)})`;
    return describedAs(schemas.file, body.description ?? `A file${type}.`);
  }
  const declared = (body.kind === 'multipart' ? schemas.uploads : schemas.requests).read(
    body.schema,
  );
  const shape = describedAs(declared, body.description);
  if (body.kind === 'json') return shape;
  if (body.kind === 'text') return textShape(body, shape);
  if (body.kind === 'form' && shape.types) return shape;
  return allowsType(shape, 'object')
    ? { ...shape, types: ['object'] }
    : { ...shape, types: ['object'], keywords: {}, parts: () => ({}) };
}

/** XML and the like are written by the model. The schema then only tells it what goes in. */
function textShape(body: RequestBody, shape: Shape): Shape {
  const isStructured = allowsType(shape, 'object') || allowsType(shape, 'array');
  if (!isStructured || (isJsonLines(body) && shape.types?.includes('array'))) return shape;
  const outline = outlineOf(shape, OUTLINE_LENGTH);
  const root = shape.name ? `${shape.name} ` : '';
  const structure = /\w:/.test(outline) ? `Its structure: ${root}${outline}` : undefined;
  const sentences = [
    shape.description,
    `The body as ${essenceOf(body.mediaType)} text.`,
    structure,
  ];
  return scalarShape('string', sentences.filter(Boolean).join('\n'));
}

export function fieldOf(body: Shape, name: string): Shape | undefined {
  return withAlternatives(body).flatMap((member) => member.parts().properties?.get(name) ?? [])[0];
}

/** The body without the fields that the config fixes, in each of its alternatives. */
export function withoutFields(body: Shape, names: readonly string[]): Shape {
  const parts = once(() => {
    const { properties, required, anyOf, ...others } = body.parts();
    const needed = required?.filter((name) => !names.includes(name));
    return {
      ...others,
      properties: properties && new Map([...properties].filter(([name]) => !names.includes(name))),
      required: needed?.length ? needed : undefined,
      anyOf: anyOf?.map((alternative) => withoutFields(alternative, names)),
    };
  });
  return { ...body, keywords: { ...body.keywords }, parts };
}

/** Whether `{}` is a whole body. */
export function mayBeEmpty(body: Shape): boolean {
  const { required, anyOf } = body.parts();
  const isObject = body.types ? body.types.includes('object') : true;
  if (!isObject || required || Number(body.keywords.minProperties) > 0) return false;
  return anyOf?.some(mayBeEmpty) ?? true;
}

/** A multipart field may hold a file if its schema says so, or says nothing. */
export function mayHoldFile(body: Shape, name: string, file: Shape): boolean {
  const field = fieldOf(body, name) ?? (body.parts().additionalProperties || undefined);
  if (!field) return true;
  const items = withAlternatives(field).flatMap((member) => member.parts().items ?? []);
  return [field, ...items]
    .flatMap(withAlternatives)
    .some((shape) => shape.keywords === file.keywords || !(shape.types || shape.parts().anyOf));
}
