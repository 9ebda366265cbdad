// The files of HTTP callers. A link's token is its owner's folder and 160 random bits. Only the token's digest
// is on disk, and is the file's id, so neither the folder nor an id gives the link away.

import { createHmac, hash, randomBytes } from 'node:crypto';
import { mkdirSync, renameSync, rmdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { Caller } from '../access/caller.js';
import { CallError, codeOf } from '../base/errors.js';
import { diskFaultOf, PartFile } from '../base/part-file.js';
import { formatBytes } from '../base/wording.js';
import type { KeptFile } from '../request/file-value.js';
import { type FilePlace, NoRoomError } from '../results/download-file.js';
import type { FileLink } from '../upstream/http-response.js';
import {
  arrivingBytes,
  attempt,
  dataPathOf,
  type FileRecord,
  namesIn,
  newPartPath,
  readRecord,
  recordsIn,
  removeRecord,
  sweepFolder,
} from './folder.js';

export interface StoreOptions {
  dir: string;
  lifetimeMs: number;
  bytesPerCaller: number;
  secret: string;
}

const OWNER_DIGITS = 24;
const OWNER = /^[\da-f]{24}$/;
const TOKEN = /^[\da-f]{64}$/;
const ID = /^[\da-f]{32}$/;
/** Of files, and apart from them of awaited uploads. Empty ones would otherwise be free. */
const MOST_PER_CALLER = 1000;
/** How often a growing file looks at its owner's other transfers. */
const CHECK_BYTES = 4 * 1024 * 1024;

export class FileStore {
  /** What a link's token is added to. Unset while no route serves links. */
  linkPrefix: string | undefined;

  constructor(readonly options: StoreOptions) {}

  /** Where a caller's downloads go. */
  placeFor(caller: Caller): FilePlace | undefined {
    return this.linkPrefix ? this.placeOf(this.#ownerOf(caller)) : undefined;
  }

  /** The place for the upload of `token`. Given only an owner, each file is a download with a new link. */
  placeOf(token: string): FilePlace {
    const { bytesPerCaller } = this.options;
    const isDownload = token.length === OWNER_DIGITS;
    const folder = this.#folderOf(token);
    const share = `${formatBytes(bytesPerCaller)}, which is one caller's share (files.bytesPerCaller)`;
    return {
      name: 'on the server',
      key: 'files.dir',
      isLinked: true,
      open: () => new PartFile(newPartPath(folder), true),
      checkRoom(size, added) {
        if (size + added > bytesPerCaller) throw new NoRoomError(`is larger than ${share}`);
        const isDue = (size % CHECK_BYTES) + added >= CHECK_BYTES;
        if (isDue && arrivingBytes(folder) > bytesPerCaller)
          throw new NoRoomError(`and this caller's other transfers are together over ${share}`);
      },
      keep: ({ path: part, size }, name, mimeType) => {
        const own = isDownload ? newToken(token) : token;
        const record = { size, name, mimeType, isDownload };
        const { path, link } = this.#add(own, 'json', record, part);
        removeRecord(this.#pathOf(own, 'ticket'));
        return { path: dataPathOf(path), size, name, link };
      },
    };
  }

  requestUpload(caller: Caller): FileLink {
    try {
      return this.#add(newToken(this.#ownerOf(caller)), 'ticket', { size: 0 }).link;
    } catch (error) {
      throw new CallError(
        'error',
        `The server cannot take a file (${diskFaultOf(error)}). Check files.dir.`,
      );
    }
  }

  /** Another caller's id is as unknown as a wrong one. */
  find(caller: Caller, id: string): KeptFile | 'awaited' | undefined {
    return ID.test(id) ? this.#read(join(this.#folderOf(this.#ownerOf(caller)), id)) : undefined;
  }

  follow(token: string): (KeptFile & FileRecord) | 'awaited' | undefined {
    return TOKEN.test(token) ? this.#read(join(this.#folderOf(token), idOf(token))) : undefined;
  }

  async sweep(): Promise<void> {
    for (const owner of namesIn(this.options.dir, OWNER)) {
      const folder = this.#folderOf(owner);
      sweepFolder(folder);
      // A folder that was changed just now may be about to get its first file.
      attempt(() => statSync(folder).mtimeMs < Date.now() - 1000 && rmdirSync(folder));
      await setImmediate();
    }
  }

  #read(stem: string) {
    const record = readRecord(`${stem}.json`);
    if (record) return { ...record, path: `${stem}.data` };
    return readRecord(`${stem}.ticket`) && ('awaited' as const);
  }

  /** Throws EEXIST where the token has its file already, whichever replica has stored it. */
  #add(token: string, kind: string, fields: Omit<FileRecord, 'expires'>, part?: string) {
    const path = this.#pathOf(token, kind);
    const expires = Date.now() + this.options.lifetimeMs;
    try {
      mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
      writeFileSync(path, JSON.stringify({ ...fields, expires }), { flag: 'wx', mode: 0o600 });
      if (part) renameSync(part, dataPathOf(path));
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') removeRecord(path);
      throw error;
    }
    const older = recordsIn(dirname(path)).filter(
      (one) => one.path !== path && one.path.endsWith(kind),
    );
    let total = fields.size;
    for (const [index, one] of older.entries()) {
      total += one.size;
      if (total > this.options.bytesPerCaller || index + 1 >= MOST_PER_CALLER)
        removeRecord(one.path);
    }
    const url = this.linkPrefix + token;
    return { path, link: { url, file: idOf(token), expires: new Date(expires).toISOString() } };
  }

  #ownerOf({ identity }: Caller): string {
    const digest = createHmac('sha256', this.options.secret).update(`files of ${identity}`);
    return digest.digest('hex').slice(0, OWNER_DIGITS);
  }

  #folderOf(token: string): string {
    return join(this.options.dir, token.slice(0, OWNER_DIGITS));
  }

  #pathOf(token: string, kind: string): string {
    return join(this.#folderOf(token), `${idOf(token)}.${kind}`);
  }
}

const newToken = (owner: string) => owner + randomBytes(20).toString('hex');
const idOf = (token: string) => hash('sha256', token).slice(0, 32);
