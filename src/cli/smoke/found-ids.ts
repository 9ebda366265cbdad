// Finds the arguments of a read in the answers of lists, so that no value is made up.

import { asObject } from '../../base/json/json.js';
import { REDACTED } from '../../base/secrets/secrets.js';
import type { Operation } from '../../openapi/operation.js';
import { ITEMS, isSameNoun } from '../../paging/words.js';

/** The values for a call, by the names of the operation's own parameters. */
export interface Found {
  values: Record<string, unknown>;
  /** Some value is not from the list at the very path above it, so the API may well not know it. */
  isGuess: boolean;
}

interface KnownList extends Found {
  /** The path that gave it, with the values filled in. */
  path: string;
  /** What its items are, by the path and by the field that holds them. */
  nouns: string[];
  isMain: boolean;
  items: unknown[];
}

const ID_WORDS = ['id', 'uuid', 'key', 'slug', 'name', 'code', 'number'];
const DEEPEST_LIST = 3;

export class FoundIds {
  readonly #lists: KnownList[] = [];

  /** Takes in the lists of an answer. */
  learn({ template }: Operation, found: Found, answer: unknown): void {
    const path = filledPath(template, found.values);
    const noun = lastNoun(template);
    const visit = (value: unknown, key: string, depth: number): void => {
      if (Array.isArray(value)) {
        const isNamed = [noun, ...noun.split(' ')].some((one) => isSameNoun(key, one));
        const isMain = depth === 0 || (depth < 3 && (isNamed || ITEMS.test(key)));
        this.#lists.push({ ...found, path, isMain, nouns: isMain ? [noun] : [key], items: value });
      } else if (depth < DEEPEST_LIST) {
        for (const [name, inner] of Object.entries(asObject(value)))
          visit(inner, plainWords(name), depth + 1);
      }
    };
    visit(answer, '', 0);
  }

  /** Adds a value for the parameter to those found so far, if any list has one. */
  find({ template }: Operation, name: string, { values, isGuess }: Found): Found | undefined {
    const [before = '', after] = template.split(`{${name}}`);
    const parent = after === undefined ? undefined : filledPath(before, values);
    const words = plainWords(name);
    const named = words.replace(new RegExp(`(^| )(${ID_WORDS.join('|')})$`), '');
    const nouns = [named, parent === undefined ? '' : lastNoun(before)];
    const isParent = (list: KnownList) =>
      list.isMain && parent !== undefined && isSameNoun(list.path, parent);
    const isAlike = (list: KnownList) =>
      list.nouns.some((one) => nouns.some((noun) => isSameNoun(one, noun))) &&
      Object.entries(list.values).every(([key, value]) => (values[key] ?? value) === value);
    // The environments of this very feature are better than those of the whole server.
    const nearness = (list: KnownList) =>
      2 * Object.keys(list.values).filter((key) => key in values).length + Number(list.isMain);
    const alike = this.#lists.filter(isAlike).sort((a, b) => nearness(b) - nearness(a));
    for (const list of [...this.#lists.filter(isParent), ...alike]) {
      const { value, isNamed } = idIn(list.items[0], words);
      if (value === undefined) continue;
      const isSure = isParent(list) && isNamed && !list.isGuess;
      return { values: { ...values, [name]: value }, isGuess: isGuess || !isSure };
    }
    return undefined;
  }
}

/** For `featureName`: the field `featureName`, then `name`, then whatever looks like an id. */
function idIn(item: unknown, words: string): { value?: unknown; isNamed: boolean } {
  const isUsable = (value: unknown) =>
    typeof value === 'number' || (typeof value === 'string' && value && !value.includes(REDACTED));
  if (isUsable(item)) return { value: item, isNamed: false };
  const fields = Object.entries(asObject(item)).filter(([, value]) => isUsable(value));
  const byWords = new Map(fields.map(([key, value]) => [plainWords(key), value]));
  const own = byWords.get(words) ?? byWords.get(words.replace(/.* /, ''));
  const other = ID_WORDS.map((word) => byWords.get(word)).find((value) => value !== undefined);
  return { value: own ?? other, isNamed: own !== undefined };
}

function filledPath(template: string, values: Found['values']): string {
  const path = template.replace(/\{([^}]+)\}/g, (all, name: string) => String(values[name] ?? all));
  return path.replace(/(\.json|\/)$/, '');
}

function lastNoun(template: string): string {
  const segment = template.split('/').findLast((one) => one && !one.includes('{'));
  return plainWords(segment?.replace(/\.json$/, '') ?? '');
}

function plainWords(name: string): string {
  return name
    .replace(/(?<=[a-z])(?=[A-Z])|[\W_]+/g, ' ')
    .trim()
    .toLowerCase();
}
