// Whether an operation may have pages, by its config and its document alone.

import { asArray, asObject, asText, isObject, type JsonObject } from '../base/json/json.js';
import type { Operation } from '../openapi/operation.js';
import type { References } from '../openapi/references.js';
import type { DeclaredResponse } from '../openapi/responses.js';
import { namesNextPage } from './cursors.js';
import { BESIDE_THE_LIST } from './lists.js';
import type { PageArgument } from './page-arguments.js';
import { wordsOf } from './words.js';

/** What `x-ms-pageable` or the config states. `items` and `next` are JMESPath. */
export interface StatedPaging {
  items?: string;
  next?: string;
  header?: string;
  count?: 'pages' | 'items';
  parameter?: string;
}

export interface Paging {
  stated?: StatedPaging;
  /** `stated` comes from the config, and may be mistyped. */
  isConfigured?: boolean;
  /** The answer is described with a pointer to the next page, so a page without one is the last. */
  hasPointer: boolean;
}

/** How a read is paged. Undefined where nothing in the config or the document speaks of pages. */
export function pagingOf(
  { operation, response }: { operation: Operation; response: DeclaredResponse },
  references: References,
  setting: StatedPaging | boolean | undefined,
  all: readonly PageArgument[],
): Paging | undefined {
  if (typeof setting === 'object')
    return { stated: setting, isConfigured: true, hasPointer: false };
  const marked = markedPaging(operation);
  if (marked !== undefined) return marked ? { stated: marked, hasPointer: true } : undefined;
  return guessPaging(all, response, references) ?? (setting ? { hasPointer: false } : undefined);
}

/** False where the mark says that there is only one page. */
function markedPaging(operation: Operation): StatedPaging | false | undefined {
  const { nextLinkName, itemName } = asObject(operation.extension('x-ms-pageable'));
  if (nextLinkName === null) return false;
  if (typeof nextLinkName !== 'string') return undefined;
  return { items: JSON.stringify(asText(itemName) ?? 'value'), next: JSON.stringify(nextLinkName) };
}

function guessPaging(
  all: readonly PageArgument[],
  response: DeclaredResponse,
  references: References,
) {
  const hasHeader = response.headers.some((name) => /^link$|next|continuation/i.test(name));
  const hasSign = hasHeader || all.some(({ role }) => role);
  const outlined = (seeksList: boolean) => outline(response.schema, references, seeksList);
  // Most reads have no sign of pages, and the search for a list would go through all of their fields.
  if (!hasSign && !outlined(false).hasPointer) return undefined;
  const { hasList, hasPointer, isDescribed } = outlined(true);
  return isDescribed && !hasList ? undefined : { hasPointer };
}

const DEEPEST = 2;
const MOST_MEMBERS = 20;
const ABOUT_PAGE =
  /^(|(response )?meta(data)?|links?|pages?|(page )?info|cursors?|next( page)?|navigation)$/;

/** Looks for a list and a pointer in the schema as it is written: a full reading would slow each start. */
function outline(
  schema: unknown,
  references: References,
  seeksList: boolean,
  depth = 0,
  within = '',
) {
  const found = { isDescribed: false, hasList: false, hasPointer: false };
  const members = new Set([references.objectAt(schema)]);
  for (const member of members) {
    if (isList(member)) return { ...found, hasList: true };
    if (members.size < MOST_MEMBERS) {
      for (const list of [member.allOf, member.oneOf, member.anyOf]) {
        for (const inner of asArray(list)) members.add(references.objectAt(inner));
      }
    }
    found.hasList ||=
      isObject(member.additionalProperties) && (depth === 1 || isList(member.additionalProperties));
    for (const [name, property] of Object.entries(asObject(member.properties))) {
      const words = wordsOf(name);
      const field = references.objectAt(property);
      found.isDescribed = true;
      found.hasPointer ||=
        words.includes('next') &&
        namesNextPage({ path: [], name, words, within, value: field.type === 'boolean' || null });
      if (isList(field))
        found.hasList ||= !/^(failed locations|\w+)$/.test(words) || !BESIDE_THE_LIST.test(words);
      else if (depth < DEEPEST && (ABOUT_PAGE.test(words) || (seeksList && !found.hasList))) {
        const inner = outline(field, references, seeksList, depth + 1, words);
        found.hasList ||= inner.hasList || words === 'embedded';
        found.hasPointer ||= inner.hasPointer && ABOUT_PAGE.test(words);
      }
    }
  }
  return found;
}

function isList({ type, items }: JsonObject): boolean {
  return items !== undefined || type === 'array';
}
