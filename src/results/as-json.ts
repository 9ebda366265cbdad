import { messageOf } from '../base/errors.js';
import type { XmlLayout } from '../openapi/xml-layout.js';
import type { Call } from '../registry/call.js';
import { contentOf, LONGEST_INLINE_TEXT, withJson } from '../upstream/content.js';
import type { HttpResponse } from '../upstream/http-response.js';
import { loadWorkers } from './offload.js';

/** An XML answer as JSON. Any other stays as it is, and so does one that cannot be read, which `onFault` is told. */
export async function asJsonResponse(
  response: HttpResponse,
  layout: () => XmlLayout,
  call: Call,
  onFault?: (reason: string) => void,
): Promise<HttpResponse> {
  const { kind, text } = contentOf(response);
  if (kind !== 'xml') return response;
  try {
    const json =
      text.length > LONGEST_INLINE_TEXT
        ? await (await loadWorkers()).runInWorker(call, 'xmlAsJson', text, layout())
        : (await import('./xml-as-json.js')).xmlAsJson(text, layout());
    return withJson(response, json);
  } catch (error) {
    onFault?.(messageOf(error).split('\n', 1)[0] ?? '');
    return response;
  }
}
