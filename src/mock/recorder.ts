// `test --record`: hands on each exchange with an API as an entry that is safe to store.
// undici's SnapshotAgent lies below decompression and `redact`, stores each body in base64 beside a time, and writes no HAR.

import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { CallError, codeOf, messageOf } from '../base/errors.js';
import { namesSecret } from '../base/secrets/secret-signs.js';
import type { HttpRequest } from '../request/http-request.js';
import { isTransientStatus } from '../upstream/faults.js';
import type { HttpResponse } from '../upstream/http-response.js';
import type { Interceptor, Purpose, Redaction, SendOptions } from '../upstream/wire.js';
import { recordedRequest } from './recorded-request.js';
import type { Entry } from './recording-file.js';
import { storedBody } from './recording-file.js';
import { MARK, Masks } from './recording-masks.js';

/** Headers of the connection, and those that differ at each request. */
const UNKEPT_HEADER =
  /^(set-cookie2?|date|age|expires|via|connection|keep-alive|(transfer|content)-encoding|server-timing|cf-ray|audit-id|x-runtime|report-to|reporting-endpoints|x-amz-(id-2|cf-id))$|(request|correlation|trace)-?(id|parent)|rate-?limit|(response|process|service)-time/;

export interface Recorded {
  id: string;
  entry: Entry;
  /** An earlier answer that made the call sign in again. A replay has no sign-in, and goes straight to this one. */
  replaces?: string;
}

export function recorder(keep: (recorded: Recorded) => void): Interceptor {
  const masks = new Masks();
  const refusals = new WeakMap<Purpose, { id: string; request: string }>();

  async function record(
    request: HttpRequest,
    options: SendOptions,
    answer?: HttpResponse,
    error?: unknown,
  ) {
    const { purpose, secrets, redaction } = options;
    if (!purpose) return;
    masks.learn(request, secrets, answer?.cookies);
    const entry: Entry = {
      request: recordedRequest(request, masks, redaction?.rule),
      response: await recordedAnswer(
        answer ?? { status: 0, headers: {}, body: Buffer.alloc(0), request },
        masks,
        redaction,
      ),
      ...originOf(purpose, masks),
    };
    if (error !== undefined) {
      const failure = error instanceof CallError ? error.failure : undefined;
      entry._error = { message: masks.text(messageOf(error)), code: codeOf(error), failure };
    }
    const [id, sent, refusal] = [
      randomUUID(),
      JSON.stringify(entry.request),
      refusals.get(purpose),
    ];
    const { status } = entry.response;
    if (status >= 300 && status < 500 && !isTransientStatus(status))
      refusals.set(purpose, { id, request: sent });
    keep({ id, entry, replaces: refusal?.request === sent ? refusal.id : undefined });
  }

  return {
    wrap: (inner) => ({
      warm: async () => inner.warm?.(),
      close: () => inner.close(),
      async send(request, options, stop) {
        const answer = await inner.send(request, options, stop).catch(async (error: unknown) => {
          await record(
            request,
            options,
            (await options.watcher?.salvage?.(error))?.response,
            error,
          );
          throw error;
        });
        const body = answer.saved ? await readFile(answer.saved.path) : answer.body;
        await record(request, options, { ...answer, body }, undefined);
        return answer;
      },
    }),
  };
}

export function originOf(purpose: Purpose, masks: Masks): Pick<Entry, '_baseUrl' | '_documentOf'> {
  if (purpose.kind === 'document') return { _documentOf: purpose.api ?? '' };
  const base = purpose.kind === 'operation' ? purpose.baseUrl : undefined;
  return { _baseUrl: base && base.origin + masks.text(base.pathname) };
}

async function recordedAnswer(
  answer: HttpResponse,
  masks: Masks,
  redaction?: Redaction,
): Promise<Entry['response']> {
  const { status, headers, body } = redaction
    ? masks.numbered(await redaction.apply(answer))
    : answer;
  const names = Object.keys(headers)
    .filter((name) => !UNKEPT_HEADER.test(name))
    .sort();
  const kept = names.map((name) => {
    const value = headers[name] ?? '';
    // A header that is named as a token may be a cursor.
    const isSecret = value && namesSecret(name) && !MARK.test(value);
    return { name, value: isSecret ? masks.markFor(value) : masks.text(value) };
  });
  const bytes = masks.bytes(body);
  const length = kept.find(({ name }) => name === 'content-length');
  if (length && bytes.length > 0) length.value = String(bytes.length);
  const mimeType = masks.text(headers['content-type'] ?? '');
  return { status, headers: kept, content: { size: bytes.length, mimeType, ...storedBody(bytes) } };
}
