// A body that a call may send in one of several media types.

import { isDeepStrictEqual } from 'node:util';
import { bodyAs, distinctTypes } from '../../openapi/body-types.js';
import type { RequestBody } from '../../openapi/operation.js';
import { outlineOf } from '../../schema/outline.js';
import { allowsType, alsoSaying, type Shape } from '../../schema/shape.js';
import type { Api } from '../api.js';
import type { Body } from './body-argument.js';

const OUTLINE_LENGTH = 400;

/** By media type, the default first. A type in which the config's fixed fields have no place is not offered. */
export function bodyChoices(
  body: Body,
  api: Api,
  read: (media: RequestBody) => Body,
): Map<string, Body> | undefined {
  const choices = distinctTypes(body.declared, api.document.references)
    .map((type) => [type, read(bodyAs(type, body.declared))] as const)
    .filter(([, { fixedFields = {} }]) =>
      Object.keys(body.fixedFields ?? {}).every((name) => Object.hasOwn(fixedFields, name)),
    );
  return choices.length > 1 ? new Map(choices) : undefined;
}

/** The default's shape as it is listed. It admits the values of the other types, and outlines them. */
export function listedShape({ shape, declared }: Body, choices: ReadonlyMap<string, Body>): Shape {
  const others = [...choices].filter(
    ([type, other]) =>
      type !== declared.mediaType &&
      type !== declared.jsonPatch?.mediaType &&
      !(
        isDeepStrictEqual(other.declared.schema, declared.schema) &&
        allowsType(other.shape, 'object')
      ),
  );
  if (others.length === 0) return shape;
  const all = [shape, ...others.map(([, other]) => other.shape)];
  const sentences = others.map(
    ([type, other]) => `As ${type}: ${outlineOf(other.shape, OUTLINE_LENGTH)}.`,
  );
  return {
    ...alsoSaying(shape, sentences.join(' ')),
    types: shape.types && [...new Set(all.flatMap(({ types }) => types ?? []))],
    keywords: { ...shape.keywords },
  };
}
