// The arguments of `api.name(args)`, as the tool takes them.

import { BODY } from '../api-tools/arguments/argument-names.js';
import { OperationTool } from '../api-tools/operation-tool.js';
import { CallError, formatKey, type KeyPath } from '../base/errors.js';
import { parseExact, stringifyExact } from '../base/json/exact-json.js';
import {
  asObject,
  isObject,
  type JsonObject,
  mapScalars,
  mapValues,
  tryParse,
} from '../base/json/json.js';
import { essenceOf } from '../base/media-type.js';
import type { Tool } from '../registry/primitives.js';
import { isFileValue } from '../request/file-value.js';
import type { GivenValues } from '../results/given-values.js';
import { allows, fieldShapes, itemShapes } from '../schema/alternatives.js';
import { type Shape, withAlternatives } from '../schema/shape.js';

/** What the sandbox sends for a field that is undefined, as a misspelt one is, and before bytes in hex. */
const UNDEFINED = '\0undefined';
const BYTES = '\0bytes';

/** Undefined where they are no object. Throws where they would make another request than was meant. */
export function argumentsFor(tool: Tool, json: string, given: GivenValues): JsonObject | undefined {
  const isOperation = tool instanceof OperationTool;
  const marked = tryParse(isOperation ? given.withNumbersBack(json) : json, parseExact);
  if (!isObject(marked)) return undefined;
  const putting = (stand: null | undefined) =>
    asObject(mapScalars(marked, (scalar) => (scalar === UNDEFINED ? stand : scalar)));
  const hasUndefined = json.includes(JSON.stringify(UNDEFINED));
  if (hasUndefined) tool.checkFilters?.(putting(null));
  const args = hasUndefined ? asObject(parseExact(stringifyExact(putting(undefined)))) : marked;
  return asObject(withFiles(args, isOperation ? tool : undefined, given));
}

/** Bytes, and an answer that was text, in the form of a file wherever the operation takes one. */
function withFiles(args: JsonObject, tool: OperationTool | undefined, given: GivenValues): unknown {
  const { file, base64 } = tool?.api.schemas ?? {};
  const isFile = (shape: Shape) =>
    shape.parts === file?.parts || shape.keywords === base64?.keywords;

  function convert(value: unknown, shapes: Shape[], at: KeyPath): unknown {
    const takesFile = shapes.flatMap(withAlternatives).some(isFile);
    if (typeof value === 'string' && value.startsWith(BYTES)) {
      if (takesFile)
        return { base64: Buffer.from(value.slice(BYTES.length), 'hex').toString('base64') };
      throw new CallError(
        'invalid',
        `${formatKey(at)} takes no bytes. Give it text, as from btoa or TextDecoder.`,
      );
    }
    const { mimeType, ...others } = asObject(value);
    if (takesFile && isFileValue(others, tool?.api.files !== undefined))
      return { ...typed(mimeType), ...others };
    const isText = typeof value === 'string';
    const isTextBody =
      at.length === 1 &&
      at[0] === BODY &&
      shapes.length > 0 &&
      shapes.every(({ types }) => String(types) === 'string');
    const original =
      (takesFile || isTextBody) && !(isText && allows(shapes, 'string')) && given.textOf(value);
    if (original)
      return takesFile ? { ...typed(original.mimeType), text: original.text } : original.text;
    if (Array.isArray(value))
      return value.map((item, index) => convert(item, itemShapes(shapes, index), [...at, index]));
    return isObject(value)
      ? mapValues(value, (field, name) =>
          convert(field, fieldShapes(shapes, value, name), [...at, name]),
        )
      : value;
  }
  return convert(args, tool ? [tool.signature.shape] : [], []);
}

/** A type that says nothing leaves the choice to the operation. */
function typed(mimeType: unknown): JsonObject {
  const contentType = essenceOf(String(mimeType ?? ''));
  return contentType && contentType !== 'application/octet-stream' ? { contentType } : {};
}
