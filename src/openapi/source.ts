import { readFileSync, statSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { decodeText } from '../base/decode.js';
import { SetupError } from '../base/errors.js';
import { fileError } from '../base/files.js';
import { formatBytes } from '../base/wording.js';
import { DOCUMENT_LIMITS } from './limits.js';
import { parseDocument } from './parse.js';

export interface Download {
  bytes: Buffer;
  charset?: string;
  /** Where the redirects ended. */
  url: URL;
}

export type Downloader = (
  url: URL,
  options: { maxBytes: number; mayRedirectTo?: (url: URL) => boolean },
) => Promise<Download>;

export interface Source {
  value: unknown;
  /** What its relative references are relative to. */
  url: URL;
  /** The length of its text. */
  length: number;
}

export function urlOf(pathOrUrl: string): URL {
  if (!/^(https?|file):\/\//i.test(pathOrUrl)) return pathToFileURL(pathOrUrl);
  if (URL.canParse(pathOrUrl)) return new URL(pathOrUrl);
  throw new SetupError({ message: `"${pathOrUrl}" is not a valid URL.` });
}

/** A location as messages show it: a path, or a URL without what may be a credential. */
export function placeOf(url: URL): string {
  return url.protocol === 'file:' && !url.host ? fileURLToPath(url) : url.origin + url.pathname;
}

/** Reads the files and URLs of one API, within one allowance for them all. */
export class SourceReader {
  #bytes = 0;
  #files = 0;

  constructor(private readonly download: Downloader) {}

  async read(url: URL, mayRedirectTo?: (url: URL) => boolean): Promise<Source> {
    const place = placeOf(url);
    if (++this.#files > DOCUMENT_LIMITS.files) {
      const message = `The document spans more than ${DOCUMENT_LIMITS.files} files, which is the limit.`;
      throw new SetupError({ place, message });
    }
    if (url.protocol === 'file:') return this.#parse(this.#readFile(place), url);
    const maxBytes = DOCUMENT_LIMITS.bytes - this.#bytes;
    const download = await this.download(url, { maxBytes, mayRedirectTo });
    this.#count(download.bytes.length, place);
    return this.#parse(decodeText(download.bytes, download.charset), download.url);
  }

  #readFile(path: string): string {
    try {
      const stats = statSync(path);
      if (stats.isCharacterDevice()) throw new Error('it is a device. Name a file.');
      this.#count(stats.size, path);
      return decodeText(readFileSync(path));
    } catch (error) {
      throw error instanceof SetupError ? error : fileError(path, error);
    }
  }

  async #parse(text: string, url: URL): Promise<Source> {
    return { value: await parseDocument(text, placeOf(url)), url, length: text.length };
  }

  #count(bytes: number, place: string): void {
    this.#bytes += bytes;
    if (this.#bytes <= DOCUMENT_LIMITS.bytes) return;
    const message = `The document is larger than ${formatBytes(DOCUMENT_LIMITS.bytes)}, which is the limit.`;
    throw new SetupError({ place, message });
  }
}
