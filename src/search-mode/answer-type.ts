// What a script gets from an operation, as a TypeScript type.

import { redactRuleOf } from '../api-tools/call/answer-rules.js';
import type { OperationTool } from '../api-tools/operation-tool.js';
import { isJsonType, isStreamType, isTextType, isXmlType } from '../base/media-type.js';
import { ANYTHING, type Shape } from '../schema/shape.js';
import { arrayOf, typeOf } from '../schema/typescript.js';

const BYTES = '{ mimeType: string; base64: string }';
const EVENT_FIELDS = ['data', 'event', 'id', 'retry'];

export function answerType(tool: OperationTool, length: number): string {
  if (tool.settings?.select) return 'any';
  const types = answerTypes(tool, (shape) => typeOf(shape, length));
  return types.includes('any') ? 'any' : [...new Set(types)].join(' | ');
}

/** A type for each kind of answer that may come, before any `select`. */
export function answerTypes(tool: OperationTool, write: (shape: Shape) => string): string[] {
  const { api, response } = tool;
  const read = (schema: unknown) => (schema ? api.schemas.responses.read(schema) : ANYTHING);
  return [
    ...response.accept.split(', '),
    ...(response.streamType ? [response.streamType] : []),
  ].map((mediaType) => {
    if (isStreamType(mediaType))
      return arrayOf(write(eventOf(read(response.streamSchema), mediaType)));
    if (isXmlType(mediaType) && redactRuleOf(tool).length > 0)
      return write(read(response.xmlSchema));
    if (!isJsonType(mediaType) && mediaType !== '*/*')
      return isTextType(mediaType) ? 'string' : BYTES;
    const shape = read(response.schema);
    return mediaType === '*/*' && shape.keywords.format === 'binary' ? BYTES : write(shape);
  });
}

/** Documents describe a stream as one event, as a list of them, as the frame around an event's data, or as mere text. */
function eventOf(stream: Shape, mediaType: string): Shape {
  const event = stream.parts().items ?? stream;
  const fields = event.parts().properties;
  const isFrame =
    /event-stream/i.test(mediaType) &&
    [...(fields?.keys() ?? [])].every((name) => EVENT_FIELDS.includes(name));
  const data = (isFrame && fields?.get('data')) || event;
  return data.types?.includes('string') ? ANYTHING : data;
}
