// Pairs the fields of an answer with the arguments that would take them, by the words of their names.

import { isObject, textOf } from '../base/json/json.js';
import { valueAt } from '../base/json/pointer.js';
import { ABOUT_LINK, linkIn, relationsIn } from './links.js';
import { countIn, type Field, isFilled, isZero, type Page } from './page.js';
import type { PageArgument } from './page-arguments.js';
import type { PagingStrategy } from './strategy.js';
import { anyOf, BACKWARDS, ITEMS, memoized, NEXT, OTHER_TOKEN, TOKEN, without } from './words.js';

/** Words for an end of a page, which differ between an answer and a request: `lastKey` goes into `startKey`. */
const DIRECTION = anyOf('next start starting end last exclusive evaluated from new');
const FORWARD = anyOf('next continue continuation');
const POSITION = anyOf('offset key id number num no index at start after position row params');
const OF_PAGES = anyOf('next continue continuation cursor marker scroll page resumption');
const RESUMES = anyOf('after resume position offset start from since anchor');
/** Names of arguments that may take a token as well as a number. */
const TAKES_TOKEN = /^(offset|page|start|position)$/;

/** The name of a field with that of its holder, where the holder says what it is, as in `next.offset`. */
function nameOf({ words, within }: Field): string {
  return qualifies(within) ? `${within} ${words}` : words;
}

const qualifies = memoized((words) => [NEXT, BACKWARDS, TOKEN].some((one) => one.test(words)));

/** Whether a field is for the next page, whether or not it is filled. */
export function namesNextPage(field: Field): boolean {
  const name = nameOf(field);
  if (!FORWARD.test(name)) return false;
  const isOnlyThat = [ABOUT_LINK, TOKEN, POSITION, ITEMS].reduce(without, name) === '';
  const isFlag = /^(true|false)$/i.test(String(field.value)) && !/^next( page)?$/.test(name);
  return isOnlyThat && !isFlag;
}

export function hasNextPointer(page: Page): boolean {
  return (
    linkIn(page) !== undefined ||
    page.fields.some((field) => namesNextPage(field) && isFilled(field.value))
  );
}

/** Whether a page has the place for a pointer to the next one, and nothing in it. */
export function hasEmptyPointer({ fields, headers }: Page): boolean {
  const isOtherPage = (relation: string) => /^(prev|first|last)/i.test(relation);
  if (headers.link?.match(/(?<=\brel\s*=\s*"?)\w+/g)?.some(isOtherPage)) return true;
  return fields.some(
    (field) =>
      relationsIn(field.value).some(([relation]) => isOtherPage(relation)) ||
      (/^links?$/.test(field.within) && isOtherPage(field.words)) ||
      ((namesNextPage(field) || isToken(field)) && !isFilled(field.value)),
  );
}

function isToken(field: Field): boolean {
  const name = nameOf(field);
  const isOther =
    OTHER_TOKEN.test(name) || BACKWARDS.test(name) || /\b(before|first|start)\b/.test(name);
  return (TOKEN.test(name) || name === 'after') && !isOther;
}

/** The most reliable first. Where the page `saysMore`, any field with an argument's name is worth a try. */
export function cursorStrategies(
  page: Page,
  all: readonly PageArgument[],
  saysMore: boolean,
): PagingStrategy[] {
  const takers = all.filter(({ role, shape }) => role !== 'size' && !shape.keywords.enum);
  if (takers.length === 0) return [];
  // Beside a `next_cursor`, a plain `cursor` is the one that was sent.
  const hasNext = page.fields.some((field) => namesNextPage(field) && isToken(field));
  const fields = page.fields.filter(
    (field) =>
      (isFilled(field.value) || (isZero(field.value) && namesNextPage(field))) &&
      !/^true$|^https?:\/\//i.test(String(field.value)) &&
      !(hasNext && isToken(field) && !FORWARD.test(nameOf(field))),
  );
  const pairs = fields
    .flatMap((field) =>
      takers.map((argument) => ({
        field,
        argument,
        score: scoreOf(field, argument, page, saysMore),
      })),
    )
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score);

  // Some cursors have several parts, as `NextKeyMarker` and `NextVersionIdMarker`, or the fields of a `continue`.
  const parts = pairs.filter(
    ({ field, argument, score }) =>
      score >= SAME_NAME &&
      isFilled(field.value) &&
      FORWARD.test(nameOf(field)) &&
      !/page|offset/.test(String(argument.role)),
  );
  return pairs.map((pair): PagingStrategy => {
    const { field, argument } = pair;
    const others = parts.includes(pair)
      ? parts.filter((one) => one.field !== field && one.argument !== argument)
      : [];
    return {
      id: `cursor ${field.path.join('.') || field.name} ${argument.path.join('.')}`,
      kind: 'cursor',
      isStated: FORWARD.test(nameOf(field)),
      needsTrial: pair.score < 1 || (pair.score < CURSOR && pairs.length > 1),
      changes: [pair, ...others].map((one) => [one.argument, one.field.value]),
    };
  });
}

/** Scores of a field and an argument. Under 1, the pair needs a trial. */
const SAME_NAME = 3;
const CURSOR = 2;

function scoreOf(field: Field, argument: PageArgument, { args }: Page, saysMore: boolean): number {
  const { role, shape, words } = argument;
  const name = nameOf(field);
  const { value } = field;
  const type = Array.isArray(value) ? 'array' : isObject(value) ? 'object' : undefined;
  const takesIt = type
    ? (shape.types?.includes(type) ?? role === 'cursor')
    : (shape.types?.some(
        (one) =>
          one === 'string' || (/^(integer|number)$/.test(one) && /^[\d.-]+$/.test(String(value))),
      ) ?? true);
  const isNext = NEXT.test(name) || FORWARD.test(field.within);
  const sent = valueAt(args, argument.path);
  const isEcho = !isNext && sent !== undefined && textOf(sent) === textOf(value);
  const isOther =
    BACKWARDS.test(name) ||
    OTHER_TOKEN.test(name) ||
    (/\b(first|start)\b/.test(name) && !isNext && role !== 'cursor' && role !== 'boundary');
  if (!takesIt || isEcho || isOther) return 0;

  const stemOf = (text: string) => without(text, DIRECTION).replace(/ (number|num|no)$/, '');
  // A header has its vendor's prefix.
  const isSameName =
    field.words === words || (field.path.length === 0 && field.words.endsWith(` ${words}`));
  const isNamesake = isSameName || (stemOf(field.words) === stemOf(words) && stemOf(words) !== '');
  if (role === 'page' || role === 'offset' || (!role && !isNamesake && TAKES_TOKEN.test(words))) {
    // A number under the argument's own name only repeats it.
    if (!isNext && countIn(value) !== undefined) return 0;
    if (isNamesake || stemOf(name) === stemOf(words)) return SAME_NAME;
    if (!namesNextPage(field) || String(value).includes('?')) return 0;
    // A number under a longer name, such as `next_id`, is no count of pages or items.
    const isNumber = countIn(value) !== undefined;
    return (isNumber ? role && without(name, NEXT) === '' : !type) ? 1 : 0;
  }
  const isForward = isNext || isToken(field) || /^(last|end) /.test(name);
  const isMentioned = /[a-z][A-Z_]/.test(field.name) && shape.description?.includes(field.name);
  if (isMentioned && isForward && !/\bbefore\b/.test(words)) return SAME_NAME + 1;
  if (/\b(before|first)\b/.test(name) && !isNext) return 0;
  if (
    isNamesake &&
    (role ||
      isNext ||
      (RESUMES.test(words) &&
        sent === undefined &&
        field.path.length > 0 &&
        !/date|time/.test(words) &&
        saysMore))
  )
    return isForward || isSameName ? SAME_NAME : 0;
  // A token with other words in its name, such as `OwnerTokenID`, may be for anything.
  if (role && isToken(field) && name !== 'token' && /\btoken\b/.test(name) && !OF_PAGES.test(name))
    return 0.5;
  if (role && (namesNextPage(field) || isToken(field)))
    return role === 'cursor' ? CURSOR : /\b(before|until)\b/.test(words) ? 1 : 1.5;
  return field.words === words && saysMore && sent === undefined && field.path.length > 0 ? 0.5 : 0;
}
