// The media types that a body can be sent as, beside its default.

import { isDeepStrictEqual } from 'node:util';
import { essenceOf } from '../base/media-type.js';
import type { Media, RequestBody } from './operation.js';
import type { References } from './references.js';
import { isRawBytes, JSON_PATCH, kindOf } from './request-body.js';

/** Types that say how data is written, and not what it means. */
const SPELLING = /\/(x-)?(json|xml|yaml|www-form-urlencoded|form-data|octet-stream)$/;

/** The declared types that differ in meaning, the default first. Empty where there is no choice. */
export function distinctTypes(body: RequestBody, references: References): string[] {
  const isList = ({ schema }: Media) => references.objectAt(schema).type === 'array';
  const isUsable = (media: Media) => {
    // ASP.NET offers JSON Patch on every operation, with the schema of its plain JSON.
    if (essenceOf(media.mediaType) === JSON_PATCH)
      return body.jsonPatch || (isList(media) && !isDeepStrictEqual(media.schema, body.schema));
    // A file brings its own type, and a value with a file in it chooses multipart.
    if (media.kind === 'binary') return body.kind !== 'binary' && isRawBytes(media, references);
    return !(media.kind === 'multipart' && body.multipart);
  };
  const isAlike = (a: Media, b: Media) =>
    essenceOf(a.mediaType) === essenceOf(b.mediaType) ||
    ([a, b].every(({ mediaType }) => SPELLING.test(essenceOf(mediaType))) &&
      (!a.schema || !b.schema || isDeepStrictEqual(a.schema, b.schema)));
  const distinct: Media[] = [body];
  for (const media of body.payload ? [] : (body.otherTypes ?? []))
    if (isUsable(media) && !distinct.some((one) => isAlike(one, media))) distinct.push(media);
  return distinct.length > 1 ? distinct.map(({ mediaType }) => mediaType) : [];
}

/** The body in this type alone. A type that is not declared takes the default's schema. */
export function bodyAs(mediaType: string, body: RequestBody | undefined): RequestBody {
  const isWanted = (media: Media) => essenceOf(media.mediaType) === essenceOf(mediaType);
  const declared = body && [body, ...(body.otherTypes ?? [])].find(isWanted);
  const { schema, encoding, xmlRoot } =
    declared ?? (body?.kind === 'binary' ? undefined : body) ?? {};
  return {
    mediaType,
    isRange: false,
    kind: declared?.kind ?? kindOf(mediaType, () => ({})),
    schema,
    encoding: encoding ?? new Map(),
    xmlRoot,
    required: body?.required ?? false,
    description: body?.description,
    headerFields: body?.headerFields,
    payload: body?.payload,
    isChosen: true,
  };
}
