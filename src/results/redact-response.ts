// `redact` applied to a whole response. A long body is redacted by a worker.

import { decodeText } from '../base/decode.js';
import { REDACTED } from '../base/secrets/secrets.js';
import type { Call } from '../registry/call.js';
import { contentOf, isPackedData, LONGEST_INLINE_TEXT } from '../upstream/content.js';
import type { HttpResponse } from '../upstream/http-response.js';
import type { RedactRule } from '../upstream/redact.js';
import { redactHeaders, redactText } from '../upstream/redact.js';
import { loadWorkers } from './offload.js';

const WITHHELD = `${REDACTED} The body is withheld: it may hold a field that the server's config redacts, and cannot be read as JSON.`;

/** XML should have been read as JSON by now, or it is treated as any other text. */
export async function redactResponse(
  response: HttpResponse,
  rule: RedactRule,
  call: Pick<Call, 'context' | 'signal'>,
): Promise<HttpResponse> {
  const type = response.headers['content-type'] ?? '';
  const content = contentOf(response);
  const isBytes = content.kind === 'bytes';
  // JSON may come under any type, or with a byte in it that no text has.
  const looksLikeData =
    isBytes && /^\s*(\{\s*"|\[\s*[{"]|<[?a-z])/i.test(response.body.toString('latin1', 0, 100));
  const given = looksLikeData ? decodeText(response.body) : content.text;
  const isStream = content.kind === 'stream';
  const redact = async () =>
    given.length > LONGEST_INLINE_TEXT
      ? (await loadWorkers()).runInWorker(call, 'redactText', given, rule, isStream)
      : redactText(given, rule, isStream);
  // The request has been made, so a worker's failure must not hide its status.
  const body = isBytes && isPackedData(type) ? undefined : await redact().catch(() => undefined);
  const { headers, values } = redactHeaders(response.headers, rule, body?.values ?? '');
  const redacted = { original: response, values };
  // The `body` of JSON may still be the XML that it was read from, so it is always written anew.
  if (body?.text === given && content.kind !== 'json') return { ...response, headers, redacted };
  const newType =
    body?.text === undefined ? 'text/plain' : type.replace(/(?<=charset=)[^;]*/i, 'utf-8');
  return {
    ...response,
    headers: { ...headers, 'content-type': newType },
    body: Buffer.from(body?.text ?? WITHHELD),
    content: undefined,
    redacted,
  };
}
