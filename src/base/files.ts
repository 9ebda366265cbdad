import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { decodeText, lineOfForeignText } from './decode.js';
import { codeOf, type KeyPath, messageOf, SetupError, type Warn } from './errors.js';
import { noteFile } from './file-watch.js';

const FILE_FAULTS: Record<string, string> = {
  ENOENT: 'there is no such file. Check the path; in a config it is relative to the config file.',
  EISDIR: 'it is a folder. Name a file.',
  EACCES: 'permission is denied. Check the owner and mode of the file.',
};

export function fileError(path: string, error: unknown, key?: KeyPath): SetupError {
  const reason = FILE_FAULTS[codeOf(error) ?? ''] ?? messageOf(error);
  return new SetupError({ key, message: `Cannot read ${path}: ${reason}` });
}

/** Reads a file that the user named, where failing is the user's to fix. */
export function readUserFile(path: string, key?: KeyPath): Buffer {
  noteFile(path);
  try {
    return readFileSync(path);
  } catch (error) {
    throw fileError(path, error, key);
  }
}

/** Writes a file that the user asked for, with its folders. The flag `wx` refuses to overwrite. */
export function writeUserFile(
  path: string,
  text: string | Uint8Array,
  flag: 'w' | 'wx' = 'w',
): void {
  try {
    mkdirSync(dirname(resolve(path)), { recursive: true });
    writeFileSync(path, text, { flag });
  } catch (error) {
    throw new SetupError({ message: `Cannot write ${path}: ${messageOf(error)}` });
  }
}

/** Writes a file whole or not at all. A folder that it makes is for the owner alone. */
export function replaceFile(path: string, content: string | Buffer, mode = 0o600): void {
  const temporary = `${path}.${randomUUID()}.tmp`;
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  try {
    writeFileSync(temporary, content, { mode, flush: true });
    renamePatiently(temporary, path);
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** On Windows a rename fails for as long as another program, such as a virus scanner, has the file open. */
function renamePatiently(from: string, to: string, pauseMs = 10): void {
  try {
    renameSync(from, to);
  } catch (error) {
    if (pauseMs > 500 || !/^(EPERM|EBUSY|EACCES)$/.test(codeOf(error) ?? '')) throw error;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pauseMs);
    renamePatiently(from, to, 2 * pauseMs);
  }
}

/** Which code page a file is in cannot be told from its bytes, so a doubtful guess gets a warning. */
export function decodeFile(bytes: Buffer, place: string, warn: Warn): string {
  const line = lineOfForeignText(bytes);
  const message =
    'This is not UTF-8. It is read as Windows-1252, which looks wrong here. Save the file as UTF-8.';
  if (line !== undefined) warn({ place: `${place}:${line}`, message });
  return decodeText(bytes);
}

export function isHttpUrl(text: string): boolean {
  return /^https?:\/\//i.test(text);
}

export function parseHttpUrl(text: string): URL | undefined {
  return isHttpUrl(text) && URL.canParse(text) ? new URL(text) : undefined;
}

/** Makes a path absolute, and leaves a URL as it is. */
export function resolveLocation(directory: string, pathOrUrl: string): string {
  return /^(https?|file):\/\//i.test(pathOrUrl) ? pathOrUrl : resolve(directory, pathOrUrl);
}

/** A location as messages show it: a path, or a URL without what may be a credential. */
export function placeOf(url: URL): string {
  if (url.protocol !== 'file:') return url.origin + url.pathname;
  // A file's host is that of a network share, for which only Windows has a path.
  return !url.host || process.platform === 'win32' ? fileURLToPath(url) : url.href;
}

export interface Download {
  bytes: Buffer;
  charset?: string;
  etag?: string;
  /** Where the redirects ended. */
  url: URL;
}

export type Downloader = (
  url: URL,
  options: { maxBytes: number; mayRedirectTo?: (url: URL) => boolean; copy?: Download },
) => Promise<Download>;
