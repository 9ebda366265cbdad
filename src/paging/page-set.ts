// The pages of one call, as they come.

import { stringifyExact } from '../base/json/exact-json.js';
import { asObject, isObject } from '../base/json/json.js';
import { valueAt } from '../base/json/pointer.js';
import { once } from '../base/once.js';
import { baseOf } from './counting.js';
import { itemsAt, type List, rankLists } from './lists.js';
import { countIn, type Page } from './page.js';
import type { PageArgument } from './page-arguments.js';
import { idFieldOf, Repeats } from './repeats.js';
import { reportsError, type Signs, signsOf } from './signs.js';
import type { Way } from './strategy.js';
import { isSameNoun, wordsOf } from './words.js';

export interface TakenPage extends Page {
  /** As they came, repeats too. */
  items: readonly unknown[];
  signs: Signs;
  /** How many items the call has with this page. */
  count: number;
  /** The way by which it was asked for. Absent for the first. */
  way?: Way;
}

export interface ListFacts {
  /** The operation's path, whose last word may say what it lists. */
  route: string;
  all: readonly PageArgument[];
  /** Where the config or the document states them: the items of a page's JSON. */
  itemsIn?(json: unknown): unknown[] | undefined;
}

/** Why a later page is of no use. One that is `contained` is a part of a first answer that had no pages. */
export type Misfit = 'error' | 'other shape' | 'repeated' | 'contained';

export class PageSet {
  readonly pages: TakenPage[] = [];
  readonly items: unknown[] = [];
  /** Where the items stand. Undefined while no page has had any, or where a stated expression makes them. */
  list: List | undefined;
  /** Items that an earlier page had too, as when the list changes meanwhile. */
  doubles = 0;
  /** The way that has brought new items. */
  proven: Way | undefined;
  /** The page size that was asked for, or that the document gives as the default. */
  readonly askedSize: number | undefined;
  #repeats: Repeats | undefined;
  #idField: () => string | undefined = () => undefined;
  readonly #noun: string;

  constructor(
    readonly first: Page,
    readonly facts: ListFacts,
  ) {
    this.#noun = wordsOf(/([^/{}#]*?)(\.\w+|\/)?(#.*)?$/.exec(facts.route)?.[1] ?? '');
    const sizes = facts.all.filter(({ role }) => role === 'size');
    this.askedSize = [
      ...sizes.map(({ path }) => valueAt(first.args, path)),
      ...sizes.map(({ shape }) => shape.keywords.default),
    ]
      .map(countIn)
      .find(Boolean);
    this.#begin(this.#listsOf(first)[0]);
  }

  get last(): TakenPage {
    return this.pages.at(-1) as TakenPage;
  }

  get idField(): string | undefined {
    return this.#idField();
  }

  /** What a later page would add, with the step that adds it. */
  consider(page: Page, way: Way): Misfit | { items: number; fresh: number; take(): void } {
    if (reportsError(page, this.first)) return 'error';
    this.#reconsiderList(page);
    const items = this.#itemsOf(page) ?? (this.#hasOnlyKnownFields(page) ? [] : undefined);
    if (!items) return 'other shape';
    const [argument] = way.changes?.[0] ?? [];
    const mayCountFromOne =
      way.kind === 'offset' && !this.proven && argument && baseOf(argument) === undefined;
    const fresh = this.#known().newIn(items, way.kind === 'boundary' || mayCountFromOne === true);
    if (items.length > 0 && fresh.length === 0) {
      const isPart = way.kind === 'page' && !this.proven && items.length < this.items.length;
      return isPart && valueAt(this.first.args, argument?.path ?? []) === undefined
        ? 'contained'
        : 'repeated';
    }
    const take = () => {
      // A bound that includes its own item is no sign of a change.
      if (way.kind !== 'boundary' && !mayCountFromOne) this.doubles += items.length - fresh.length;
      if (fresh.length > 0) this.proven = way;
      this.#add(page, items, fresh, way);
    };
    return { items: items.length, fresh: fresh.length, take };
  }

  #begin(list: List | undefined): void {
    this.list = list;
    this.#repeats = undefined;
    this.pages.length = 0;
    this.items.length = 0;
    const items = this.#itemsOf(this.first) ?? [];
    this.#add(this.first, items, items);
  }

  #add(page: Page, items: readonly unknown[], fresh: readonly unknown[], way?: Way): void {
    const path = this.list?.path ?? [];
    // Where another field has the route's noun for its name, a count by that noun is about that field.
    const isOfOther = Object.entries(asObject(page.json)).some(
      ([name, value]) =>
        name !== path[0] && isObject(value) && isSameNoun(wordsOf(name), this.#noun),
    );
    const nouns = [isOfOther ? '' : this.#noun, wordsOf(path.at(-1) ?? '')];
    if (this.items.length === 0) {
      this.#idField = once(() => idFieldOf(items, nouns));
      this.#repeats = undefined;
    }
    this.#repeats?.add(items, fresh);
    for (const item of fresh) this.items.push(item);
    const signs = signsOf(page, this.facts.all, nouns, items.length);
    this.pages.push(Object.assign({ items, signs, count: this.items.length, way }, page));
  }

  /** A call for one page never needs this. */
  #known(): Repeats {
    if (this.#repeats) return this.#repeats;
    this.#repeats = new Repeats(this.idField);
    this.#repeats.add(this.items, this.items);
    return this.#repeats;
  }

  #itemsOf({ json }: Page): unknown[] | undefined {
    return this.facts.itemsIn ? this.facts.itemsIn(json) : this.list && itemsAt(json, this.list);
  }

  #listsOf(page: Page): List[] {
    const stated = this.facts.itemsIn?.(page.json);
    if (!this.facts.itemsIn) {
      const sizes = page.fields.filter(({ words }) => /\b(count|size|limit|per page)$/.test(words));
      const counts = [this.askedSize, ...sizes.map(({ value }) => countIn(value))];
      return rankLists(
        page,
        this.#noun,
        counts.filter((count) => count !== undefined),
      );
    }
    return [{ path: [], value: page.json }, ...page.fields].filter(
      ({ value }) =>
        Array.isArray(value) &&
        value.length === stated?.length &&
        stringifyExact(value[0]) === stringifyExact(stated[0]) &&
        stringifyExact(value) === stringifyExact(stated),
    );
  }

  /** The list that has pages is one that changes from page to page. */
  #reconsiderList(page: Page): void {
    if (this.items.length === 0) this.list = this.#listsOf(page)[0] ?? this.list;
    if (this.pages.length > 1 || this.items.length === 0 || this.facts.itemsIn) return;
    const changes = ({ path }: List) => {
      const [before, now] = [this.first, page].map(({ json }) => valueAt(json, path));
      return stringifyExact(before) !== stringifyExact(now);
    };
    const lists = this.#listsOf(this.first);
    const changing = lists.length > 1 ? lists.find(changes) : undefined;
    if (changing && String(changing.path) !== String(this.list?.path)) this.#begin(changing);
  }

  /** An empty list is often left out. A page that has other things in its place is something else. */
  #hasOnlyKnownFields({ json, fields }: Page): boolean {
    const isAboutPages = (words: string) =>
      /\b(next|prev|previous|pages?|cursor|token|count|total|more|links)\b/.test(words);
    const isNew = ({ path, words }: Page['fields'][number]) =>
      path.length === 1 && valueAt(this.first.json, path) === undefined && !isAboutPages(words);
    return (json === null || isObject(json)) && !fields.some(isNew);
  }
}
