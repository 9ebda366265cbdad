// A large document on disk. Memory that is touched for the first time is most of the cost of reading one.

import { isAscii, isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { closeSync, fstatSync, openSync, read, readSync, type Stats } from 'node:fs';
import { promisify } from 'node:util';
import type { Cache } from '../cache/cache.js';
import { cachedJson } from '../cache/cache.js';

export const LARGE_FILE_BYTES = 256 * 1024;
const BLOCK_BYTES = 4096;
const BACKSLASH = 0x5c;

/** A file that changed less than this ago may change again with no change to its times. */
const SETTLED_MS = 2000;

/** The digest and the first two bytes, kept by the file's identity and times, as git does. For 20 MB that saves 15 ms. */
export function digestOfLarge(
  path: string,
  { dev, ino, size, mtimeMs, ctimeMs }: Stats,
  cache: Cache | undefined,
) {
  const key = ['digest', path, dev, ino, size, mtimeMs, ctimeMs];
  const isSettled = Date.now() - Math.max(mtimeMs, ctimeMs) > SETTLED_MS;
  return cachedJson(isSettled ? cache : undefined, key, () => digestInPieces(path));
}

/** In pieces, so that a start from the cache never holds the file. For 20 MB that saves about 50 ms. */
function digestInPieces(path: string) {
  const file = openSync(path, 'r');
  try {
    const piece = Buffer.allocUnsafe(LARGE_FILE_BYTES);
    const hash = createHash('sha256');
    let length = readSync(file, piece);
    const start = piece.toString('latin1', 0, 2);
    for (; length > 0; length = readSync(file, piece)) hash.update(piece.subarray(0, length));
    return { digest: hash.digest('hex'), start };
  } finally {
    closeSync(file);
  }
}

/**
 * The file as it was at `before`, behind `room` spare bytes. `readFile` goes in steps that each
 * wait for this thread, which is busy loading modules.
 */
export async function readUnchanged(path: string, before: Stats, room = 0): Promise<Buffer> {
  const file = openSync(path, 'r');
  try {
    const bytes = Buffer.allocUnsafeSlow(room + before.size);
    const { bytesRead } = await promisify(read)(file, bytes, room, before.size, 0);
    const { ino, size, ctimeMs } = fstatSync(file);
    const isSame = ino === before.ino && size === before.size && ctimeMs === before.ctimeMs;
    if (isSame && bytesRead === size) return bytes;
    throw new Error('it changed while it was read. Try again.');
  } finally {
    closeSync(file);
  }
}

/**
 * The same JSON, with an escape for each character outside ASCII, since one such character doubles the size
 * of a string. For 20 MB that saves about 100 ms. Undefined where the file is not UTF-8, or has many of them.
 */
export async function readAsAsciiJson(path: string, before: Stats): Promise<string | undefined> {
  const room = before.size >> 5;
  const bytes = await readUnchanged(path, before, room);
  let written = 0;
  for (let from = room, to = room; from < bytes.length; from = to) {
    to = Math.min(from + BLOCK_BYTES, bytes.length);
    // A block ends neither inside a character nor inside an escape.
    while ((bytes[to] ?? 0) > 0x7f || bytes[to - 1] === BACKSLASH) to++;
    const block = bytes.subarray(from, to);
    const ascii = isAscii(block) ? block : isUtf8(block) && Buffer.from(escaped(block.toString()));
    if (!ascii || written + ascii.length > to) return undefined;
    written += ascii.copy(bytes, written);
  }
  return bytes.toString('latin1', 0, written);
}

/** What follows a backslash stays as it is, so that a broken escape stays broken. */
function escaped(json: string): string {
  return json.replace(/\\.|[\u0080-\uffff]/gs, (found) =>
    found.length > 1 ? found : `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
