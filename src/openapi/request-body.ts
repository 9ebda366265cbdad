import { asObject, asText, isObject, type JsonObject } from '../base/json.js';
import { essenceOf, isJsonType, isTextType } from '../base/media-type.js';
import type { FieldEncoding, Media, RequestBody } from './operation.js';
import type { References } from './references.js';
import { readSerialization } from './serialization.js';

const NO_ENCODING: ReadonlyMap<string, FieldEncoding> = new Map();

/** What a model writes most reliably comes first. */
const PREFERENCE: readonly Media['kind'][] = ['json', 'form', 'multipart', 'text', 'binary'];

export function readRequestBody(value: unknown, references: References): RequestBody | undefined {
  if (!isObject(value)) return undefined;
  const content = value.content ?? (value.schema && { 'application/json': value });
  const media = chooseMedia(content, references);
  if (!media) return undefined;
  return Object.assign(media, {
    required: value.required === true,
    description: asText(value.description),
  });
}

/** Of the media types that a `content` map offers, the one that will be sent. */
export function chooseMedia(content: unknown, references: References): Media | undefined {
  if (!isObject(content)) return undefined;
  let best: { media: Media; rank: number } | undefined;
  for (const written in content) {
    const media = readMedia(written, asObject(references.follow(content[written])), references);
    const rank = rankOf(media, written, references);
    if (!best || rank < best.rank) best = { media, rank };
  }
  return best?.media;
}

function rankOf(media: Media, written: string, references: References): number {
  // A form that has a file must go as multipart, where that is on offer.
  const carriesFile = media.kind === 'multipart' && hasBinaryField(media.schema, references);
  const rank = carriesFile ? 0.9 : PREFERENCE.indexOf(media.kind);
  return essenceOf(written) === 'application/json' ? rank - 0.5 : rank;
}

function readMedia(written: string, object: JsonObject, references: References): Media {
  const { itemSchema } = object;
  const schema = object.schema ?? (itemSchema && { type: 'array', items: itemSchema });
  const mediaType = concreteType(written, () => topOf(schema, references));
  const kind = kindOf(mediaType, () => topOf(schema, references));
  const isRange = written.includes('*');
  return { mediaType, isRange, kind, schema, encoding: readEncoding(object.encoding) };
}

/** A range, such as `text/*`, cannot be sent, and neither can a list or a stray word. */
function concreteType(written: string, schema: () => JsonObject): string {
  const first = written
    .replace(/[^ -~]/g, '')
    .replace(/^([^;,]*),.*/, '$1')
    .trim();
  const essence = essenceOf(first);
  if (/^[\w.+-]+\/[\w.+-]+$/.test(essence)) return first;
  if (essence === 'text/*') return 'text/plain';
  if (essence === 'multipart/*') return 'multipart/form-data';
  const mayBeJson = !/^(image|audio|video)\//.test(essence) && !isBinary(schema());
  if (essence.endsWith('xml')) return 'application/xml';
  return mayBeJson ? 'application/json' : 'application/octet-stream';
}

function kindOf(mediaType: string, schema: () => JsonObject): Media['kind'] {
  const essence = essenceOf(mediaType);
  if (isJsonType(essence)) return 'json';
  if (essence === 'application/x-www-form-urlencoded') return 'form';
  if (isBinary(schema())) return 'binary';
  if (essence.startsWith('multipart/')) return 'multipart';
  return isTextType(essence) ? 'text' : 'binary';
}

function readEncoding(encoding: unknown): ReadonlyMap<string, FieldEncoding> {
  if (!isObject(encoding)) return NO_ENCODING;
  const fields = Object.entries(encoding).map(([name, value]): [string, FieldEncoding] => {
    const field = asObject(value);
    const hasStyle = (field.style ?? field.explode ?? field.allowReserved) !== undefined;
    const serialization = hasStyle ? readSerialization(field, 'query') : undefined;
    return [name, { contentType: asText(field.contentType), serialization }];
  });
  return new Map(fields);
}

/** A schema's own keywords. A broken reference is reported when the schema is read in full. */
function topOf(schema: unknown, references: References): JsonObject {
  try {
    return asObject(references.follow(schema));
  } catch {
    return {};
  }
}

function isBinary(schema: JsonObject): boolean {
  return schema.format === 'binary' || schema.type === 'file';
}

function hasBinaryField(schema: unknown, references: References): boolean {
  return Object.values(asObject(topOf(schema, references).properties)).some((value) => {
    const field = topOf(value, references);
    return isBinary(field) || isBinary(topOf(field.items, references));
  });
}
