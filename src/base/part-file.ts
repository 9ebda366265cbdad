import { closeSync, mkdirSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf } from './errors.js';

/** The files that this process is writing, by path. */
export const openParts = new Map<string, PartFile>();

function discardAll(): void {
  for (const part of openParts.values()) part.discard();
}

/** A file under a temporary name. It gets its real name only once it is whole, so a broken transfer leaves nothing. */
export class PartFile {
  size = 0;
  #descriptor: number | undefined;

  /** With `isPrivate`, only this user may read the file and any folder that is made for it. */
  constructor(
    readonly path: string,
    isPrivate = false,
  ) {
    mkdirSync(dirname(path), { recursive: true, mode: isPrivate ? 0o700 : undefined });
    this.#descriptor = openSync(path, 'wx', isPrivate ? 0o600 : undefined);
    if (openParts.size === 0) process.once('exit', discardAll);
    openParts.set(path, this);
  }

  write(chunk: Uint8Array): void {
    writeFileSync(this.#descriptor ?? -1, chunk);
    this.size += chunk.length;
  }

  close(): void {
    const descriptor = this.#descriptor;
    this.#descriptor = undefined;
    if (descriptor !== undefined) closeSync(descriptor);
  }

  /** Call it after a rename too. It never throws. */
  discard(): void {
    openParts.delete(this.path);
    if (openParts.size === 0) process.off('exit', discardAll);
    try {
      this.close();
      rmSync(this.path, { force: true });
    } catch {
      // The folder is gone, or cannot be written to any more.
    }
  }
}

/** Why a write has failed, with no path in it. */
export function diskFaultOf(error: unknown): string {
  const code = codeOf(error) ?? 'an unknown fault';
  return code === 'ENOSPC' || code === 'EDQUOT' ? 'the disk is full' : code;
}
