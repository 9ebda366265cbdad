// Pairs the fields of an answer with the arguments that would take them, by the words of their names.

import { isObject, textOf } from '../base/json/json.js';
import { valueAt } from '../base/json/pointer.js';
import { ABOUT_LINK, relationsIn } from './links.js';
import { countIn, type Field, isFilled, type Page } from './page.js';
import type { PageArgument } from './page-arguments.js';
import type { Way } from './strategy.js';
import { anyOf, BACKWARDS, ITEMS, NEXT, OTHER_TOKEN, TOKEN, without } from './words.js';

/** These say which end a value is of, and differ between an answer and a request: `lastKey` goes into `startKey`. */
const DIRECTION = anyOf('next start starting end last exclusive evaluated from new');
const LEADS_ON = anyOf('next continue continuation');
const POSITION = anyOf('offset key id number num no index at start after position row params');
const RESUMES = anyOf('after resume position offset start from since anchor');

/** The name of a field with that of its holder, where the holder says what it is, as in `next.offset`. */
function nameOf({ words, within }: Field): string {
  return NEXT.test(within) || BACKWARDS.test(within) || TOKEN.test(within)
    ? `${within} ${words}`
    : words;
}

/** Whether a field is for the next page, whether or not it is filled. */
export function namesNextPage(field: Field): boolean {
  const name = nameOf(field);
  if (!LEADS_ON.test(name)) return false;
  const isOnlyThat = [ABOUT_LINK, TOKEN, POSITION, ITEMS].reduce(without, name) === '';
  const isFlag = /^(true|false)$/i.test(String(field.value)) && !/^next( page)?$/.test(name);
  return isOnlyThat && !isFlag;
}

/** Whether a page has the place for a pointer to the next one, and nothing in it. */
export function hasEmptyPointer({ fields, headers }: Page): boolean {
  const isOtherPage = (relation: string) => /^(prev|first|last)/i.test(relation);
  if (headers.link?.match(/(?<=\brel\s*=\s*"?)\w+/g)?.some(isOtherPage)) return true;
  return fields.some(
    (field) =>
      relationsIn(field.value).some(([relation]) => isOtherPage(relation)) ||
      (/^links?$/.test(field.within) && isOtherPage(field.words)) ||
      (!isFilled(field.value) && (namesNextPage(field) || isToken(field))),
  );
}

function isToken(field: Field): boolean {
  const name = nameOf(field);
  const isOther =
    OTHER_TOKEN.test(name) || BACKWARDS.test(name) || /\b(before|first|start)\b/.test(name);
  return (TOKEN.test(name) || name === 'after') && !isOther;
}

/** The surest first. With `isMoreSaid`, any field that is named as an argument is worth a try. */
export function waysByCursor(page: Page, all: readonly PageArgument[], isMoreSaid: boolean): Way[] {
  const takers = all.filter(({ role, shape }) => role !== 'size' && !shape.keywords.enum);
  if (takers.length === 0) return [];
  // Beside a `next_cursor`, a plain `cursor` is the one that was sent.
  const hasNext = page.fields.some((field) => namesNextPage(field) && isToken(field));
  const fields = page.fields.filter(
    (field) =>
      isFilled(field.value) &&
      !/^true$|^https?:\/\//i.test(String(field.value)) &&
      !(hasNext && isToken(field) && !LEADS_ON.test(nameOf(field))),
  );
  const pairs = fields
    .flatMap((field) =>
      takers.map((argument) => ({
        field,
        argument,
        score: scoreOf(field, argument, page, isMoreSaid),
      })),
    )
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score);

  // Some cursors have several parts, as `NextKeyMarker` and `NextVersionIdMarker`, or the fields of a `continue`.
  const parts = pairs.filter(
    ({ field, argument, score }) =>
      score >= SAME_NAME &&
      LEADS_ON.test(nameOf(field)) &&
      !/page|offset/.test(String(argument.role)),
  );
  return pairs.map((pair): Way => {
    const { field, argument } = pair;
    const others = parts.includes(pair)
      ? parts.filter((one) => one.field !== field && one.argument !== argument)
      : [];
    return {
      id: `cursor ${field.path.join('.') || field.name} ${argument.path.join('.')}`,
      kind: 'cursor',
      isStated: LEADS_ON.test(nameOf(field)),
      isTrial: pair.score < 1 || (pair.score < CURSOR && pairs.length > 1),
      changes: [pair, ...others].map((one) => [one.argument, one.field.value]),
    };
  });
}

/** How sure a pair is. Below these, an argument only has a role that may take the field. */
const SAME_NAME = 3;
const CURSOR = 2;

function scoreOf(
  field: Field,
  argument: PageArgument,
  { args }: Page,
  isMoreSaid: boolean,
): number {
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
  const isNext = NEXT.test(name) || LEADS_ON.test(field.within);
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
  if (role === 'page' || role === 'offset') {
    // A number under the argument's own name only repeats it.
    if (!isNext && countIn(value) !== undefined) return 0;
    if (isNamesake || stemOf(name) === stemOf(words)) return SAME_NAME;
    return namesNextPage(field) && without(name, NEXT) === '' && countIn(value) !== undefined
      ? 1
      : 0;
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
        isMoreSaid))
  )
    return isForward || isSameName ? SAME_NAME : 0;
  if (role && (namesNextPage(field) || isToken(field)))
    return role === 'cursor' ? CURSOR : /\b(before|until)\b/.test(words) ? 1 : 1.5;
  return field.words === words && isMoreSaid && sent === undefined && field.path.length > 0
    ? 0.5
    : 0;
}
