import { asArray, asObject, asText, isObject, type JsonObject, own } from '../base/json/json.js';
import { essenceOf, isJsonType, isTextType } from '../base/media-type.js';
import { examplesOf } from './examples.js';
import type { FieldEncoding, Media, RequestBody } from './operation.js';
import type { References } from './references.js';
import { readSerialization } from './serialization.js';

const NO_ENCODING: ReadonlyMap<string, FieldEncoding> = new Map();

/** What a model writes most reliably comes first. */
const PREFERENCE: readonly Media['kind'][] = ['json', 'form', 'multipart', 'text', 'binary'];

export function readRequestBody(value: unknown, references: References): RequestBody | undefined {
  if (!isObject(value)) return undefined;
  const content = value.content ?? (value.schema && { 'application/json': value });
  const [media, ...others] = offersOf(content, references);
  if (!media) return undefined;
  const isJson = media.kind === 'json';
  const multipart = isJson ? others.find(({ kind }) => kind === 'multipart') : undefined;
  const fileFields = multipart ? fileFieldsOf(multipart, references) : [];
  // ASP.NET offers JSON Patch on every operation, with the schema of its plain JSON.
  const isPatch = (one: Media) =>
    essenceOf(one.mediaType) === JSON_PATCH &&
    (media.mediaType.includes('merge-patch') || references.objectAt(one.schema).type === 'array');
  return Object.assign(media, {
    required: value.required === true,
    description: asText(value.description),
    otherTypes: others,
    multipart: multipart && fileFields.length > 0 ? { ...multipart, fileFields } : undefined,
    binary:
      isJson || media.kind === 'text'
        ? others.find((one) => isRawBytes(one, references))
        : undefined,
    jsonPatch:
      isJson && references.objectAt(media.schema).type !== 'array'
        ? others.find(isPatch)
        : undefined,
  });
}

/** Of the media types that a `content` map offers, the one that will be sent. */
export function chooseMedia(content: unknown, references: References): Media | undefined {
  return offersOf(content, references)[0];
}

/** The best first. */
function offersOf(content: unknown, references: References): Media[] {
  if (!isObject(content)) return [];
  const offers = Object.keys(content).map((written) => {
    const media = readMedia(written, asObject(references.follow(content[written])), references);
    return { media, rank: rankOf(media, written, references) };
  });
  return offers.sort((a, b) => a.rank - b.rank).map(({ media }) => media);
}

export const JSON_PATCH = 'application/json-patch+json';
const JSON_RANKS: Record<string, number> = {
  // As with kubectl: a plain merge patch deletes the items that a list does not repeat.
  'application/strategic-merge-patch+json': -0.6,
  'application/json': -0.5,
  'application/merge-patch+json': -0.2,
  [JSON_PATCH]: 0.2,
};

function rankOf(media: Media, written: string, references: References): number {
  // A form that has a file must go as multipart, where that is on offer.
  const carriesFile = media.kind === 'multipart' && fileFieldsOf(media, references).length > 0;
  return carriesFile
    ? 0.9
    : (own(JSON_RANKS, essenceOf(written)) ?? PREFERENCE.indexOf(media.kind));
}

function readMedia(written: string, object: JsonObject, references: References): Media {
  const { itemSchema } = object;
  const schema = object.schema ?? (itemSchema && { type: 'array', items: itemSchema });
  const mediaType = concreteType(written, () => references.objectAt(schema));
  const kind = kindOf(mediaType, () => references.objectAt(schema));
  const isRange = written.includes('*');
  const examples = examplesOf(object, references);
  return { mediaType, isRange, kind, schema, examples, encoding: readEncoding(object.encoding) };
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

export function kindOf(mediaType: string, schema: () => JsonObject): Media['kind'] {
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

function isBinary(schema: JsonObject): boolean {
  return schema.format === 'binary' || schema.type === 'file';
}

/** Protobuf, CBOR and the like are only other spellings of the data. */
export function isRawBytes({ kind, mediaType, schema }: Media, references: References): boolean {
  const { type, properties, allOf } = references.objectAt(schema);
  const isData = type === 'object' || type === 'array' || Boolean(properties ?? allOf);
  return kind === 'binary' && (!isData || essenceOf(mediaType) === 'application/octet-stream');
}

/** Since 3.1 a file has no type, and is known by its media type. */
export function fileFieldsOf({ schema, encoding }: Media, references: References): string[] {
  const top = references.objectAt(schema);
  const members = [top, ...asArray(top.allOf).map((member) => references.objectAt(member))];
  const fields = members.flatMap(({ properties }) => Object.entries(asObject(properties)));
  const isFile = (name: string, field: JsonObject) => {
    const isTypeless = !(
      field.type ??
      field.properties ??
      field.allOf ??
      field.anyOf ??
      field.oneOf
    );
    const type = encoding.get(name)?.contentType;
    const isRaw = field.contentMediaType !== undefined && field.contentEncoding === undefined;
    return isBinary(field) || isRaw || (isTypeless && type !== undefined && !isJsonType(type));
  };
  return fields.flatMap(([name, value]) => {
    const field = references.objectAt(value);
    const inner = [field.items, ...asArray(field.anyOf)]
      .filter(isObject)
      .map((one) => references.objectAt(one));
    return [field, ...inner].some((one) => isFile(name, one)) ? [name] : [];
  });
}
