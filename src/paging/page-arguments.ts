// The arguments by which an operation's pages may be asked for, and the role of each.

import { cached } from '../base/once.js';
import type { Parameter } from '../openapi/operation.js';
import { type Shape, withAlternatives } from '../schema/shape.js';
import { anyOf, BACKWARDS, ITEMS, NEXT, OTHER_TOKEN, TOKEN, without, wordsOf } from './words.js';

export const PAGES = '_pages';

/** A `cursor` takes what an answer gives, and a `boundary` a field of the last item. */
export type Role = 'size' | 'page' | 'offset' | 'cursor' | 'boundary';

/** A parameter, or a field inside one or inside the body. */
export interface PageArgument {
  /** The API's name for the argument. */
  name: string;
  /** The argument's place in a tool's arguments. */
  path: readonly string[];
  words: string;
  shape: Shape;
  role?: Role;
}

type Named = { name: string; shape: Shape };

const DEEPEST = 3;
const MOST_ARGUMENTS = 500;

const SIZE = anyOf('limit size per max maximum top take count len length rows first num number pp');
const SIZE_FILLER = anyOf('page batch return to request requested');
const PAGE_FILLER = anyOf('number num no nr index idx current requested start');
const START = anyOf('start starting from first begin');
const POSITION = anyOf('at index position pos number');
const BOUNDARY = anyOf('after before since until');
const NEAR_ID =
  /\b(start|from|last|max|min|gt|lt|offset|next)\b.*\b(id|key)$|^id (gt|lt|above|below)$/;

const SAYS_PAGE = /\bpage (number|index)\b|\bnumber of (the page|pages)\b|\bwhich page\b/i;
const SAYS_OFFSET = /\b(index|position) of the first\b|\bto skip\b|\boffset\b/i;
const SAYS_CURSOR =
  /\b(cursor|token)\b.*\b(pag|next|previous)|\b(pagination|paging|continuation) (cursor|token|key)|\b(previous|prior|last) (page|answer|response|request|call)\b/is;
export const SAYS_TIME = /\b(date|time|timestamp|year|epoch)\b/i;

export function pageArguments(
  open: readonly (Named & { parameter: Parameter })[],
  body?: Named,
): PageArgument[] {
  const all: PageArgument[] = [];
  const add = (name: string, path: string[], shape: Shape, prefix: string) => {
    if (path.length > 1 && all.length >= MOST_ARGUMENTS) return;
    all.push({ name, path, shape, words: ownWords(name) });
    if (path.length < DEEPEST) addFields(path, shape, prefix);
  };
  const addFields = (path: string[], holder: Shape, prefix: string) => {
    if (holder.types && !holder.types.includes('object')) return;
    const fields = withAlternatives(holder).flatMap((one) => [...(one.parts().properties ?? [])]);
    for (const [field, shape] of new Map(fields))
      add(prefix + field, [...path, field], shape, `${prefix}${field}.`);
  };
  for (const { parameter, name, shape } of open) {
    if (parameter.in === 'path') continue;
    add(
      parameter.name,
      [name],
      shape,
      parameter.style === 'deepObject' ? `${parameter.name}.` : '',
    );
  }
  if (body) addFields([body.name], body.shape, '');

  for (const one of all) if (isSize(one)) one.role = 'size';
  const byHolder = new Map<string, PageArgument[]>();
  for (const one of all) cached(byHolder, String(one.path.slice(0, -1)), () => []).push(one);
  for (const siblings of byHolder.values()) {
    const hasSize = siblings.some(({ role }) => role === 'size');
    const isRange = siblings.some(({ words }) => /^(end|to|until|stop)$/.test(words));
    for (const one of siblings) one.role ??= roleOf(one, hasSize, isRange);
  }
  return all;
}

/** Of `filter[offset]` only the last step counts, but `page[number]` needs both. */
function ownWords(name: string): string {
  const steps = name.split(/[[\].]+/).filter(Boolean);
  const last = wordsOf(steps.at(-1) ?? '');
  return wordsOf(steps.at(-2) ?? '') === 'page' && last !== 'page' ? `page ${last}` : last;
}

function isSize({ words, shape }: PageArgument): boolean {
  if (
    !SIZE.test(words) ||
    /^page num(ber)?$|^num(ber)? page$|^first (result|record|row|item)$/.test(words)
  )
    return false;
  const rest = [SIZE, SIZE_FILLER, ITEMS].reduce(without, words);
  return mayBeNumber(shape) && words !== 'number' && (rest === '' || /\bper page$/.test(words));
}

/** `hasSize` and `isRange` say whether a page size, and the end of a range, stand beside the argument. */
function roleOf(
  { words, shape }: PageArgument,
  hasSize: boolean,
  isRange: boolean,
): Role | undefined {
  const { description = '' } = shape;
  if (shape.keywords.enum || shape.types?.includes('boolean') || BACKWARDS.test(words))
    return undefined;
  const isTime = /date|time/.test(`${shape.keywords.format} ${words}`);
  const isNumber = shape.types?.some((type) => type === 'integer' || type === 'number') ?? false;

  const isToken = TOKEN.test(words) && !OTHER_TOKEN.test(words) && words !== 'token';
  if (isToken || /^(page )?next( page| key)?$/.test(words)) return 'cursor';
  if (isTime) return undefined;
  const isPage = /\bpage\b/.test(words) && without(words, PAGE_FILLER) === 'page';
  const isOffset = /\b(offset|skip)\b/.test(words) && !/\b(id|utc|tz|zone|timezone)\b/.test(words);
  if (!isNumber && (isPage || isOffset) && /\b(token|cursor)\b/i.test(description)) return 'cursor';
  if (
    mayBeNumber(shape) &&
    (isNumber || hasSize || !shape.types || /pag|\bskip/i.test(description))
  ) {
    if (isPage || (isNumber && /^(p|pg|pn)$| page$/.test(words))) return 'page';
    if (SAYS_PAGE.test(description) && (isNumber || isOffset)) return 'page';
    if (
      isOffset ||
      (isNumber &&
        SAYS_OFFSET.test(description) &&
        (hasSize || /\b(result|pag)/i.test(description)))
    )
      return 'offset';
    // A bare `start` or `from` is an offset only beside a size, and with no end that would make it a range.
    const isStart = START.test(words) && [START, POSITION, ITEMS].reduce(without, words) === '';
    const isBare = !words.includes(' ');
    if (isStart && !SAYS_CURSOR.test(description) && !SAYS_TIME.test(description))
      if (!isBare || (hasSize && !isRange)) return 'offset';
  }
  if (
    /^(page |start |starting |end |ending )?\w+( id| key| name)?$/.test(words) &&
    BOUNDARY.test(words)
  )
    return 'boundary';
  if (NEAR_ID.test(words)) return 'boundary';
  return SAYS_CURSOR.test(description) || (NEXT.test(words) && hasSize) ? 'cursor' : undefined;
}

function mayBeNumber(shape: Shape): boolean {
  // Some generators declare each parameter as a list.
  const { types, keywords } = (shape.types?.[0] === 'array' && shape.parts().items) || shape;
  const isScalar = types?.some((type) => /^(integer|number|string)$/.test(type)) ?? true;
  return isScalar && !/date|time|uuid/.test(String(keywords.format));
}

/** Whether an argument says where a page starts. */
export function isPosition({ role }: PageArgument): boolean {
  return role !== undefined && role !== 'size';
}
