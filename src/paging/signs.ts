// What a page says about the rest of its list, apart from where that is: flags and counts.

import { valueAt } from '../base/json/pointer.js';
import { jsonText } from './large-page.js';
import { countIn, type Field, isFilled, type Page } from './page.js';
import type { PageArgument } from './page-arguments.js';
import { anyOf, BACKWARDS, ITEMS, isSameNoun, memoized, without } from './words.js';

export interface Signs {
  hasMore?: boolean;
  /** The number of matching items on all pages. */
  total?: number;
  pageCount?: number;
  /** `size`, `page` and `offset` echo the request, or the API's defaults. */
  size?: number;
  page?: number;
  offset?: number;
}

const MORE = anyOf('more next truncated additional');
const DONE =
  /^(is )?(last( page| batch)?|done|finished|(list )?complete|exhausted|end (stream|list|results|data))$/;
const FLAG_FILLER = anyOf('has have is are available exists? pages? in to fetch load can');
const TOTAL = anyOf('total found matched matching available overall all filter filtered');
const COUNT = anyOf('count number num nb size cnt');
const COUNT_FILLER = anyOf('estimated approximate full grand set search query in wp');
const FILTERED = anyOf('filter filtered matched matching');

/** The words of a name that are not those of a total. */
const otherWordsIn = memoized((words) =>
  [ITEMS, TOTAL, COUNT, COUNT_FILLER].reduce(without, words).split(' ').filter(Boolean),
);

/** `nouns` are what the items are called, and `length` is how many this page has. */
export function signsOf(
  { fields, headers }: Page,
  all: readonly PageArgument[],
  nouns: readonly string[],
  length: number,
): Signs {
  const numbers: { count: number; words: string; own: string }[] = [];
  for (const { value, within, words: own } of fields) {
    const count = countIn(value);
    if (count === undefined) continue;
    // As in `total: { value: 7 }` and `page: { size: 20 }`.
    const isPart = /^(total|pages?)$/.test(within) && !/\bpages?\b/.test(own);
    numbers.push({ count, words: isPart ? `${within} ${own}` : own, own });
  }
  const first = (pattern: RegExp) => numbers.find(({ words }) => pattern.test(words))?.count;
  const isEcho = (words: string) => all.some((one) => one.role === 'size' && one.words === words);
  const isNoun = (word: string) =>
    nouns.some((noun) => isSameNoun(word, noun.slice(noun.lastIndexOf(' ') + 1)));

  const totals = numbers.filter(({ words, own, count }) => {
    const named = words.replace(/^page (?=total)/, '');
    if (named === '' || !otherWordsIn(named).every(isNoun) || isEcho(own)) return false;
    // A bare `count` or `results` may be that of this page, and a bare `size` its capacity.
    return TOTAL.test(named) || (count > length && !/^(size|number|rows|value|data)$/.test(named));
  });
  const matching = totals.filter(({ words }) => FILTERED.test(words));
  const counts = (matching.length > 0 ? matching : totals).map(({ count }) => count);
  const inRange = countIn(/^(?!bytes).*\/(\d+)$/.exec(headers['content-range'] ?? '')?.[1]);
  return {
    hasMore: flagIn(fields) ?? remainder(first),
    total: counts.length > 0 ? Math.max(...counts) : inRange,
    pageCount: first(
      /^(\w+ )?((total|num|nb|number|max) )?pages( total| count)?$|^(total )?page count$|^(last|total|max) page( number)?$/,
    ),
    size: first(/^(page )?limit$|\bper page$|^page (size|len|length)$|^max results$/),
    page: first(/^(current |this )?page( number| num| no| index| current)?$|^number$/),
    offset: first(/^(page )?(offset|skip)$|^start( at| index| position| row)?$/),
  };
}

/** Any flag that says "more" outweighs one that does not. */
function flagIn(fields: readonly Field[]): boolean | undefined {
  const flags = fields.map(flagOf);
  return flags.includes(true) || (flags.includes(false) ? false : undefined);
}

/** Whether a field says that there is more. Undefined for one that is about something else. */
export function flagOf({ words, value }: Field): boolean | undefined {
  const text = typeof value === 'object' ? '' : String(value);
  const isNumeric = /^(has|is|more)\b/.test(words) && /^[01]$/.test(text);
  if (!(isNumeric || /^(true|false)$/i.test(text)) || BACKWARDS.test(words)) return undefined;
  const isSet = /^(true|1)$/i.test(text);
  if (DONE.test(words)) return !isSet;
  const isPlain = MORE.test(words) && [MORE, FLAG_FILLER, ITEMS].reduce(without, words) === '';
  return isPlain || /^(has )?more\b|^has next\b/.test(words) ? isSet : undefined;
}

function remainder(first: (pattern: RegExp) => number | undefined): boolean | undefined {
  const count = first(/^remaining( item| items| results| records)?( count)?$/);
  return count === undefined ? undefined : count > 0;
}

/** Some APIs report an error with HTTP 200. It must not pass for an empty last page. */
export function reportsError({ fields }: Page, first: Page | undefined): boolean {
  return fields.some(({ path, words, value }) => {
    if (path.length === 0 || path.length > 2) return false;
    if (/^(is )?(success|successful|ok)$/.test(words)) return String(value) === 'false';
    const isNew = () => jsonText(value) !== jsonText(valueAt(first?.json, path));
    if (/^(errors?|err|fault|exception)\b/.test(words)) return isNew() && isFilled(value);
    if (
      !/^(status|stat|result|code|status code|message|msg)$/.test(words) ||
      typeof value === 'object'
    )
      return false;
    return first ? isNew() && !/message|msg/.test(words) : /error|fail/i.test(String(value));
  });
}
