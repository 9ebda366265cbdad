// The layout of `files.dir`, which replicas share. Each caller has a folder, with these for each id:
// `.ticket` for an upload that is awaited, or `.json` and `.data` for a file. A `.part` is still arriving.

import { hash, randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, readlinkSync, rmSync, statSync, utimesSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { codeOf } from '../base/errors.js';
import { asObject, tryParse } from '../base/json/json.js';
import { openParts } from '../base/part-file.js';

export interface FileRecord {
  /** In milliseconds since 1970. */
  expires: number;
  size: number;
  name?: string;
  mimeType?: string;
  /** An upload's link never gives the bytes back, so that nobody can publish a file through it. */
  isDownload?: boolean;
}

export const SWEEP_MS = 30_000;
/** Each sweep touches its own process's parts, so a part that is older than this has no writer. */
const ABANDONED_MS = 4 * SWEEP_MS;
const RECORD = /^[\da-f]{32}\.(json|ticket)$/;
const PART = /^([\da-f]{12})-(\d+)-[\da-f]{16}\.part$/;
/** A process id means something only on its own host, and in its own container. */
const MACHINE = hash('sha256', hostname() + attempt(() => readlinkSync('/proc/self/ns/pid'))).slice(
  0,
  12,
);

export function newPartPath(folder: string): string {
  return join(folder, `${MACHINE}-${process.pid}-${randomBytes(8).toString('hex')}.part`);
}

/** Undefined where the record is missing, damaged or expired. */
export function readRecord(path: string): FileRecord | undefined {
  const record = parseRecord(path);
  return record && record.expires > Date.now() ? record : undefined;
}

export function dataPathOf(recordPath: string): string {
  return recordPath.replace(/\.json$/, '.data');
}

/** The record goes last, so that a crash leaves no bytes that a sweep would miss. */
export function removeRecord(path: string): void {
  attempt(() => {
    rmSync(dataPathOf(path), { force: true });
    rmSync(path, { force: true });
  });
}

/** The live records of one caller, newest first. */
export function recordsIn(folder: string): (FileRecord & { path: string })[] {
  return namesIn(folder, RECORD)
    .flatMap((name) => {
      const record = readRecord(join(folder, name));
      return record ? { ...record, path: join(folder, name) } : [];
    })
    .sort((one, other) => other.expires - one.expires);
}

export function arrivingBytes(folder: string): number {
  const sizeOf = (name: string) => attempt(() => statSync(join(folder, name)).size) ?? 0;
  return namesIn(folder, PART).reduce((sum, name) => sum + sizeOf(name), 0);
}

/** Removes what has expired, and what a crashed process has left. A file of any other name stays. */
export function sweepFolder(folder: string): void {
  const isAbandoned = (path: string) =>
    attempt(() => statSync(path).mtimeMs < Date.now() - ABANDONED_MS);
  for (const name of namesIn(folder, RECORD)) {
    const path = join(folder, name);
    const record = parseRecord(path);
    if (record ? record.expires <= Date.now() : isAbandoned(path)) removeRecord(path);
  }
  for (const name of namesIn(folder, PART)) {
    const path = join(folder, name);
    const [, machine, pid] = PART.exec(name) ?? [];
    if (openParts.has(path)) attempt(() => utimesSync(path, new Date(), new Date()));
    else if ((machine === MACHINE && !isOtherProcess(Number(pid))) || isAbandoned(path))
      attempt(() => rmSync(path));
  }
}

export function namesIn(folder: string, pattern: RegExp): string[] {
  return attempt(() => readdirSync(folder).filter((name) => pattern.test(name))) ?? [];
}

function parseRecord(path: string): FileRecord | undefined {
  const record = tryParse(attempt(() => readFileSync(path, 'utf8')) ?? '');
  return typeof asObject(record).expires === 'number' ? (record as FileRecord) : undefined;
}

function isOtherProcess(pid: number): boolean {
  try {
    return pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** Another replica may remove any file at any moment. */
export function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
