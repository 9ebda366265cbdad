// A body that a call may send in one of several media types.

import { isDeepStrictEqual } from 'node:util';
import { bodyAs, distinctTypes } from '../../openapi/body-types.js';
import { outlineOf } from '../../schema/outline.js';
import { allowsType, alsoSaying, type Shape } from '../../schema/shape.js';
import type { Api } from '../api.js';
import type { Body } from './body-argument.js';
import { bodyOf } from './body-argument.js';
import { fieldOf } from './body-shape.js';
import { declaredFields } from './curation/curated-shape.js';

const OUTLINE_LENGTH = 400;

/** By media type, the default first. `ruled` are the fields that the config has rules for: a type with no place for them is not offered. */
export function bodyChoices(
  body: Body,
  api: Api,
  ruled: readonly string[],
): Map<string, Body> | undefined {
  const hasPlace = ({ hasFields, shape }: Body, name: string) =>
    hasFields && (fieldOf(shape, name) ?? declaredFields(shape).size === 0);
  const choices = distinctTypes(body.declared, api.document.references)
    .map((type) => [type, bodyOf(bodyAs(type, body.declared), api, ruled.length > 0)] as const)
    .filter(([, one]) => ruled.every((name) => hasPlace(one, name)));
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
