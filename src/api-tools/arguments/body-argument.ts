// How the `body` argument maps to an operation's body.

import { CallError } from '../../base/errors.js';
import { asObject, isObject, type JsonObject } from '../../base/json/json.js';
import { isXmlType } from '../../base/media-type.js';
import type { RequestBody } from '../../openapi/operation.js';
import { isWholeFile } from '../../request/file-value.js';
import { foldCase } from '../../request/path-segments.js';
import { allowsType, type Shape, withExamples } from '../../schema/shape.js';
import type { Api } from '../api.js';
import { BODY } from './argument-names.js';
import { asConfigured } from './as-configured.js';
import { bodyShapeOf, fieldOf, mayBeEmpty, orPatchSteps, withoutFields } from './body-shape.js';

export interface Body {
  declared: RequestBody;
  /** Whether a value is a file, in the place of the fields or the text that are declared. */
  isFile(value: unknown): boolean;
  shape: Shape;
  fixedFields?: JsonObject;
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

/** A free-form body takes the fixed values that no parameter has `taken`. */
export function bodyOf(media: RequestBody, api: Api, values: JsonObject, taken: string[]): Body {
  const whole = withExamples(bodyShapeOf(media, api), media.examples);
  const hasFields = media.kind !== 'binary' && media.kind !== 'text' && allowsType(whole, 'object');
  const isXml = media.kind === 'text' && isXmlType(media.mediaType);
  const isFreeForm = !whole.parts().properties && !whole.parts().anyOf;
  const fields = Object.entries(values).filter(
    ([name]) => hasFields && (isFreeForm ? !taken.includes(name) : fieldOf(whole, name)),
  );
  const shape =
    fields.length > 0
      ? withoutFields(
          whole,
          fields.map(([name]) => name),
        )
      : whole;
  const isImplied =
    media.required && (hasFields || (isXml && shape.types?.[0] === 'object')) && mayBeEmpty(shape);
  const isKnown = media.kind === 'text' || Boolean(whole.parts().properties?.size);
  const takesFile = isKnown && fields.length === 0 && (isXml || media.binary !== undefined);
  return {
    declared: media,
    isFile: (value) =>
      takesFile &&
      isWholeFile(value) &&
      !Object.keys(value).some((name) => fieldOf(api.schemas.bodies.read(media.schema), name)),
    // Patch steps could undo a fixed field.
    shape: media.jsonPatch && fields.length === 0 ? orPatchSteps(shape) : shape,
    fixedFields:
      fields.length > 0
        ? asObject(asConfigured(Object.fromEntries(fields), whole, BODY))
        : undefined,
    isRequired: media.required && !isImplied,
    isImplied,
    takesNull: media.kind === 'json' && whole.types?.includes('null') === true,
  };
}

export function bodyValue(
  { shape, fixedFields, takesNull, isImplied }: Body,
  value: unknown,
): unknown {
  if (fixedFields && (isObject(value) || (value ?? null) === null)) {
    // Go and ASP.NET ignore the case of a name, and take its last value.
    const taken = Object.keys(fixedFields).map(foldCase);
    const own = Object.entries(asObject(value)).filter(
      ([name]) => !taken.includes(foldCase(name)) || fieldOf(shape, name),
    );
    return { ...Object.fromEntries(own), ...fixedFields };
  }
  if (fixedFields)
    throw new CallError(
      'invalid',
      "body must be an object, since the server's config sets fields of it.",
    );
  if (value === null && takesNull) return null;
  return value ?? (isImplied ? {} : undefined);
}
