// The pages of one call, as they come.

import type { JsonObject } from '../base/json/json.js';
import { asObject, isObject } from '../base/json/json.js';
import { valueAt } from '../base/json/pointer.js';
import { once } from '../base/once.js';
import { baseOf } from './counting.js';
import { jsonText } from './large-page.js';
import { itemsAt, type List, rankLists } from './lists.js';
import { columnOf, orderOf } from './order.js';
import { countIn, type Page } from './page.js';
import type { PageArgument } from './page-arguments.js';
import { idFieldOf, Repeats } from './repeats.js';
import { reportsError, type Signs, signsOf } from './signs.js';
import type { PagingStrategy } from './strategy.js';
import { isSameNoun, memoized, wordsOf } from './words.js';

export interface TakenPage extends Page {
  /** The page's items, repeats included. */
  items: readonly unknown[];
  signs: Signs;
  /** How many items the call has with this page. */
  count: number;
  /** The strategy that fetched the page. Absent for the first. */
  strategy?: PagingStrategy;
}

export interface ListFacts {
  /** The operation's path, whose last word may say what it lists. */
  route: string;
  all: readonly PageArgument[];
  /** Set where the tool's arguments are not the operation's. */
  curation?: { toTool(args: JsonObject): JsonObject; isHidden(path: readonly string[]): boolean };
  /** The items are each page's `stated.items`, and are not guessed. */
  hasStatedItems: boolean;
}

/** Why a later page is of no use. A `contained` page is a part of a first answer that had no pages. */
export type Rejection = 'error' | 'other shape' | 'repeated' | 'contained';

const nounOf = memoized((route) => wordsOf(/([^/{}#]*?)(\.\w+|\/)?(#.*)?$/.exec(route)?.[1] ?? ''));

export class PageSet {
  readonly pages: TakenPage[] = [];
  readonly items: unknown[] = [];
  /** Where the items stand. Undefined while no page has had any, or where a stated expression makes them. */
  list: List | undefined;
  /** Items that an earlier page had too, as when the list changes meanwhile. */
  duplicates = 0;
  /** The strategy that has brought new items. */
  proven: PagingStrategy | undefined;
  /** The ids of the strategies that were tried, and brought no new items. */
  readonly failed = new Set<string>();
  /** The words of the route's last segment. */
  readonly noun: string;
  /** The page size that was asked for, or that the document gives as the default. */
  readonly askedSize: number | undefined;
  #repeats: Repeats | undefined;
  #idField: () => string | undefined = () => undefined;

  constructor(
    readonly first: Page,
    readonly facts: ListFacts,
  ) {
    this.noun = nounOf(facts.route);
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

  /** The field that names an item: its id, or else its key or name. */
  get keyField(): string | undefined {
    const names = Object.keys(asObject(this.last.items.at(-1)));
    return this.idField ?? names.find((name) => /^(key|name)$/i.test(name));
  }

  get idField(): string | undefined {
    return this.#idField();
  }

  /** Whether the call's own arguments set this one. */
  isGiven({ path }: PageArgument): boolean {
    return valueAt(this.first.args, path) !== undefined;
  }

  /** Counts the items that a later page would add. `take` adds them. */
  async consider(
    page: Page,
    strategy: PagingStrategy,
  ): Promise<Rejection | { items: number; fresh: number; take(): void }> {
    if (reportsError(page, this.first)) return 'error';
    this.#reconsiderList(page);
    const items = this.#itemsOf(page) ?? (this.#hasOnlyKnownFields(page) ? [] : undefined);
    if (!items) return 'other shape';
    // Where 0 is no cursor, it starts the list again, with items that a call from the middle has not seen.
    if (strategy.mayBeEnd && this.#breaksOrder(items)) return 'repeated';
    const [argument] = strategy.changes?.[0] ?? [];
    const mayCountFromOne =
      strategy.kind === 'offset' && !this.proven && argument && baseOf(argument) === undefined;
    const repeats = await this.#index();
    const fresh = await repeats.newIn(
      items,
      strategy.kind === 'boundary' || mayCountFromOne === true,
    );
    if (items.length > 0 && fresh.length === 0) {
      const isPart = strategy.kind === 'page' && !this.proven && items.length < this.items.length;
      return isPart && valueAt(this.first.args, argument?.path ?? []) === undefined
        ? 'contained'
        : 'repeated';
    }
    const take = () => {
      // A bound that includes its own item is no sign of a change.
      if (strategy.kind !== 'boundary' && !mayCountFromOne)
        this.duplicates += items.length - fresh.length;
      if (fresh.length > 0) this.proven = strategy;
      this.failed.delete(strategy.id);
      this.#add(page, items, fresh, strategy);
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

  #add(
    page: Page,
    items: readonly unknown[],
    fresh: readonly unknown[],
    strategy?: PagingStrategy,
  ): void {
    const path = this.list?.path ?? [];
    // Where another field has the route's noun for its name, a count by that noun is about that field.
    const isOfOther = page.fields.some(
      (field) =>
        field.path.length === 1 &&
        field.name !== path[0] &&
        isObject(field.value) &&
        isSameNoun(field.words, this.noun),
    );
    const nouns = [isOfOther ? '' : this.noun, wordsOf(path.at(-1) ?? '')];
    if (this.items.length === 0) {
      this.#idField = once(() => idFieldOf(items, nouns));
      this.#repeats = undefined;
    }
    for (const item of fresh) this.items.push(item);
    const signs = signsOf(page, this.facts.all, nouns, items.length);
    this.pages.push(Object.assign({ items, signs, count: this.items.length, strategy }, page));
  }

  #breaksOrder(items: readonly unknown[]): boolean {
    const ids = columnOf(this.items, this.idField);
    const next = columnOf(items.slice(0, 1), this.idField);
    return orderOf(ids) === 'descending' && orderOf([...ids, ...next]) === 'mixed';
  }

  /** Brings the index of the items up to date. It is built late, since a walk's last page never needs it. */
  async #index(): Promise<Repeats> {
    this.#repeats ??= new Repeats(this.idField);
    for (let at = this.#repeats.size; at < this.pages.length; at++) {
      const { items, count } = this.pages[at] as TakenPage;
      await this.#repeats.add(items, this.items.slice(this.pages[at - 1]?.count, count));
    }
    return this.#repeats;
  }

  #itemsOf({ json, stated }: Page): unknown[] | undefined {
    return this.facts.hasStatedItems ? stated?.items : this.list && itemsAt(json, this.list);
  }

  #listsOf(page: Page): List[] {
    const stated = page.stated?.items;
    if (!this.facts.hasStatedItems) {
      const sizes = page.fields.filter(({ words }) => /\b(count|size|limit|per page)$/.test(words));
      const counts = [this.askedSize, ...sizes.map(({ value }) => countIn(value))];
      return rankLists(
        page,
        this.noun,
        counts.filter((count) => count !== undefined),
      );
    }
    return [{ path: [], value: page.json }, ...page.fields].filter(
      ({ value }) =>
        Array.isArray(value) &&
        value.length === stated?.length &&
        (value === stated || jsonText(value) === jsonText(stated)),
    );
  }

  /** The list that has pages is one that changes from page to page. */
  #reconsiderList(page: Page): void {
    if (this.items.length === 0) this.list = this.#listsOf(page)[0] ?? this.list;
    if (this.pages.length > 1 || this.items.length === 0 || this.facts.hasStatedItems) return;
    const changes = ({ path }: List) => {
      const [before, now] = [this.first, page].map(({ json }) => valueAt(json, path));
      return jsonText(before) !== jsonText(now);
    };
    const lists = this.#listsOf(this.first);
    const changing = lists.length > 1 ? lists.find(changes) : undefined;
    if (changing && String(changing.path) !== String(this.list?.path)) this.#begin(changing);
  }

  /** An empty list is often left out. A page that has other things in its place is something else. */
  #hasOnlyKnownFields({ json, fields }: Page): boolean {
    const isAboutPages = (words: string) =>
      /\b(next|prev|previous|pages?|cursor|token|marker|count|total|more|links)\b/.test(words);
    const isNew = ({ path, words }: Page['fields'][number]) =>
      path.length === 1 && valueAt(this.first.json, path) === undefined && !isAboutPages(words);
    return (json === null || isObject(json)) && !fields.some(isNew);
  }
}
