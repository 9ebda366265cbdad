import { setImmediate } from 'node:timers/promises';
import { type Caller, mayUse } from '../access/caller.js';
import type { LeftOut } from '../api-tools/loading/api-tools.js';
import { cacheKeyOf } from '../api-tools/loading/cached-listings.js';
import type { OperationTool } from '../api-tools/operation-tool.js';
import { keysOf, normalRoute } from '../api-tools/selection/filters.js';
import { SEARCH_TOOLS } from '../api-tools/selection/tool-names.js';
import { CallError } from '../base/errors.js';
import { once } from '../base/once.js';
import {
  didYouMean,
  escapeRegExp,
  firstThatFit,
  oneLine,
  plural,
  shorten,
} from '../base/wording.js';
import { cachedJson } from '../cache/cache.js';
import type { Operation } from '../openapi/operation.js';
import { routeOf } from '../openapi/operation.js';
import { groupAliases } from './aliases.js';
import { describeOperation } from './describe-operation.js';
import { hitsOf, LONGEST_SUMMARY } from './hits.js';
import { SearchableOperation } from './searchable.js';

const COVERAGE_BYTES = 560;
const LONGEST_NAME = 500;
const SPACING = /[\s_./-]/g;
const MOST_TAGS = 200;
const MOST_LEFT_OUT = 3;
const LONGEST_REASON = 200;
/** So many matches are fetched for each hit, as several may be one operation. */
const ROUTES_PER_HIT = 4;
/** These take about 6 ms off a first search on GitHub's document. */
const WARMING_SEARCHES = 32;
const WARMING_MS = 250;

/** The operations behind search mode. Each answer holds only what its caller may use. */
export class Catalogue {
  readonly #index = once(async () => {
    const { OperationIndex, indexOperations } = await import('./ranking/operation-index.js');
    const operations = this.#all.map((tool) => new SearchableOperation(tool));
    const cache = this.tools[0]?.api.cache;
    const key = ['index', cacheKeyOf(this.#all)];
    const data = cachedJson(cache, key, () => indexOperations(operations));
    return new OperationIndex(operations, data);
  });
  readonly #byName = once(() => new Map(this.tools.map((tool) => [tool.name, tool])));

  readonly #all: readonly OperationTool[];

  constructor(
    private readonly tools: readonly OperationTool[],
    private readonly leftOut: LeftOut,
  ) {
    this.#all = [...tools, ...leftOut.keys()];
  }

  async warm(): Promise<void> {
    const index = await this.#index();
    // The API's own words and schemas reach more of the code than made-up ones would.
    const endsAt = Date.now() + WARMING_MS;
    const stride = Math.ceil(this.tools.length / WARMING_SEARCHES);
    for (const tool of this.tools.filter((_, place) => place % stride === 0)) {
      const { ids } = index.search(`get my ${tool.description(LONGEST_SUMMARY)}`, 10, () => true);
      hitsOf(groupAliases(ids.flatMap((id) => this.tools[id] ?? [])));
      describeOperation(tool, undefined);
      // A call that has come in the meantime goes first.
      await setImmediate();
      if (Date.now() > endsAt) break;
    }
    this.#byName();
  }

  usableBy(caller: Caller): OperationTool[] {
    return this.tools.filter((tool) => mayUse(caller, tool));
  }

  /** By the tool's name or, where that is clear, by operationId or as `GET /books`. */
  find(name: string, caller: Caller): OperationTool {
    const named = this.#byName().get(name);
    if (named && mayUse(caller, named)) return named;
    const usable = this.usableBy(caller);
    const wanted = normalRoute(name);
    const [only, ...others] = usable.filter(({ operation }) => keysOf(operation).includes(wanted));
    if (only && others.length === 0) return only;
    const lost = this.#named(name).find((tool) => this.leftOut.has(tool) && mayUse(caller, tool));
    if (lost)
      throw new CallError('unknown', `${lost.name} cannot be called. ${this.#reasonFor(lost)}`);
    const advice = didYouMean(
      name,
      usable.map((tool) => tool.name),
      5,
    );
    const message = `Operation not found: ${shorten(name, 100)}.${advice} ${SEARCH_TOOLS.search} gives the names.`;
    throw new CallError('unknown', message);
  }

  async search(query: string, tag: string | undefined, limit: number, caller: Caller) {
    if (query === '' && !tag) return tagList(this.usableBy(caller));
    const hasTag = tag ? this.#tagFilter(tag, caller) : () => true;
    const isWanted = (tool: OperationTool) => mayUse(caller, tool) && hasTag(tool);
    const { found, total } = await this.#matches(query, ROUTES_PER_HIT * limit, isWanted);
    const served = found.filter((tool) => !this.leftOut.has(tool));
    const groups = groupAliases(served);
    const leftOut = found
      .slice(0, limit)
      .filter((tool) => this.leftOut.has(tool))
      .slice(0, MOST_LEFT_OUT)
      .map((tool) => ({
        name: tool.name,
        route: routeOf(tool.operation),
        reason: this.#reasonFor(tool),
      }));
    return {
      operations: hitsOf(groups.slice(0, limit)),
      total: total - (found.length - groups.length),
      ...(leftOut.length > 0 && { leftOut }),
    };
  }

  /** The best first, also of those that are left out. */
  async #matches(query: string, limit: number, isWanted: (tool: OperationTool) => boolean) {
    if (query === '') {
      const tagged = this.#all.filter(isWanted);
      return { found: tagged.slice(0, limit), total: tagged.length };
    }
    const allowed = (id: number) => isWanted(this.#all[id] as OperationTool);
    const { ids, total } = (await this.#index()).search(query, limit, allowed);
    const ranked = ids.flatMap((id) => this.#all[id] ?? []);
    const found = [...new Set([...this.#named(query).filter(isWanted), ...ranked])];
    return { found, total: Math.max(total, found.length) };
  }

  /** Those whose name, operationId or route the query is: as it is written, then in any case and spacing. */
  #named(query: string): OperationTool[] {
    if (query.length > LONGEST_NAME) return [];
    // A pattern rules most names out at their first letter. An index of Microsoft Graph's would take 40 ms to build.
    const letters = Array.from(lettersOf(query), escapeRegExp);
    const pattern = new RegExp(['^', ...letters, '$'].join(`${SPACING.source}*`), 'i');
    const alike = this.#all.filter(
      ({ name, operation }) =>
        pattern.test(name) || keysOf(operation).some((key) => pattern.test(key)),
    );
    return [
      ...alike.filter(({ name }) => name === query),
      ...alike.filter(({ operation }) => keysOf(operation).includes(normalRoute(query))),
      ...alike.filter(
        ({ name, operation: { operationId = name, deprecated } }) =>
          !deprecated && [name, operationId].map(lettersOf).includes(lettersOf(query)),
      ),
    ];
  }

  /** A reason may have the address of a file, whose folder and query are not the caller's to know. */
  #reasonFor(tool: OperationTool): string {
    const reason = (this.leftOut.get(tool) ?? '')
      .replace(/(?<=" cannot be used\.).*/s, '')
      .replace(/"[a-z:]+:\/\/[^"#?]*?([^"#?/]*)(\?[^"#]*)?(?=["#])/i, '"$1');
    return shorten(reason, LONGEST_REASON);
  }

  /** What the APIs are about, in a bounded number of bytes. */
  coverage(caller: Caller): string {
    const usable = this.usableBy(caller);
    const apis = new Set(usable.map(({ api }) => api));
    const titles = new Set([...apis].map(({ document }) => oneLine(document.title ?? 'the API')));
    const names = fitting(
      [...titles].map((title) => shorten(title, 60)),
      COVERAGE_BYTES / 3,
    );
    const start = `Covers ${plural(usable.length, 'operation')} of ${names || 'the API'}.`;
    const tags = countTags(usable).map(([tag]) => shorten(tag, 40));
    return tags.length > 0
      ? `${start} Tags: ${fitting(tags, COVERAGE_BYTES - Buffer.byteLength(start))}`
      : start;
  }

  #tagFilter(tag: string, caller: Caller): (tool: OperationTool) => boolean {
    const known = countTags(this.usableBy(caller)).map(([name]) => name);
    const wanted = known.filter((name) => name.toLowerCase() === tag.toLowerCase());
    if (wanted.length === 0) {
      const advice = didYouMean(tag, known, 3);
      throw new CallError(
        'invalid',
        `There is no tag "${shorten(tag, 100)}".${advice} Give no query and no tag to list them.`,
      );
    }
    return (tool) => tagsOf(tool.operation).some((name) => wanted.includes(name));
  }
}

function lettersOf(name: string): string {
  return name.toLowerCase().replace(SPACING, '');
}

/** An operation with no tag goes under the first word of its path. */
export function tagsOf({ tags, path }: Operation): readonly string[] {
  if (tags.length > 0) return tags;
  const word = path
    .split('/')
    .find((segment) => !/^(|apis?|rest|v?[\d.]+\w*|.*\{.*)$/i.test(segment));
  return word ? [word] : [];
}

/** The most used first. */
function countTags(tools: readonly OperationTool[]): [name: string, count: number][] {
  const counts = new Map<string, number>();
  for (const { operation } of tools) {
    for (const tag of tagsOf(operation)) counts.set(tag, (counts.get(tag) ?? 0) + 1);
  }
  return [...counts].sort((a, b) => b[1] - a[1]);
}

function tagList(tools: readonly OperationTool[]) {
  const all = countTags(tools);
  const tags = all.slice(0, MOST_TAGS).map(([name, count]) => ({ name, count }));
  return {
    tags,
    ...(all.length > MOST_TAGS && { moreTags: all.length - MOST_TAGS }),
    total: tools.length,
  };
}

function fitting(words: readonly string[], bytes: number): string {
  const kept = firstThatFit(words, bytes, (word) => Buffer.byteLength(word) + 2);
  return (kept.length < words.length ? [...kept, '…'] : kept).join(', ');
}
