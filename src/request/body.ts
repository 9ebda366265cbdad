// A request's body, in the type that its value needs.

import { CallError } from '../base/errors.js';
import { parseExact } from '../base/json/exact-json.js';
import { asObject, isEmpty, isObject, own, tryParse } from '../base/json/json.js';
import { isXmlType } from '../base/media-type.js';
import { shorten } from '../base/wording.js';
import type { Media, RequestBody } from '../openapi/operation.js';
import type { References } from '../openapi/references.js';
import { guessContentType, readFileValue } from './file-value.js';
import { headersOfMap } from './header-maps.js';
import type { HttpRequest } from './http-request.js';
import { contentText } from './media.js';
import { encodeMultipart, type MultipartOptions } from './multipart.js';
import { type ReservedName, refuseReserved } from './reserved-names.js';
import { toPairs, verbatim } from './styles.js';
import { xmlText } from './xml.js';

export interface GivenBody {
  declared: RequestBody;
  value: unknown;
  /** The value is a file, in the place of the fields or the text that are declared. */
  isFile: boolean;
}

export interface BodyOptions extends MultipartOptions {
  references: References;
  reserved: readonly ReservedName[];
}

interface Encoded {
  contentType?: string;
  body?: HttpRequest['body'];
}

export async function encodeBody({ declared, value, isFile }: GivenBody, options: BodyOptions) {
  const { headerFields = [] } = declared;
  const headers: Record<string, string> = {};
  for (const name of headerFields)
    Object.assign(headers, headersOfMap(name, asObject(value)[name] ?? {}, `body.${name}`));
  const rest =
    headerFields.length > 0 && isObject(value)
      ? Object.fromEntries(Object.entries(value).filter(([name]) => !headerFields.includes(name)))
      : value;
  const { contentType, body } = isFile
    ? await encodeAs(
        {
          ...(declared.binary ?? declared),
          isRange: declared.binary?.isRange ?? declared.payload?.isRaw ?? false,
          kind: 'binary',
        },
        value,
        options,
      )
    : await encodeFields(declared, rest, options);
  return { headers: contentType ? { ...headers, 'content-type': contentType } : headers, body };
}

async function encodeFields(
  declared: RequestBody,
  value: unknown,
  options: BodyOptions,
): Promise<Encoded> {
  const { payload, headerFields } = declared;
  if (headerFields?.length && isObject(value) && isEmpty(value)) return {};
  if (!payload || !isObject(value)) return encodeAs(mediaFor(declared, value), value, options);
  const stray = Object.keys(value).find((name) => name !== payload.name);
  if (stray)
    throw new CallError(
      'invalid',
      `body.${shorten(stray, 100)} would not be sent. The content goes in body.${payload.name}.`,
    );
  const content = own(value, payload.name) ?? undefined;
  if (content === undefined) return {};
  if (!payload.isRaw) return encodeAs({ ...declared, schema: payload.schema }, content, options);
  const file = typeof content === 'string' ? { text: content } : content;
  return encodeAs(
    { ...declared, kind: 'binary', isRange: isXmlType(declared.mediaType) },
    file,
    options,
  );
}

function checkFields({ encoding }: Media, body: unknown, all: readonly ReservedName[]): void {
  const reserved = all.filter((one) => one.in !== 'cookie');
  for (const [name, value] of reserved.length > 0 ? Object.entries(asObject(body)) : []) {
    if (reserved.some((one) => one.in === 'body' && one.name === name)) continue;
    const { serialization } = encoding.get(name) ?? {};
    const pairs = serialization ? toPairs(name, value, serialization, verbatim) : [[name]];
    refuseReserved(
      `body.${name}`,
      undefined,
      pairs.map(([key]) => key),
      reserved,
    );
  }
}

/** Of the types that the document offers, the one that this value needs. */
function mediaFor(body: RequestBody, value: unknown): Media {
  if (Array.isArray(value)) return body.jsonPatch ?? body;
  const { multipart } = body;
  const hasFile = (name: string) => [asObject(value)[name]].flat().some(isObject);
  return multipart?.fileFields.some(hasFile) ? multipart : body;
}

async function encodeAs(media: Media, given: unknown, options: BodyOptions): Promise<Encoded> {
  if (media.kind === 'text' && isXmlType(media.mediaType)) {
    // Some hosts send an object as its JSON text.
    const value =
      typeof given === 'string' && /^\s*[{[]/.test(given) ? tryParse(given, parseExact) : given;
    if (isObject(value) || Array.isArray(value)) {
      return { contentType: media.mediaType, body: xmlText(value, media, options.references) };
    }
  }
  if (media.kind === 'form' || media.kind === 'multipart')
    checkFields(media, given, options.reserved);
  if (media.kind === 'multipart') return encodeMultipart(media, given, options);
  if (media.kind !== 'binary') {
    return { contentType: media.mediaType, body: contentText(media, given) };
  }
  const file = await readFileValue(given, 'body', options.sources);

  const contentType = media.isRange
    ? guessContentType(file)
    : (file.contentType ?? media.mediaType);
  return { contentType, body: file.bytes };
}
