// Tells the items that have come before from those that only look the same.

import { setImmediate } from 'node:timers/promises';
import { stringifyExact } from '../base/json/exact-json.js';
import { asObject, own } from '../base/json/json.js';
import { identityOf, jsonText } from './large-page.js';
import { anyOf, isSameNoun, without, wordsOf } from './words.js';

const ID = anyOf('id uuid guid uid gid sid key arn sha href self');
/** Fewer equal rows than this may well all be real. */
const SHORTEST_RUN = 3;
/** Looking up this many items takes a few milliseconds. Then other callers get a turn. */
const ITEMS_PER_TURN = 4000;

/** The field that tells a page's items apart: `id` or the like, alone or after what the items are called. */
export function idFieldOf(items: readonly unknown[], nouns: readonly string[]): string | undefined {
  const names = Object.keys(asObject(items.at(-1))).filter((name) => {
    const [words, rest] = [wordsOf(name), without(wordsOf(name), ID)];
    return ID.test(words) && (rest === '' || nouns.some((noun) => isSameNoun(rest, noun)));
  });
  return names
    .sort((a, b) => Number(/id$/i.test(b)) - Number(/id$/i.test(a)))
    .find((name) => {
      const ids = items.slice(-100).map((item) => own(asObject(item), name));
      return (
        !ids.includes(undefined) && new Set(ids.map((id) => stringifyExact(id))).size === ids.length
      );
    });
}

export class Repeats {
  /** The number of pages that were added. */
  size = 0;
  /** The identity of each item so far. */
  readonly #keys: string[] = [];
  readonly #byKey = new Map<string, unknown>();
  readonly #pages = new Set<string>();

  constructor(private readonly idField: string | undefined) {}

  /** The items of a page that are new. `mayOverlap` where the page may start with the last item of the one before. */
  async newIn(items: readonly unknown[], mayOverlap: boolean): Promise<unknown[]> {
    const keys: string[] = [];
    const known: boolean[] = [];
    await this.#eachKey(items, (key) => {
      keys.push(key);
      known.push(this.#byKey.has(key));
    });
    if (!known.includes(true)) return [...items];
    const isLong = new Set(keys).size >= SHORTEST_RUN;
    if (
      !known.includes(false) &&
      (this.idField || this.#pages.has(String(keys)) || (isLong && this.#hasRun(keys)))
    )
      return [];
    const overlap = this.#overlapOf(keys);
    const isReal =
      this.idField || mayOverlap || new Set(keys.slice(0, overlap)).size >= SHORTEST_RUN;
    // Further in, an id alone proves nothing: a list of events or of mixed kinds may repeat one.
    const isSame = (item: unknown, key = '') => jsonText(this.#byKey.get(key)) === jsonText(item);
    return items.filter(
      (item, at) =>
        !(isReal && at < overlap) && !(this.idField && known[at] && isSame(item, keys[at])),
    );
  }

  /** Notes a page, and those of its items that were kept. */
  async add(page: readonly unknown[], fresh: readonly unknown[]): Promise<void> {
    this.size++;
    if (!this.idField) this.#pages.add(String(page.map((item) => identityOf(item, undefined))));
    await this.#eachKey(fresh, (key, item) => {
      this.#keys.push(key);
      this.#byKey.set(key, item);
    });
  }

  async #eachKey(items: readonly unknown[], visit: (key: string, item: unknown) => void) {
    for (const [at, item] of items.entries()) {
      if (at % ITEMS_PER_TURN === ITEMS_PER_TURN - 1) await setImmediate();
      visit(identityOf(item, this.idField), item);
    }
  }

  #hasRun(keys: readonly string[]): boolean {
    return this.#keys.some((_, start) => keys.every((key, at) => key === this.#keys[start + at]));
  }

  /** How many keys at the start of a page repeat the end of the list so far. */
  #overlapOf(keys: readonly string[]): number {
    for (let length = Math.min(keys.length, this.#keys.length); length > 0; length--) {
      const start = this.#keys.length - length;
      if (
        keys[0] === this.#keys[start] &&
        this.#keys.slice(start).every((key, at) => key === keys[at])
      )
        return length;
    }
    return 0;
  }
}
