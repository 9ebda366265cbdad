// The bytes of a link, between a client and the disk. They move no faster than the slower side.

import { open } from 'node:fs/promises';
import { codeOf } from '../base/errors.js';
import { essenceOf } from '../base/media-type.js';
import { diskFaultOf, type PartFile } from '../base/part-file.js';
import type { KeptFile } from '../request/file-value.js';
import { encodeStrictly } from '../request/styles.js';
import { type FilePlace, NoRoomError } from '../results/download-file.js';
import { Refusal } from '../transport/http/refusal.js';
import { type ConnInfo, whenClosed } from '../transport/http/route.js';
import { fileNameOf } from '../upstream/headers.js';
import { LINK_HEADERS } from './pages.js';

/** A client that moves no byte for this long is cut off. */
const STALL_MS = 60_000;
const CHUNK_BYTES = 64 * 1024;
const LONGEST_NAME = 200;
const MEDIA_TYPE = /^[\w.+-]{1,100}\/[\w.+-]{1,100}$/;
/** Types that a browser could run, also where another page includes the link. */
const ACTIVE_TYPE = /html|[/+]xml$|xsl|script|css|wasm|^multipart/;
/** What clients send when they were told no type. */
const DEFAULT_TYPE = /^application\/(octet-stream|x-www-form-urlencoded)$/;

export const alreadyUploaded = () =>
  new Refusal(409, 'invalid', 'This link has its file already. Ask for a new link for another.');

/** Undefined where the file has just been removed. */
export async function sendFile(
  { path, size, name = 'download', mimeType = '' }: KeptFile,
  { method }: Request,
  { outlet }: ConnInfo,
): Promise<Response | undefined> {
  const isInert = MEDIA_TYPE.test(mimeType) && !ACTIVE_TYPE.test(mimeType);
  const headers = {
    ...LINK_HEADERS,
    'content-type': isInert ? mimeType : 'application/octet-stream',
    'content-length': String(size),
    'content-disposition': `attachment; filename="${name.replace(/[^\w.-]/g, '_')}"; filename*=UTF-8''${encodeStrictly(name)}`,
    'content-security-policy': "default-src 'none'; sandbox",
  };
  if (method === 'HEAD') return new Response(null, { headers });
  const file = await open(path).catch(() => undefined);
  if (!file) return undefined;
  const stall = setTimeout(() => outlet.destroy(), STALL_MS).unref();
  whenClosed(outlet, () => {
    clearTimeout(stall);
    file.close().catch(() => {});
  });
  const body = new ReadableStream<Uint8Array>({
    async pull(queue) {
      stall.refresh();
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(CHUNK_BYTES));
      if (bytesRead > 0) queue.enqueue(buffer.subarray(0, bytesRead));
      else queue.close();
    },
  });
  return new Response(body, { headers });
}

/** Stores a PUT's body, or throws a `Refusal` and leaves nothing. */
export async function receiveFile(place: FilePlace, request: Request, info: ConnInfo) {
  const { headers } = request;
  const type = essenceOf(headers.get('content-type') ?? '');
  if (type === 'multipart/form-data')
    throw new Refusal(415, 'invalid', 'Send the file itself as the body, and no form.');
  const mimeType = MEDIA_TYPE.test(type) && !DEFAULT_TYPE.test(type) ? type : undefined;
  const name = fileNameOf({ 'content-disposition': headers.get('content-disposition') ?? '' })
    ?.replace(/^.*[/\\]|[\p{Cc}\p{Bidi_Control}]/gsu, '')
    .slice(-LONGEST_NAME)
    .toWellFormed()
    .replace(/^\.+$/, '');
  const length = headers.get('content-length');
  let part: PartFile | undefined;
  try {
    place.checkRoom?.(0, Number(length));
    part = place.open();
    for await (const chunk of chunksOf(request, info)) {
      place.checkRoom?.(part.size, chunk.length);
      part.write(chunk);
    }
    if (length !== null && part.size !== Number(length)) throw brokeOff();
    part.close();
    const { size, link } = place.keep(part, name || undefined, mimeType);
    return { file: link?.file, size, expires: link?.expires };
  } catch (error) {
    if (error instanceof Refusal) throw error;
    if (error instanceof NoRoomError)
      throw new Refusal(413, 'too-large', `The file ${error.message}.`);
    if (codeOf(error) === 'EEXIST') throw alreadyUploaded();
    const message = `The server cannot store the file (${diskFaultOf(error)}). Try again later.`;
    throw new Refusal(507, 'error', message);
  } finally {
    part?.discard();
  }
}

async function* chunksOf(
  request: Request,
  { earlierBody, outlet }: ConnInfo,
): AsyncGenerator<Uint8Array> {
  if (earlierBody instanceof Uint8Array) return yield earlierBody;
  if (earlierBody !== undefined || request.bodyUsed)
    throw new Refusal(500, 'error', 'The app has read the body. Keep its parsers off file links.');
  // The stream is never cancelled: some frameworks would hang up, and lose the refusal on its way.
  const reader = request.body?.getReader();
  const stall = setTimeout(() => outlet.destroy(), STALL_MS).unref();
  // This rejects the read that waits, which a framework's stream may not do.
  whenClosed(outlet, () => reader?.releaseLock());
  try {
    while (reader) {
      const { done, value } = await reader.read();
      if (done) return;
      stall.refresh();
      yield value;
    }
  } catch {
    throw brokeOff();
  } finally {
    clearTimeout(stall);
  }
}

function brokeOff(): Refusal {
  return new Refusal(400, 'cancelled', 'The upload broke off, and nothing was kept. Try again.');
}
