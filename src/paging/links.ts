// A link to the next page, and the requests that it may stand for.

import { asObject } from '../base/json/json.js';
import type { HttpRequest } from '../request/http-request.js';
import { namesIn, overlaps } from '../request/reserved-names.js';
import { nextInLinkHeader } from '../upstream/headers.js';
import { countIn, type Page } from './page.js';
import type { PageArgument } from './page-arguments.js';
import type { PagingStrategy } from './strategy.js';
import { anyOf, ITEMS, NEXT, without } from './words.js';

/** What the config sets in a request, which a link cannot change. */
export interface Pinned {
  /** The query names of credentials and fixed values. */
  names: readonly string[];
  hasPath: boolean;
}

export const ABOUT_LINK = anyOf('next page pages links? url uri href path cursors? batch set');
/** A cursor in base64 may start with a slash, but it has no question mark. */
export const URL_LIKE = /^https?:\/\/|^[^\s?]*\?.*=|^\/[\w.-]+\/[\w./%-]+$/i;

/** Links that stand in a list, as in `[{ "rel": "next", "href": "…" }]`. */
export function relationsIn(value: unknown): [relation: string, target: unknown][] {
  if (!Array.isArray(value) || value.length > 20) return [];
  const pairs = value
    .map(asObject)
    .map((link): [string, unknown] => [
      String(link.rel ?? link.relation ?? link.name ?? link.type),
      link.href ?? link.url ?? link.uri ?? link.link,
    ]);
  const isRelation = ([relation, target]: [string, unknown]) =>
    target !== undefined && /^(self|next|prev(ious)?|first|last)(.?page)?$/i.test(relation);
  return pairs.some(isRelation) ? pairs : [];
}

function namesLink(words: string, within: string): boolean {
  const name = NEXT.test(words) ? words : NEXT.test(within) && `${within} ${words}`.trim();
  return name !== false && [ABOUT_LINK, ITEMS].reduce(without, name) === '';
}

export function linkIn({ fields, headers }: Page): string | undefined {
  const inHeader = headers.link && nextInLinkHeader(headers.link);
  if (inHeader) return inHeader;
  const inBody: unknown[] = [];
  for (const { words, within, value } of fields) {
    if (typeof value === 'string' && namesLink(words, within)) inBody.push(value);
    for (const [relation, target] of relationsIn(value))
      if (/^next/i.test(relation)) inBody.push(target);
  }
  const found = inBody.find((text) => typeof text === 'string' && URL_LIKE.test(text));
  // A HAL link may end in a template for more parameters.
  return found?.toString().replace(/\{[?&][^}]*\}$/, '');
}

/**
 * The link itself, and its query on the operation's own path and origin, which mends one that has a proxy's host or
 * lacks the base path. Another origin is never asked.
 */
export function linkStrategies(
  link: string,
  last: HttpRequest,
  { first, pinned, all }: { first: HttpRequest; pinned: Pinned; all: readonly PageArgument[] },
): PagingStrategy[] {
  const base = last.origin + last.target;
  if (!URL.canParse(link, base)) return [];
  const url = new URL(link, base);
  const [ownPath = '', ownQuery = ''] = first.target.split(/\?(.*)/s);
  const [own, given] = [pairsIn(ownQuery), pairsIn(url.search.slice(1))];
  const isPinned = (pair: string) => pinned.names.some((name) => overlaps(nameOf(pair), name));
  const asGiven = [...given.filter((pair) => !isPinned(pair)), ...own.filter(isPinned)];
  const changed = asGiven.filter((pair) => !own.some((other) => isSamePair(pair, other)));
  const changes = changed.map((pair) => changeFor(pair, all));

  const endOf = (path: string) => /[^/]*\/?$/.exec(path)?.[0].replace('/', '');
  const isOwnOperation = pinned.hasPath || endOf(url.pathname) === endOf(ownPath);
  const paths = new Set([
    ...(isOwnOperation && ownPath.endsWith(url.pathname) ? [ownPath] : []),
    ...(url.origin === first.origin ? [pinned.hasPath ? ownPath : url.pathname] : []),
    ...(isOwnOperation && changed.length > 0 ? [ownPath] : []),
  ]);
  // A token may stand for the whole query, and then be refused beside a filter. A number cannot.
  const tokens = changed.filter((pair) => countIn(valueIn(pair)) === undefined);
  const isWholeQuery = !isOwnOperation || tokens.some((pair) => !changeFor(pair, all));
  const isLeftOut = (pair: string) =>
    !asGiven.some((other) => nameOf(other) === nameOf(pair)) &&
    (changeFor(pair, all)?.[0].role ?? 'size') === 'size';
  const withFilters = [...asGiven, ...own.filter(isLeftOut)];
  const queries = {
    ...(!isWholeQuery && { filtered: withFilters }),
    ...((isWholeQuery || tokens.length > 0) && { given: asGiven }),
  };
  const isSpelt = isOwnOperation && changes.length > 0 && changes.every((one) => one !== undefined);
  return [...paths].flatMap((path) =>
    Object.entries(queries).map(
      ([form, pairs]): PagingStrategy => ({
        id: `link ${path === ownPath} ${form}`,
        kind: 'link',
        isStated: true,
        changes: isSpelt ? changes : undefined,
        request: requestAt(path, pairs, first, path === ownPath),
      }),
    ),
  );
}

function requestAt(path: string, pairs: string[], first: HttpRequest, isOwn: boolean): HttpRequest {
  const target = pairs.length > 0 ? `${path}?${pairs.join('&')}` : path;
  if (isOwn) return { ...first, target };
  // Only the operation itself is known to be a read, so another path is asked with GET.
  const { 'content-type': _, ...headers } = first.headers;
  return { ...first, method: 'GET', target, headers, body: undefined };
}

function changeFor(
  pair: string,
  all: readonly PageArgument[],
): [PageArgument, unknown] | undefined {
  const steps = (name: string) =>
    name
      .toLowerCase()
      .replace(/[[\].$]+/g, ' ')
      .trim();
  const argument = all.find(({ name }) => steps(name) === steps(nameOf(pair)));
  const isNumber = argument?.shape.types?.includes('integer');
  return argument && [argument, (isNumber ? countIn(valueIn(pair)) : undefined) ?? valueIn(pair)];
}

const pairsIn = (query: string) => query.split('&').filter(Boolean);
const nameOf = (pair: string) => namesIn(pair)[0] ?? '';
const valueIn = (pair: string) => [...new URLSearchParams(pair).values()].join();
const isSamePair = (a: string, b: string) => nameOf(a) === nameOf(b) && valueIn(a) === valueIn(b);
