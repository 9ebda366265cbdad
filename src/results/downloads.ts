// Answers that become files in `downloadDir`, or behind links.

import { decodePercent } from '../base/decode.js';
import type { CallError } from '../base/errors.js';
import { essenceOf, isStreamType, isTextType } from '../base/media-type.js';
import { formatBytes } from '../base/wording.js';
import type { Call } from '../registry/call.js';
import { UnusableAnswerError } from '../upstream/faults.js';
import { fileNameOf } from '../upstream/headers.js';
import type { BodyReceiver, HttpResponse, SavedFile } from '../upstream/http-response.js';
import { DownloadFile, type FilePlace } from './download-file.js';

/** In base64 this stays under the 10 MiB at which SDK clients drop a message. */
export const LARGEST_BINARY = 6 * 1024 * 1024;

/** A larger file is saved, where a host can open it. */
export const LARGEST_INLINE_FILE = 32 * 1024;

export interface DownloadLimits {
  /** Of an answer in memory. */
  maxBytes: number;
  downloadBytes: number;
}

/** The files of one call. */
export class Downloads {
  #unfinished: DownloadFile | undefined;

  /** Whether the result goes to a model that can get at the files: by a link, or on this machine. */
  readonly reachesModel: boolean;

  constructor(
    private readonly place: FilePlace,
    private readonly call: Call,
    private readonly limits: DownloadLimits,
  ) {
    this.reachesModel = call.depth === 0 && Boolean(place.isLinked || call.context.isLocal);
  }

  /** Saves what is in memory. `type` is set where the bytes are not of the answer's own type, and `field` where they stood in one. */
  async save(
    response: HttpResponse,
    bytes: Buffer,
    type?: string,
    field?: string,
  ): Promise<SavedFile> {
    const name = await nameFor(response, type, field);
    const file = this.#open(response);
    file.write(bytes);
    return file.keep(name, type ?? mimeTypeOf(response));
  }

  /** Holds a body in memory while a result could take it, and writes a larger one to disk as it comes. */
  readonly receiverFor = (head: HttpResponse): BodyReceiver | undefined => {
    const type = head.headers['content-type'] ?? '';
    if (head.status >= 300 || isStreamType(type)) return undefined;
    const { maxBytes, downloadBytes } = this.limits;
    const isText = isTextType(type);
    if (isText && downloadBytes <= maxBytes) return undefined;
    const inMemory = isText ? maxBytes : Math.min(LARGEST_BINARY, maxBytes);
    return async (body) => {
      const chunks: Buffer[] = [];
      let size = 0;
      let file: DownloadFile | undefined;
      try {
        for await (const chunk of body) {
          size += chunk.length;
          if (size > downloadBytes) throw tooLarge(head, downloadBytes);
          chunks.push(chunk);
          if (size <= inMemory) continue;
          file ??= this.#open(head);
          for (const held of chunks.splice(0)) file.write(held);
        }
        if (!file) return { body: Buffer.concat(chunks) };
        return { body: Buffer.alloc(0), saved: file.keep(await nameFor(head), mimeTypeOf(head)) };
      } finally {
        file?.discard();
      }
    };
  };

  /** A call that has timed out or was cancelled ends before its download has noticed. */
  end(): void {
    this.#unfinished?.discard();
  }

  #open(response: HttpResponse): DownloadFile {
    this.#unfinished = new DownloadFile(this.place, this.call.secrets, successOf(response));
    return this.#unfinished;
  }
}

export function mimeTypeOf({ headers }: HttpResponse): string {
  return essenceOf(headers['content-type'] ?? '') || 'application/octet-stream';
}

/** A saved file as the model reads of it, in JSON. A link's path stays on the server. */
export function describeFile({ path, size, link }: SavedFile, mimeType: string): string {
  if (!link) return JSON.stringify({ path, mimeType, size });
  return JSON.stringify({ url: link.url, file: link.file, mimeType, size, expires: link.expires });
}

function successOf({ request, status }: HttpResponse): string {
  return request.isWrite
    ? `The write went out and succeeded (HTTP ${status}), so do not send it again`
    : `The call succeeded (HTTP ${status})`;
}

function tooLarge(head: HttpResponse, most: number): CallError {
  return new UnusableAnswerError(
    `${successOf(head)}, but its answer is larger than ${formatBytes(most)} (limits.downloadBytes), and is not saved.`,
  );
}

/** The name that the API offers, or else the end of the path with the extension of the type. */
async function nameFor(response: HttpResponse, type?: string, field?: string): Promise<string> {
  const offered = field ?? fileNameOf(response.headers);
  if (offered && !type) return offered;
  const { extension, lookup } = await import('mime-types');
  const essence = essenceOf(type ?? response.headers['content-type'] ?? '');
  const name = offered ?? decodePercent(response.request.target.replace(/\/*(\?.*)?$/s, ''));
  const named = name.includes('.') && lookup(name);
  const ending = extension(essence) || /\+(json|xml|zip)$/.exec(essence)?.[1];
  const isTold = named === essence || (named && essence.endsWith('octet-stream'));
  return ending && !isTold ? `${name || '/download'}.${ending}` : name;
}
