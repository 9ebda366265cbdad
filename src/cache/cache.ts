// What can be made again, kept between starts. Whatever goes wrong with it costs only time.
import { hash } from 'node:crypto';
import {
  closeSync,
  fstatSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  rmSync,
  statSync,
  utimesSync,
} from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { replaceFile } from '../base/files.js';
import { ownFolder } from '../base/home.js';
import { tryParse } from '../base/json/json.js';
import { cached } from '../base/once.js';
import { BUILD } from '../base/version.js';

const MOST_BYTES = 256 * 1024 * 1024;
/** An entry ends in its checksum, and in the second at which it was written. */
const TRAILER_BYTES = 8;

export interface OpenEntry {
  length: number;
  slice(start: number, end: number): Buffer;
}

/** Gives undefined for what turns out to be unfit for keeping. */
type MakeEntry = () => string | Buffer | undefined;

export function digestOf(bytes: string | Buffer): string {
  return hash('sha256', bytes);
}

export class Cache {
  readonly #unwritten = new Map<string, MakeEntry>();
  readonly #open = new Map<string, OpenEntry & { file: number }>();

  /** An entry whose text `isUnfit`, as for holding a secret, is not written. */
  constructor(
    private readonly isUnfit: (bytes: Buffer) => boolean = () => false,
    private readonly folder = ownFolder('cache'),
    private readonly mostBytes = MOST_BYTES,
  ) {}

  /** `key` is all that went into the entry. Only its digest is stored. */
  read(key: unknown): Buffer | undefined {
    const path = this.#pathOf(key);
    try {
      const stored = readFileSync(path);
      const bytes = stored.subarray(0, -TRAILER_BYTES);
      if (bytes.length === 0 || crc32(bytes) !== stored.readUInt32LE(bytes.length))
        return undefined;
      touch(path);
      return bytes;
    } catch {
      return undefined;
    }
  }

  /** A large entry, to be read in parts. Its checksum is tried only if the file has been touched since it was written. */
  open(key: unknown): OpenEntry | undefined {
    const path = this.#pathOf(key);
    if (this.#open.has(path)) return this.#open.get(path);
    let file = -1;
    const slice = (start: number, end: number) => {
      const bytes = Buffer.allocUnsafe(end - start);
      return bytes.subarray(0, readSync(file, bytes, 0, bytes.length, start));
    };
    try {
      file = openSync(path, 'r');
      const { size, mtimeMs } = fstatSync(file);
      if (slice(size - 4, size).readUInt32LE() * 1000 === mtimeMs || this.read(key)) {
        touch(path);
        return cached(this.#open, path, () => ({ file, slice, length: size - TRAILER_BYTES }));
      }
    } catch {
      // It is not there, or too short to have a trailer.
    }
    if (file >= 0) closeSync(file);
    return undefined;
  }

  readJson<T>(key: unknown): T | undefined {
    const bytes = this.read(key);
    return bytes && (tryParse(bytes.toString()) as T | undefined);
  }

  /** The entry is made and written once the server is idle, or ends. */
  later(key: unknown, make: MakeEntry): void {
    this.#unwritten.set(this.#pathOf(key), make);
  }

  dropUnwritten(): void {
    this.#unwritten.clear();
  }

  /** Writes one entry. False when there was none left. */
  writeNext(): boolean {
    const [next] = this.#unwritten;
    if (!next) return false;
    const [path, make] = next;
    this.#unwritten.delete(path);
    try {
      const bytes = Buffer.from(make() ?? '');
      if (bytes.length === 0 || bytes.length > this.mostBytes / 2 || this.isUnfit(bytes))
        return true;
      const trailer = Buffer.alloc(TRAILER_BYTES);
      // In the past, so that any later write changes it.
      const second = Math.floor(Date.now() / 1000) - 2;
      trailer.writeUInt32LE(second, trailer.writeUInt32LE(crc32(bytes)));
      replaceFile(path, Buffer.concat([bytes, trailer]));
      utimesSync(path, new Date(), second);
      this.#prune();
    } catch {
      // A folder that cannot be written, or a file that another process has pruned.
    }
    return true;
  }

  close(): void {
    while (this.writeNext());
    for (const { file } of this.#open.values()) closeSync(file);
    this.#open.clear();
  }

  #pathOf(key: unknown): string {
    return join(this.folder, digestOf(JSON.stringify([BUILD, key])).slice(0, 40));
  }

  /** Those that were used longest ago go first. */
  #prune(): void {
    const names = readdirSync(this.folder).filter((name) => /^[\da-f]{40}(\..*\.tmp)?$/.test(name));
    const files = names
      .map((name) => join(this.folder, name))
      .map((path) => ({ path, stats: statSync(path) }));
    let room = this.mostBytes;
    for (const { path, stats } of files.sort((a, b) => b.stats.atimeMs - a.stats.atimeMs)) {
      room -= stats.size;
      if (room < 0) rmSync(path, { force: true });
    }
  }
}

/** A JSON value from the cache, or made now and kept for the next start. */
export function cachedJson<T>(cache: Cache | undefined, key: unknown, make: () => T): T {
  const known = cache?.readJson<T>(key);
  if (known) return known;
  const made = make();
  cache?.later(key, () => JSON.stringify(made));
  return made;
}

function touch(path: string): void {
  try {
    utimesSync(path, new Date(), statSync(path).mtime);
  } catch {
    // A cache that is mounted read-only still serves.
  }
}
