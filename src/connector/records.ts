// Encrypted records that expire. This is a stored format: every later release must read what this one writes.

import { asObject, asText, tryParse } from '../base/json/json.js';
import type { Seal, SealFor } from './seals.js';
import type { Storage } from './storage.js';

const FORMAT_VERSION = 1;

export interface Expiring {
  id: string;
  /** In milliseconds since 1970. */
  until: number;
}

/** Whether a login exists is not known, so nobody may be told that it has ended. */
export class StorageDown extends Error {
  constructor(cause: unknown) {
    super('The store of logins cannot be reached. Try again.', { cause });
  }
}

const down = (cause: unknown) => Promise.reject(new StorageDown(cause));

export class Records<Value extends Expiring> {
  readonly #seal: Seal<Value>;
  /** The last in line for each record, so that a process does not poll for its own lock. */
  readonly #turns = new Map<string, Promise<unknown>>();

  constructor(
    private readonly kind: string,
    private readonly storage: Storage,
    sealFor: SealFor,
  ) {
    this.#seal = sealFor(`stored ${kind}`);
  }

  /** A record that is damaged, or was sealed under another secret or id, counts as absent. */
  async get(id: string): Promise<Value | undefined> {
    const { formatVersion, sealed } = await this.#read(id);
    const value =
      formatVersion === FORMAT_VERSION ? await this.#seal.decrypt(asText(sealed)) : undefined;
    return value?.id === id ? value : undefined;
  }

  /** Cheaper than `get`, since it decrypts nothing. */
  async has(id: string): Promise<boolean> {
    return Date.now() < Number((await this.#read(id)).until);
  }

  async put(value: Value): Promise<void> {
    const { id, until } = value;
    const text = JSON.stringify({
      formatVersion: FORMAT_VERSION,
      until,
      sealed: await this.#seal.encrypt(value, until),
    });
    await this.storage.write(this.#nameOf(id), text, until).catch(down);
  }

  remove(id: string): Promise<void> {
    return this.storage.remove(this.#nameOf(id)).catch(down);
  }

  /** Runs work on a record as it is now, while nobody else changes it. */
  change<T>(id: string, work: (value: Value | undefined) => Promise<T>): Promise<T> {
    const turn = async () => {
      const release = await this.storage.lock(this.#nameOf(id)).catch(down);
      try {
        return await work(await this.get(id));
      } finally {
        await release().catch(() => {});
      }
    };
    const mine = (this.#turns.get(id) ?? Promise.resolve()).then(turn, turn);
    this.#turns.set(id, mine);
    return mine.finally(() => this.#turns.get(id) === mine && this.#turns.delete(id));
  }

  async #read(id: string) {
    return asObject(tryParse((await this.storage.read(this.#nameOf(id)).catch(down)) ?? ''));
  }

  #nameOf(id: string): string {
    return `${this.kind}-${id}`;
  }
}
