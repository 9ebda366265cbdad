// "The reviews of the book called X" takes two calls, and the first one finds the book's id.

import { cached } from '../../base/once.js';
import { isSafeMethod } from '../../openapi/operation.js';
import type { Searchable } from './searchable.js';
import { termsOf } from './words.js';

const SEARCHING = /search|find|lookup|query/i;
const TEXT_PARAMETER = /^\$?(q|query|search|term|text|keywords?|name|title|filter)$/i;
const ID_NAME = /^(.+?)(?:[_-](?:g?id|uuid)s?|Ids?|IDs?)$/;

/** Knows which operations give the ids that another one needs. */
export class IdFinders {
  /** Operations that list or search, by the last noun of their path. A bare search is under ''. */
  readonly #byNoun = new Map<string, number[]>();

  constructor(private readonly operations: readonly Searchable[]) {
    const stems = new Map<string, string>();
    for (const [id, { method, path }] of operations.entries()) {
      const isSearch = SEARCHING.test(path.slice(path.lastIndexOf('/')));
      if (path.endsWith('}') || !(isSafeMethod(method) || (isSearch && method === 'POST'))) {
        continue;
      }
      const named = path.split('/').filter((segment) => !SEARCHING.test(segment));
      cached(this.#byNoun, nounOf(named.join('/'), stems), () => []).push(id);
    }
  }

  /** For each id that the operation requires, outermost first, the best way to find it. */
  findersFor(operation: Searchable, isAllowed: (id: number) => boolean): number[] {
    return neededIds(operation).flatMap(({ noun, parent }) => {
      const own = this.#byNoun.get(noun) ?? [];
      const general = this.#byNoun
        .get('')
        ?.filter((id) => SEARCHING.test(this.operations[id]?.path ?? ''));
      const candidates = [...own, ...(general ?? [])].filter(isAllowed).map((id) => ({
        id,
        worth: worthOf(this.operations[id] as Searchable, parent, own.includes(id)),
      }));
      const [best] = candidates.filter(({ worth }) => worth > 0).sort((a, b) => b.worth - a.worth);
      return best ? [best.id] : [];
    });
  }
}

/** `parent` is the path up to the id. */
function neededIds({ path, parameters }: Searchable): { noun: string; parent: string }[] {
  const needed = parameters.flatMap(({ name, in: location, required }) => {
    const named = ID_NAME.exec(name)?.[1];
    if (location !== 'path') return required && named ? [{ noun: nounOf(named), parent: '' }] : [];
    const parent = path.slice(0, path.indexOf(`{${name}}`)).replace(/\/$/, '');
    return [{ noun: nounOf(parent) || nounOf(named ?? ''), parent }];
  });
  return needed.filter(({ noun }) => noun !== '').sort((a, b) => a.parent.length - b.parent.length);
}

function nounOf(path: string, stems?: Map<string, string>): string {
  const last = path.replace(/\/$/, '').split('/').at(-1) ?? '';
  return /[{}]|^(api|v\d+)$/.test(last)
    ? ''
    : (termsOf(last.replace(/\.\w+$/, ''), stems).at(-1) ?? '');
}

/** A finder that needs more ids than the path so far has is of no use. */
function worthOf(
  { path, parameters, deprecated }: Searchable,
  parent: string,
  hasNoun: boolean,
): number {
  const countIds = (text: string) => text.split('{').length - 1;
  const isParent = path.replace(/\/$/, '') === parent;
  const needsIds = parameters.some(
    ({ name, in: location, required }) => required && location === 'query' && /^ids$/i.test(name),
  );
  if (deprecated || needsIds || (!isParent && countIds(path) > countIds(parent))) return 0;
  const takesText = parameters.some(({ name }) => TEXT_PARAMETER.test(name));
  const searches = SEARCHING.test(path) || takesText;
  return (hasNoun ? 2 : 0) + (isParent ? 2 : 0) + (searches ? 2.5 : 0) + 1 / path.length;
}
