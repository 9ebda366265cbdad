// A tool's result as the JSON text of a script's value.

import { stringifyExact, survivesAsDouble } from '../base/json/exact-json.js';
import { asObject, tryParse } from '../base/json/json.js';
import { isJsonType, isStreamType } from '../base/media-type.js';
import type { ResponseHead } from '../registry/call.js';
import type { CallToolResult } from '../registry/primitives.js';
import { splitEvents } from '../upstream/event-splitters.js';
import type { GivenValues } from './given-values.js';

type Block = CallToolResult['content'][number];

/** Of an HTTP response. */
export function bodyOf(
  { content: [first], isError }: CallToolResult,
  { kind, type }: ResponseHead,
  given: GivenValues,
): string {
  if (kind === 'empty' || !first) return !isError && isStreamType(type) ? '[]' : 'null';
  if (first.type !== 'text') return blockValue(first, given);
  // An error starts with a line for its status.
  const text = isError ? first.text.replace(/^.*\n?/, '') : first.text;
  // Plain text stays text, since a log may start with lines of JSON.
  const json =
    kind === 'stream' && (isStreamType(type) || !type.startsWith('text/plain'))
      ? `[${splitEvents(text).map((data) => textValue(data, given))}]`
      : textValue(text, given, isJsonType(type));
  given.addText(json, { text, mimeType: type });
  return json;
}

/** Servers send JSON under any type. But the version `1.10` is no number. */
function readsAsJson(text: string, parsed: unknown): boolean {
  return (
    typeof parsed !== 'number' ||
    (survivesAsDouble(text.trim()) && Math.abs(parsed) <= Number.MAX_SAFE_INTEGER)
  );
}

/** Of a custom tool. */
export function resultValue(
  { content, structuredContent }: CallToolResult,
  given: GivenValues,
): string {
  if (structuredContent) return given.give(stringifyExact(structuredContent));
  const values = content.map((block) => blockValue(block, given));
  return values.length > 1 ? `[${values}]` : (values[0] ?? 'null');
}

function blockValue(block: Block, given: GivenValues): string {
  if (block.type === 'text') return textValue(block.text, given);
  const { mimeType, data, blob } = asObject(asObject(block).resource ?? block);
  return JSON.stringify((data ?? blob) ? { mimeType, base64: data ?? blob } : block);
}

function textValue(text: string, given: GivenValues, isJson = false): string {
  const parsed = tryParse(text);
  return parsed !== undefined && (isJson || readsAsJson(text, parsed))
    ? given.give(text)
    : JSON.stringify(text);
}
