// How the `body` argument maps to an operation's body.

import { isXmlType } from '../../base/media-type.js';
import type { RequestBody } from '../../openapi/operation.js';
import { isWholeFile } from '../../request/file-value.js';
import { allowsType, type Shape, withExamples } from '../../schema/shape.js';
import type { Api } from '../api.js';
import { bodyShapeOf, fieldOf, mayBeEmpty, orPatchSteps } from './body-shape.js';

export interface Body {
  declared: RequestBody;
  /** Whether a value is a file, in the place of the fields or the text that are declared. */
  isFile(value: unknown): boolean;
  shape: Shape;
  /** It may be given as an object of its fields. */
  hasFields: boolean;
  isRequired: boolean;
  /** It goes out as `{}` where the model gives none. */
  isImplied: boolean;
  takesNull: boolean;
}

export const UNDECLARED_BODY: RequestBody = {
  mediaType: 'application/json',
  isRange: false,
  kind: 'json',
  schema: { type: ['object', 'array'] },
  encoding: new Map(),
  required: false,
  description: 'The document declares no body. Give one only if the API needs it.',
};

/** With `onlyFields` it takes no file and no patch steps, which could get around a rule for one of its fields. */
export function bodyOf(media: RequestBody, api: Api, onlyFields = false): Body {
  const shape = withExamples(bodyShapeOf(media, api), media.examples);
  const isXml = media.kind === 'text' && isXmlType(media.mediaType);
  const hasFields =
    media.kind === 'text'
      ? isXml && shape.types?.[0] === 'object'
      : media.kind !== 'binary' && allowsType(shape, 'object');
  const isImplied = media.required && hasFields && mayBeEmpty(shape);
  const isKnown = media.kind === 'text' || Boolean(shape.parts().properties?.size);
  const takesFile = isKnown && !onlyFields && (isXml || media.binary !== undefined);
  return {
    declared: media,
    isFile: (value) =>
      takesFile &&
      isWholeFile(value, api.files !== undefined) &&
      !Object.keys(value).some((name) => fieldOf(api.schemas.bodies.read(media.schema), name)),
    shape: media.jsonPatch && !onlyFields ? orPatchSteps(shape) : shape,
    hasFields,
    isRequired: media.required && !isImplied,
    isImplied,
    takesNull: media.kind === 'json' && shape.types?.includes('null') === true,
  };
}

export function bodyValue({ takesNull, isImplied }: Body, value: unknown): unknown {
  if (value === null && takesNull) return null;
  return value ?? (isImplied ? {} : undefined);
}
