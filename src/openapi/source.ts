import { readFileSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { decodeText } from '../base/decode.js';
import { messageOf, SetupError, type Warn } from '../base/errors.js';
import { type Downloader, decodeFile, fileError, placeOf } from '../base/files.js';
import { formatBytes } from '../base/wording.js';
import type { Cache } from '../cache/cache.js';
import { digestOf } from '../cache/cache.js';
import { digestOfLarge, LARGE_FILE_BYTES, readAsAsciiJson, readUnchanged } from './large-file.js';
import { DOCUMENT_LIMITS } from './limits.js';
import { parseDocument, parseJson } from './parse.js';

export interface Source {
  value: unknown;
  /** What its relative references are relative to. */
  url: URL;
  /** Its size in bytes. */
  length: number;
}

/** A file that has been read, and is parsed only if the cache does not have it. */
export interface Fetched extends Omit<Source, 'value'> {
  digest: string;
  parse(): Promise<Source>;
}

interface ReadOptions {
  mayRedirectTo?: (url: URL) => boolean;
}

/** What a file or a URL holds, unpacked. */
interface Content {
  digest: string;
  length: number;
  bytes(): Buffer | Promise<Buffer>;
  /** A faster way to the text, for a large file that looks like JSON. */
  asJson?(): Promise<string | undefined>;
}

export function urlOf(pathOrUrl: string): URL {
  if (!/^(https?|file):\/\//i.test(pathOrUrl)) return pathToFileURL(pathOrUrl);
  if (URL.canParse(pathOrUrl)) return new URL(pathOrUrl);
  throw new SetupError({ message: `"${pathOrUrl}" is not a valid URL.` });
}

/** The document that an HTML page or a script carries, as JSON text. */
export async function documentInPage(text: string, url: URL): Promise<string | undefined> {
  const isPage = /^\s*</.test(text) || url.pathname.endsWith('.js');
  return isPage ? (await import('./embedded.js')).embeddedDocument(text) : undefined;
}

/** Reads the files and URLs of one API, within one allowance for them all. */
export class SourceReader {
  /** The digest of each file that was asked for, by URL. Empty for one that could not be read. */
  readonly digests = new Map<string, string>();
  #bytes = 0;
  #files = 0;

  constructor(
    private readonly download: Downloader,
    private readonly warn: Warn,
    private readonly onFile?: (path: string) => void,
    private readonly cache?: Cache,
  ) {}

  async read(url: URL, options?: ReadOptions): Promise<Source> {
    return (await this.fetch(url, options)).parse();
  }

  async fetch(url: URL, { mayRedirectTo }: ReadOptions = {}): Promise<Fetched> {
    this.digests.set(url.href, '');
    const place = placeOf(url);
    if (++this.#files > DOCUMENT_LIMITS.files) {
      const message = `The document spans more than ${DOCUMENT_LIMITS.files} files, which is the limit.`;
      throw new SetupError({ place, message });
    }
    const maxBytes = DOCUMENT_LIMITS.bytes - this.#bytes;
    const downloaded =
      url.protocol === 'file:' ? undefined : await this.download(url, { maxBytes, mayRedirectTo });
    const { charset, url: end = url } = downloaded ?? {};
    const content = downloaded ? this.#unpack(downloaded.bytes, place) : this.#openFile(place);
    this.#checkRoom(content.length, place);
    this.#bytes += content.length;
    const digest = `${content.digest} ${charset} ${placeOf(end)}`;
    this.digests.set(url.href, digest);
    const source = { url: end, length: content.length };
    const parse = async () => {
      const json = await content.asJson?.();
      const value = json && parseJson(json);
      if (value) return { ...source, value };
      const bytes = await content.bytes();
      const text = charset ? decodeText(bytes, charset) : decodeFile(bytes, place, this.warn);
      const document = (await documentInPage(text, end)) ?? text;
      return { ...source, value: await parseDocument(document, placeOf(end)) };
    };
    return { ...source, digest, parse };
  }

  #openFile(path: string): Content {
    this.onFile?.(path);
    const fail = (error: unknown): never => {
      throw error instanceof SetupError ? error : fileError(path, error);
    };
    try {
      const stats = statSync(path);
      if (stats.isCharacterDevice()) throw new Error('it is a device. Name a file.');
      this.#checkRoom(stats.size, path);
      const large =
        stats.size > LARGE_FILE_BYTES ? digestOfLarge(path, stats, this.cache) : undefined;
      if (!large || isGzip(Buffer.from(large.start, 'latin1')))
        return this.#unpack(readFileSync(path), path);
      const asJson = () => readAsAsciiJson(path, stats).catch(fail);
      return {
        digest: large.digest,
        length: stats.size,
        bytes: () => readUnchanged(path, stats).catch(fail),
        asJson: large.start.includes('{') ? asJson : undefined,
      };
    } catch (error) {
      return fail(error);
    }
  }

  #unpack(stored: Buffer, place: string): Content {
    const room = DOCUMENT_LIMITS.bytes - this.#bytes;
    const bytes = isGzip(stored) ? gunzip(stored, room, place) : stored;
    return { digest: digestOf(bytes), length: bytes.length, bytes: () => bytes };
  }

  #checkRoom(bytes: number, place: string): void {
    if (this.#bytes + bytes <= DOCUMENT_LIMITS.bytes) return;
    const message = `The document is larger than ${formatBytes(DOCUMENT_LIMITS.bytes)}, which is the limit.`;
    throw new SetupError({ place, message });
  }
}

function isGzip(bytes: Buffer): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

function gunzip(bytes: Buffer, maxOutputLength: number, place: string): Buffer {
  try {
    return process.getBuiltinModule('node:zlib').gunzipSync(bytes, { maxOutputLength });
  } catch (error) {
    const message = `It is gzip, but cannot be unpacked to at most ${formatBytes(DOCUMENT_LIMITS.bytes)}: ${messageOf(error)}.`;
    throw new SetupError({ place, message });
  }
}
