// Where sealed records are kept: in a folder, or in Redis. Neither falls back on anything.

import { mkdir, readdir, readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../base/errors.js';
import { replaceFile } from '../base/files.js';
import { asObject, tryParse } from '../base/json/json.js';
import { lockFile } from '../base/locks.js';
import type { Cluster } from '../cluster/cluster.js';
import { lockInRedis } from '../cluster/redis-lock.js';
import { loginsPrefix } from './redis-prefix.js';

export interface Storage {
  read(name: string): Promise<string | undefined>;
  write(name: string, text: string, until: number): Promise<void>;
  remove(name: string): Promise<void>;
  /** Waits until no other process works on that record. Gives the release. */
  lock(name: string): Promise<() => Promise<unknown>>;
  /** Removes expired records, in a store that does not do so itself. */
  sweep?(): Promise<void>;
}

/** A file that cannot be read may be another release's, and is left for this long. */
const UNREADABLE_MS = 365 * 86_400_000;

export function inFolder(folder: string): Storage {
  const pathOf = (name: string) => join(folder, `${name}.json`);
  const unlessMissing = (error: unknown) =>
    codeOf(error) === 'ENOENT' ? undefined : Promise.reject(error);
  return {
    read: (name) => readFile(pathOf(name), 'utf8').catch(unlessMissing),
    write: async (name, text) => replaceFile(pathOf(name), text),
    remove: (name) => rm(pathOf(name), { force: true }),
    async lock(name) {
      await mkdir(folder, { recursive: true, mode: 0o700 });
      return lockFile(pathOf(name));
    },
    async sweep() {
      const names = (await readdir(folder).catch(unlessMissing)) ?? [];
      const faults: unknown[] = [];
      for (const name of names.filter((one) => one.endsWith('.json'))) {
        await removeIfExpired(join(folder, name))
          .catch(unlessMissing)
          .catch((error: unknown) => faults.push(error));
      }
      if (faults.length > 0) throw faults[0];
    },
  };
}

async function removeIfExpired(path: string): Promise<void> {
  const { until } = asObject(tryParse(await readFile(path, 'utf8')));
  const end = typeof until === 'number' ? until : (await stat(path)).mtimeMs + UNREADABLE_MS;
  if (end < Date.now()) await rm(path, { force: true });
}

export function inRedis(
  { commands, prefix }: NonNullable<Cluster['redis']>,
  site: string,
): Storage {
  const start = loginsPrefix(commands, prefix, site);
  const keyOf = async (name: string) => (await start()) + name;
  return {
    read: async (name) => (await commands.get(await keyOf(name))) ?? undefined,
    async write(name, text, until) {
      await commands.set(await keyOf(name), text, 'PX', Math.max(1, Math.ceil(until - Date.now())));
    },
    remove: async (name) => void (await commands.del(await keyOf(name))),
    lock: async (name) => lockInRedis(commands, `${await keyOf(name)}:lock`),
  };
}
