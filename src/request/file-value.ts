import { readFile, realpath, stat } from 'node:fs/promises';
import { basename, isAbsolute, relative, resolve, sep } from 'node:path';
import { CallError } from '../base/errors.js';
import { isObject, type JsonObject } from '../base/json/json.js';
import { mediaTypeOfFile } from '../base/media-type.js';
import { formatBytes } from '../base/wording.js';
import { noParts, objectShape, type Shape, scalarShape } from '../schema/shape.js';
import { DiskBody, LARGEST_FILE_IN_MEMORY } from './disk-body.js';
import { headerValue } from './http-request.js';

export interface Upload {
  bytes: Buffer | DiskBody;
  filename?: string;
  contentType?: string;
  /** The type that a kept file came with. It gives way to a type that the document declares. */
  keptType?: string;
}

export interface KeptFile {
  path: string;
  size: number;
  name?: string;
  mimeType?: string;
}

/** Looks among one caller's files. `awaited` is an upload that has not arrived. */
export type FindFile = (id: string) => KeptFile | 'awaited' | undefined;

/** Where a file may come from, besides the call itself. */
export interface FileSources {
  uploadDir?: string;
  findFile?: FindFile;
}

export type OfferedSources = Record<'path' | 'file', boolean>;

const SOURCES = ['text', 'base64', 'path'];
const LABELS = ['filename', 'contentType'];
/** A smaller kept file is read at once, so that a dry run and a recording can show it. */
const SMALLEST_STREAMED = 1024 * 1024;

/** On a server that keeps no files, `file` is a field like any other. */
const sourceKeys = (keepsFiles: boolean) => (keepsFiles ? [...SOURCES, 'file'] : SOURCES);

/** The schema of a binary argument. */
export function fileShape(offered: OfferedSources): Shape {
  const properties = new Map([
    ['filename', scalarShape('string')],
    ['contentType', scalarShape('string')],
    ['text', scalarShape('string', 'The content, if it is text.')],
    ['base64', scalarShape('string', 'Or the content in base64.')],
  ]);
  if (offered.file)
    properties.set(
      'file',
      scalarShape('string', 'Or the "file" of request_upload or of a download.'),
    );
  if (offered.path)
    properties.set('path', scalarShape('string', 'Or a file in the upload folder.'));
  return { ...objectShape({ properties, additionalProperties: false }, 'A file.'), name: 'File' };
}

/** The schema of a string in base64. A model cannot be trusted to encode, so it may give the file. */
export function base64Shape(offered: OfferedSources): Shape {
  const description = `In base64, or as {"text": …}${offered.file ? ' or {"file": …}' : ''}${offered.path ? ' or {"path": …}' : ''} to be encoded.`;
  return { types: ['string', 'object'], keywords: {}, description, parts: noParts };
}

/** `{ filename }` alone may be a file whose content was forgotten, or other data. */
export function isWholeFile(value: unknown, keepsFiles: boolean): value is JsonObject {
  return isFileValue(value, keepsFiles) && sourceKeys(keepsFiles).some((key) => key in value);
}

export function isFileValue(value: unknown, keepsFiles: boolean): value is JsonObject {
  if (!isObject(value)) return false;
  const keys = Object.keys(value);
  return (
    keys.length > 0 &&
    keys.every((key) => LABELS.includes(key) || sourceKeys(keepsFiles).includes(key))
  );
}

/** The bytes of `{ filename?, contentType?, text | base64 | path | file }`. `name` is for messages. */
export async function readFileValue(
  value: unknown,
  name: string,
  { uploadDir, findFile }: FileSources,
): Promise<Upload> {
  const file = isFileValue(value, !!findFile) ? value : {};
  const [source, ...others] = sourceKeys(!!findFile).filter((key) => typeof file[key] === 'string');
  if (source === undefined || others.length > 0) {
    const choices =
      (findFile ? '"file", ' : '') +
      (uploadDir ? '"text", "base64" or "path"' : '"text" or "base64"');
    throw new CallError(
      'invalid',
      `${name} is a file: give an object with exactly one of ${choices}.`,
    );
  }
  const content = String(file[source]);
  const ownName = source === 'path' ? basename(content) : undefined;
  const filename = typeof file.filename === 'string' ? file.filename : ownName;
  const contentType =
    typeof file.contentType === 'string'
      ? headerValue(file.contentType, `${name}.contentType`)
      : undefined;
  if (source === 'file') {
    const kept = await readKept(findFile?.(content), `${name}.file`);
    return { ...kept, filename: filename ?? kept.filename, contentType };
  }
  const bytes = await bytesOf(source, content, `${name}.${source}`, uploadDir);
  return { bytes, filename, contentType };
}

export function guessContentType({ contentType, keptType, filename }: Upload): string {
  return contentType ?? keptType ?? mediaTypeOfFile(filename ?? '') ?? 'application/octet-stream';
}

async function readKept(found: ReturnType<FindFile>, name: string): Promise<Upload> {
  if (typeof found !== 'object') {
    const reason = found
      ? 'has not been uploaded yet. Call again once it has arrived at its link.'
      : 'names no file of yours. It may have expired, or made room for newer ones. Get a new link with request_upload.';
    throw new CallError('invalid', `${name} ${reason}`);
  }
  const body = new DiskBody([{ path: found.path, length: found.size }]);
  return {
    bytes: found.size < SMALLEST_STREAMED ? await body.read(name) : body,
    filename: found.name,
    keptType: found.mimeType && headerValue(found.mimeType, name),
  };
}

async function bytesOf(source: string, content: string, name: string, uploadDir?: string) {
  if (source === 'text') return Buffer.from(content);
  if (source === 'path') return readUpload(content, name, uploadDir);
  const digits = content
    .replace(/^data:[^,]*;base64,/, '')
    .replace(/\s+/g, '')
    .replace(/={1,2}$/, '');
  // Node would skip what is not base64, and upload a damaged file without a word.
  if (/[^\w+/-]/.test(digits) || digits.length % 4 === 1) {
    throw new CallError('invalid', `${name} is not valid base64.`);
  }
  return Buffer.from(digits, 'base64');
}

async function readUpload(path: string, name: string, uploadDir: string | undefined) {
  if (uploadDir === undefined) {
    throw new CallError(
      'invalid',
      `${name} needs "uploadDir" in the config. Send "text" or "base64".`,
    );
  }
  // One answer for "missing" and "outside", so that it tells nothing about the rest of the disk.
  const refusal = new CallError('invalid', `${name} is not a file inside the upload folder.`);
  const [folder, file] = await Promise.all([
    realpath(uploadDir),
    realpath(resolve(uploadDir, path)),
  ]).catch(() => {
    throw refusal;
  });
  const way = relative(folder, file);
  if (way.split(sep)[0] === '..' || isAbsolute(way)) throw refusal;
  const stats = await stat(file);
  if (!stats.isFile()) throw refusal;
  if (stats.size <= LARGEST_FILE_IN_MEMORY) return readFile(file);
  throw new CallError('invalid', `${name} is larger than ${formatBytes(LARGEST_FILE_IN_MEMORY)}.`);
}
