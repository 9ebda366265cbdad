// The one place that decides what an answer's body is: by its type, or by its content where the type is absent or vague.

import { decodeText, looksLikeText } from '../base/decode.js';
import { parseExact } from '../base/json/exact-json.js';
import { tryParse } from '../base/json/json.js';
import {
  charsetOf,
  essenceOf,
  isJsonType,
  isStreamType,
  isTextType,
  isXmlType,
  mediaTypeOfFile,
} from '../base/media-type.js';
import { once } from '../base/once.js';
import type { ResponseHeaders } from './headers.js';
import { fileNameOf } from './headers.js';

export interface Content {
  /** `stream` is a run of events or of JSON values. */
  kind: 'empty' | 'json' | 'stream' | 'xml' | 'text' | 'bytes';
  /** Empty for bytes. */
  text: string;
  /** The text came as a nameless download, so code gets its bytes. */
  isDownload?: boolean;
  /** The exact value of JSON that is short enough to parse on the main thread. It is parsed once, and shared. */
  value(): unknown;
}

/** The fields of a response that its content depends on. `content` keeps the reading. */
export interface Decodable {
  headers: ResponseHeaders;
  body: Buffer;
  content?: Content;
}

/** Parsing this much takes the main thread about ten milliseconds. */
export const LONGEST_INLINE_TEXT = 256 * 1024;

const BINARY_TYPE = /^(image|audio|video|font)\/|[/+-](pdf|g?zip|tar|protobuf|wasm)$/;
const NOT_PRINTABLE = /[^\s -~\x80-\xff](?!\[)|^%PDF-/;
const BETWEEN_VALUES = /[}\]]\s*[{[]/;
const STRING_OR_BETWEEN_VALUES = new RegExp(
  `${/"[^"\\]*(?:\\.[^"\\]*)*"/.source}|${BETWEEN_VALUES.source}`,
  'g',
);
const noValue = () => undefined;

export function contentOf(response: Decodable): Content {
  response.content ??= decode(response);
  return response.content;
}

/** The response with this JSON as its content. `body` stays as it came. */
export function withJson<Response extends Decodable>(response: Response, text: string): Response {
  const headers = { ...response.headers, 'content-type': 'application/json' };
  return { ...response, headers, content: jsonContent(text) };
}

/** Whether the type names a picture, a sound or an archive, which has no fields. */
export function isMediaFile(type: string): boolean {
  return BINARY_TYPE.test(essenceOf(type)) && !isTextType(type) && !isPackedData(type);
}

/** Whether the type has fields, in a binary form that is not read here. */
export function isPackedData(type: string): boolean {
  return /protobuf|cbor|msgpack|smile|bson|avro/.test(essenceOf(type));
}

function decode({ headers, body }: Decodable): Content {
  if (body.length === 0) return { kind: 'empty', text: '', value: noValue };
  const type = headers['content-type'] ?? '';
  const isDownload =
    essenceOf(type).endsWith('octet-stream') &&
    !isTextType(mediaTypeOfFile(fileNameOf(headers) ?? '') ?? '');
  const isText =
    isTextType(type) ||
    (!BINARY_TYPE.test(essenceOf(type)) &&
      looksLikeText(body) &&
      !(isDownload && NOT_PRINTABLE.test(body.toString('latin1', 0, 65_536))));
  if (!isText) return { kind: 'bytes', text: '', value: noValue };
  const content = textContent(decodeText(body, charsetOf(type)), type);
  content.isDownload = isDownload;
  return content;
}

function textContent(text: string, type: string): Content {
  const as = (kind: Content['kind']) => ({ kind, text, value: noValue });
  if (isStreamType(type)) return as('stream');
  const start = text.slice(0, 100).trimStart();
  if (start.startsWith('<'))
    return as(isXmlType(type) || (/^<\?xml\b/.test(start) && !/html/i.test(type)) ? 'xml' : 'text');
  const isStructured = /^[{[]/.test(start);
  if (isStructured && isRunOfValues(text)) return as('stream');
  const json = jsonContent(text);
  if (isJsonType(type)) return json;
  // Servers send JSON under any type.
  const isJson =
    isStructured &&
    (text.length > LONGEST_INLINE_TEXT
      ? /[}\]]\s*$/.test(text.slice(-100))
      : json.value() !== undefined);
  return isJson ? json : as('text');
}

function jsonContent(text: string): Content {
  const value =
    text.length > LONGEST_INLINE_TEXT ? noValue : once(() => tryParse(text, parseExact));
  return { kind: 'json', text, value };
}

/** Whether a second JSON value follows the first. Only the first is parsed, and only if one does. */
function isRunOfValues(text: string): boolean {
  if (!BETWEEN_VALUES.test(text)) return false;
  for (const { 0: token, index } of text.matchAll(STRING_OR_BETWEEN_VALUES)) {
    if (token.startsWith('"')) continue;
    return index > LONGEST_INLINE_TEXT || tryParse(text.slice(0, index + 1)) !== undefined;
  }
  return false;
}
