import { formatKey, type KeyPath } from '../../base/errors.js';
import { isObject } from '../../base/json/json.js';
import { DiskBody } from '../../request/disk-body.js';
import type { FileSources } from '../../request/file-value.js';
import { readFileValue } from '../../request/file-value.js';
import { fieldShapes, itemShapes } from '../../schema/alternatives.js';
import { type Shape, withAlternatives } from '../../schema/shape.js';
import type { Api } from '../api.js';
import { BODY } from './argument-names.js';

/** A body in which each file that stands where the document wants base64 is encoded. */
export async function withFilesEncoded(
  body: unknown,
  shape: Shape,
  { schemas }: Api,
  sources: FileSources,
) {
  const encode = async (value: unknown, shapes: Shape[], at: KeyPath): Promise<unknown> => {
    if (Array.isArray(value)) {
      return Promise.all(
        value.map((item, index) => encode(item, itemShapes(shapes, index), [...at, index])),
      );
    }
    if (!isObject(value)) return value;
    const takers = shapes
      .flatMap(withAlternatives)
      .filter(({ types }) => types?.includes('object'));
    const isBase64 = ({ keywords }: Shape) => keywords === schemas.base64.keywords;
    if (takers.length > 0 && takers.every(isBase64)) {
      const { bytes } = await readFileValue(value, formatKey(at), sources);
      return (bytes instanceof DiskBody ? await bytes.read('a field in base64') : bytes).toString(
        'base64',
      );
    }
    const fields = Object.entries(value).map(async ([name, field]) => [
      name,
      typeof field === 'object'
        ? await encode(field, fieldShapes(shapes, value, name), [...at, name])
        : field,
    ]);
    return Object.fromEntries(await Promise.all(fields));
  };
  return encode(body, [shape], [BODY]);
}
