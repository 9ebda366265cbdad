// The answer that a document suggests for a request.

import { decodePercent } from '../base/decode.js';
import { CallError } from '../base/errors.js';
import { parseExact, stringifyExact } from '../base/json/exact-json.js';
import type { JsonObject } from '../base/json/json.js';
import { asObject, own, textOf, tryParse } from '../base/json/json.js';
import { essenceOf, isJsonType, isStreamType, isTextType, isXmlType } from '../base/media-type.js';
import { cached } from '../base/once.js';
import type { OpenApiDocument } from '../openapi/document.js';
import { examplesOf } from '../openapi/examples.js';
import { readOperations } from '../openapi/operations.js';
import type { HttpRequest } from '../request/http-request.js';
import { xmlText } from '../request/xml.js';
import { isUsablePattern } from '../schema/keywords.js';
import { SchemaReader } from '../schema/reader.js';
import type { Purpose } from '../upstream/wire.js';
import { asLastPage, asSuccess, repeating } from './adapt.js';
import { fittingExample, sampleOf } from './sample.js';

type OperationPurpose = Extract<Purpose, { kind: 'operation' }>;

export interface MockAnswer {
  status: number;
  headers: Record<string, string>;
  body: Buffer;
}

/** One transparent pixel, since a host may refuse an image that does not decode. */
const PNG =
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNkYPhfDwAChwGA60e6kgAAAABJRU5ErkJggg==';
const JOB_PATH = '/openapi-mcp-mock-job';
const ENDED_JOB = { status: 'Succeeded' };
const readers = new WeakMap<OpenApiDocument, SchemaReader>();

export function jsonAnswer(value: unknown): MockAnswer {
  const body = Buffer.from(stringifyExact(value));
  return { status: 200, headers: { 'content-type': 'application/json' }, body };
}

export function mockAnswer(request: HttpRequest, purpose: OperationPurpose): MockAnswer {
  const { operation, document } = purpose;
  if (request.target.includes(JOB_PATH)) return jsonAnswer(ENDED_JOB);
  if (request.method === operation.method) return answerOf(request, purpose, false);
  // A call's request by another method is a poll of its job.
  const read = readOperations(document, () => {}).find(
    (one) => one.method === request.method && pathValues(request, { ...purpose, operation: one }),
  );
  if (!read) return jsonAnswer(ENDED_JOB);
  return answerOf(request, { ...purpose, operation: read }, true);
}

/** The first success that the document declares, in the media type that is asked for. */
export function declaredAnswer({ operation, document }: OperationPurpose, accept = '') {
  const { references } = document;
  const responses = references.objectAt(operation.responses);
  const key = Object.keys(responses).find((one) => one.startsWith('2')) ?? 'default';
  const response = references.objectAt(responses[key]);
  const { content, schema, examples } = response;
  const produced = operation.produces?.length ? operation.produces : ['*/*'];
  const offers: [string, unknown][] =
    schema || examples
      ? produced.map((type) => [type, { schema, example: own(asObject(examples), type) }])
      : Object.entries(asObject(content));
  const [type, media] =
    offers.find(([one]) => essenceOf(one) === essenceOf(accept.split(',')[0] ?? '')) ??
    offers.find(([one]) => isJsonType(one)) ??
    offers[0] ??
    [];
  const headers = Object.keys(asObject(response.headers)).map((name) => name.toLowerCase());
  return { status: Number(key) || 200, type, media: references.objectAt(media), headers };
}

function answerOf(request: HttpRequest, purpose: OperationPurpose, isPoll: boolean): MockAnswer {
  const { document, baseUrl } = purpose;
  const { references } = document;
  const declared = declaredAnswer(purpose, request.headers.accept);
  const { status, media } = declared;
  const headers: Record<string, string> = {};
  const jobHeader = declared.headers.find((name) => /^(operation-)?location$|asyncop/.test(name));
  if (status === 202 && jobHeader)
    headers[jobHeader] =
      `${request.origin}${baseUrl?.pathname.replace(/\/$/, '') ?? ''}${JOB_PATH}`;
  if (!declared.type || status === 204 || request.method === 'HEAD')
    return { status, headers, body: Buffer.alloc(0) };

  const schema = media.itemSchema ?? media.schema;
  const shape = readerOf(document).read(schema);
  const isFile = shape.keywords.format === 'binary';
  const type = concreteType(declared.type, isFile);
  const example = fittingExample(shape, examplesOf(media, references) ?? []);
  const query = new URLSearchParams(/\?(.*)/s.exec(request.target)?.[1]);
  const page = asLastPage(example ?? sampleOf(shape), shape, query);
  const given = { ...bodyFields(request), ...pathValues(request, purpose) };
  const value = repeating(asSuccess(page, shape, isPoll), shape, given);
  const asXml = () => xmlText(value, { schema }, references);
  const body = Buffer.from(encoded(value, type, asXml));
  return { status, headers: { ...headers, 'content-type': type }, body };
}

function readerOf(document: OpenApiDocument): SchemaReader {
  const { references, isBefore31: ignoresReferenceSiblings } = document;
  const resolve = (referrer: JsonObject) =>
    withUsablePattern(references.find(references.referenceOf(referrer)));
  return cached(readers, document, () => new SchemaReader({ resolve, ignoresReferenceSiblings }));
}

/** A Shape drops a pattern with a needless escape such as `\-`, and AWS's named strings have many. */
function withUsablePattern(schema: unknown): unknown {
  const { type, pattern } = asObject(schema);
  if (type !== 'string' || typeof pattern !== 'string' || isUsablePattern(pattern)) return schema;
  const inHex = (_escape: string, sign: string) => `\\x${sign.charCodeAt(0).toString(16)}`;
  return { ...asObject(schema), pattern: pattern.replace(/\\([ -/:-@[-`{-~])/g, inHex) };
}

function concreteType(type: string, isFile: boolean): string {
  if (!type.includes('*')) return type;
  if (type.startsWith('image/')) return 'image/png';
  if (type.startsWith('text/')) return 'text/plain';
  return isFile ? 'application/octet-stream' : 'application/json';
}

function encoded(value: unknown, type: string, asXml: () => string): string | Buffer {
  const isText = typeof value === 'string';
  if (isStreamType(type)) {
    const isEvents = type.includes('event-stream');
    if (isText && (!isEvents || /^(data|event|id):/m.test(value)) && value.includes('\n'))
      return `${value}\n\n`;
    const lines = [value].flat().map((event) => stringifyExact(event));
    return lines.map((line) => (isEvents ? `data: ${line}\n\n` : `${line}\n`)).join('');
  }
  if (isJsonType(type)) return stringifyExact(value);
  if (isXmlType(type)) {
    try {
      return isText && value.trimStart().startsWith('<') ? value : asXml();
    } catch (error) {
      // A schema may have names that XML cannot hold.
      if (error instanceof CallError) return '<root/>';
      throw error;
    }
  }
  if (isTextType(type)) return textOf(value);
  return essenceOf(type) === 'image/png' ? Buffer.from(PNG, 'base64') : '\0made up\0';
}

function bodyFields({ body = '', headers }: HttpRequest): JsonObject {
  const type = headers['content-type'] ?? '';
  if (type.includes('urlencoded')) return Object.fromEntries(new URLSearchParams(String(body)));
  return isJsonType(type) ? asObject(tryParse(String(body), parseExact)) : {};
}

/** The variables that fill a whole segment, and the last also as `id`. Undefined where the path is another's. */
function pathValues({ target }: HttpRequest, { operation, baseUrl }: OperationPurpose) {
  const segmentsOf = (path: string) =>
    path
      .replace(/[?#].*/s, '')
      .split('/')
      .filter(Boolean);
  const wanted = segmentsOf(operation.template);
  const sent = segmentsOf(target).slice(segmentsOf(baseUrl?.pathname ?? '').length);
  const fits = wanted.every((one, index) => one.includes('{') || one === sent[index]);
  if (!fits || sent.length !== wanted.length) return undefined;
  const values = wanted.flatMap((one, index) => {
    const name = /^\{\+?([^{}]+)\}$/.exec(one)?.[1];
    if (!name) return [];
    const isId = index === wanted.length - 1 && /id$/i.test(name);
    return (isId ? ['id', name] : [name]).map((key) => [key, decodePercent(sent[index] ?? '')]);
  });
  return Object.fromEntries(values) as JsonObject;
}
