import { intentOfVerb } from './intent.js';
import type { TextIndex } from './text-index.js';
import { termsOf } from './words.js';

const MOST_WORDS = 6;

export interface Acronym {
  term: string;
  /** The terms of the words that spell it. */
  words: string[];
  /** Two or three of the API's own words may have its initials by chance. */
  isSure: boolean;
}

/** The terms of the index that a request spells out, as "virtual local area network" does `vlan`. */
export function acronymsIn(prose: string, index: TextIndex): Acronym[] {
  const all = (prose.match(/[a-z]+/gi) ?? []).map((word) => ({ word, terms: termsOf(word) }));
  const found: Acronym[] = [];
  for (let start = 0; start < all.length; start++) {
    const [first] = all[start]?.terms ?? [];
    if (!first || intentOfVerb(first)) continue;
    for (let length = Math.min(MOST_WORDS, all.length - start); length > 1; length--) {
      const run = all.slice(start, start + length);
      const words = run.flatMap(({ terms }) => terms);
      // A small word counts in "time to live", and not in "identity and access management".
      const spellings = [run, run.filter(({ terms }) => terms.length > 0)].map((some) =>
        some.map(({ word }) => word[0]?.toLowerCase()).join(''),
      );
      const term = spellings
        .flatMap((letters) => termsOf(letters))
        .find((one) => index.has(one) && !intentOfVerb(one) && !words.includes(one));
      if (!term || words.length < 2) continue;
      const unknown = words.filter((word) => !index.has(word)).length;
      if (term.length < 3 && unknown === 0) continue;
      found.push({ term, words, isSure: words.length + unknown >= 4 });
      start += length - 1;
      break;
    }
  }
  return found;
}
