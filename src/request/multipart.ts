import { randomUUID } from 'node:crypto';
import { CallError } from '../base/errors.js';
import { stringifyExact } from '../base/json/exact-json.js';
import { isObject, textOf } from '../base/json/json.js';
import { essenceOf, isJsonType } from '../base/media-type.js';
import type { FieldEncoding, Media } from '../openapi/operation.js';
import type { DiskBody } from './disk-body.js';
import { joinBody } from './disk-body.js';
import type { FileSources } from './file-value.js';
import { guessContentType, isFileValue, readFileValue } from './file-value.js';
import { toPairs, verbatim } from './styles.js';

export interface MultipartOptions {
  sources: FileSources;
  /** Whether a field's schema lets it hold a file. */
  mayBeFile(field: string): boolean;
}

interface Part {
  name: string;
  content: string | Buffer | DiskBody;
  filename?: string;
  contentType?: string;
}

export async function encodeMultipart(media: Media, value: unknown, options: MultipartOptions) {
  if (!isObject(value)) throw new CallError('invalid', 'body must be an object of form fields.');
  const boundary = `openapi-mcp-${randomUUID()}`;
  const chunks: Part['content'][] = [];
  for (const [name, field] of Object.entries(value)) {
    for (const part of await partsOf(name, field, media.encoding.get(name) ?? {}, options)) {
      chunks.push(`--${boundary}\r\n${headOf(part)}\r\n`, part.content, '\r\n');
    }
  }
  chunks.push(`--${boundary}--\r\n`);
  return {
    contentType: `${essenceOf(media.mediaType)}; boundary=${boundary}`,
    body: joinBody(chunks),
  };
}

async function partsOf(
  name: string,
  value: unknown,
  encoding: FieldEncoding,
  options: MultipartOptions,
) {
  const items = [value].flat();
  // A range or a list of types says what is allowed, not what this is.
  const declared = /[*,]/.test(encoding.contentType ?? '') ? undefined : encoding.contentType;
  if (
    options.mayBeFile(name) &&
    items.some((item) => isFileValue(item, !!options.sources.findFile))
  ) {
    return Promise.all(items.map((item) => filePart(name, item, declared, options.sources)));
  }
  if (encoding.serialization) {
    const pairs = toPairs(name, value, encoding.serialization, verbatim);
    return pairs.map(([key, content]): Part => ({ name: key, content }));
  }
  if (declared && isJsonType(declared)) {
    return [{ name, content: stringifyExact(value), contentType: declared }];
  }
  return items.map((item): Part => {
    const isStructured = isObject(item) || Array.isArray(item);
    return {
      name,
      content: textOf(item),
      contentType: isStructured ? 'application/json' : declared,
    };
  });
}

async function filePart(
  name: string,
  value: unknown,
  declared: string | undefined,
  sources: FileSources,
): Promise<Part> {
  const file = await readFileValue(value, `body.${name}`, sources);
  const contentType = guessContentType({ ...file, contentType: file.contentType ?? declared });
  // Many servers take a part for a file only if it has a file name.
  return { name, content: file.bytes, filename: file.filename ?? name, contentType };
}

function headOf({ name, filename, contentType }: Part): string {
  const named = filename === undefined ? '' : `; filename=${quote(filename)}`;
  const typed = contentType === undefined ? '' : `Content-Type: ${contentType}\r\n`;
  return `Content-Disposition: form-data; name=${quote(name)}${named}\r\n${typed}`;
}

/** Escapes as browsers do, so that a name cannot end its header. */
function quote(text: string): string {
  return `"${text.replace(/["\\\r\n]/g, encodeURIComponent)}"`;
}
