// An answer on its way to disk: to `downloadDir`, or to the place for a caller's links.

import { randomUUID } from 'node:crypto';
import { closeSync, openSync, renameSync, rmSync } from 'node:fs';
import { extname, join } from 'node:path';
import { codeOf } from '../base/errors.js';
import { diskFaultOf, PartFile } from '../base/part-file.js';
import type { Secrets } from '../base/secrets/secrets.js';
import { UnusableAnswerError } from '../upstream/faults.js';
import type { SavedFile } from '../upstream/http-response.js';

const LONGEST_NAME = 60;
/** A secret may lie across two chunks. No token is longer than this. */
const OVERLAP_BYTES = 16 * 1024;

/** Where files rest. */
export interface FilePlace {
  /** For errors: where that is, and the key of the config that says so. */
  name: string;
  key: string;
  /** Its files have links, which a client on another machine can follow. */
  isLinked?: boolean;
  open(): PartFile;
  /** Throws a `NoRoomError` where a file of `size` may not grow by `added`. */
  checkRoom?(size: number, added: number): void;
  /** Takes over a part that is whole and closed. */
  keep(part: PartFile, name: string | undefined, mimeType: string | undefined): SavedFile;
}

/** Its message follows a subject, such as "The file". */
export class NoRoomError extends Error {}

export class DownloadFile {
  readonly #part: PartFile;
  #tail = Buffer.alloc(0);

  /** `outcome` says what became of the request, for errors. */
  constructor(
    private readonly place: FilePlace,
    private readonly secrets: Secrets,
    private readonly outcome: string,
  ) {
    this.#part = this.#saving(() => place.open());
  }

  write(chunk: Buffer): void {
    if (!this.secrets.isEmpty) {
      const bytes = Buffer.concat([this.#tail, chunk]);
      this.#tail = bytes.subarray(-OVERLAP_BYTES);
      if (this.secrets.occurInBytes(bytes))
        throw this.#failure('holds a secret of this server, and is not saved.');
    }
    this.#saving(() => {
      this.place.checkRoom?.(this.#part.size, chunk.length);
      this.#part.write(chunk);
    });
  }

  keep(offeredName: string, mimeType: string): SavedFile {
    const [name, type] = [offeredName, mimeType].map((text) => this.secrets.redactData(text));
    const saved = this.#saving(() => {
      this.#part.close();
      return this.place.keep(this.#part, safeName(name ?? ''), type);
    });
    this.discard();
    return saved;
  }

  discard(): void {
    // The part is unset where it could not be opened.
    this.#part?.discard();
  }

  #saving<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      const { name, key } = this.place;
      throw this.#failure(
        error instanceof NoRoomError
          ? `${error.message}, and is not saved.`
          : `cannot be saved ${name} (${diskFaultOf(error)}). Check ${key}.`,
      );
    }
  }

  #failure(reason: string): Error {
    this.discard();
    return new UnusableAnswerError(`${this.outcome}, but its answer ${reason}`);
  }
}

/** `downloadDir`. Each file gets a name that no other has. */
export function folderPlace(folder: string): FilePlace {
  return {
    name: `in ${folder}`,
    key: 'downloadDir',
    open: () => new PartFile(join(folder, `.${randomUUID()}.part`)),
    keep(part, name = 'download') {
      const ending = extname(name);
      const stem = name.slice(0, name.length - ending.length);
      for (let count = 1; ; count++) {
        const path = join(folder, count === 1 ? name : `${stem}-${count}${ending}`);
        if (!claim(path)) continue;
        try {
          renameSync(part.path, path);
        } catch (error) {
          rmSync(path, { force: true });
          throw error;
        }
        return { path, size: part.size };
      }
    },
  };
}

function claim(path: string): boolean {
  try {
    closeSync(openSync(path, 'wx'));
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    throw error;
  }
}

/** The API chose it, so it may not name a folder, a hidden file, an option or a device of Windows. */
function safeName(offered: string): string {
  const plain = offered
    .replace(/^.*[/\\]/s, '')
    .normalize()
    .replace(/[^\p{L}\p{M}\p{N}._-]+/gu, '_')
    .slice(-LONGEST_NAME)
    .toWellFormed()
    .replace(/^[.-]+|\.+$/g, '');
  return /^(con|prn|aux|nul|(com|lpt)\d)(\.|$)/i.test(plain) ? `_${plain}` : plain || 'download';
}
