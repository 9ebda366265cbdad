import { distance } from 'fastest-levenshtein';
import { acronymsIn } from './acronyms.js';
import { intentOfVerb } from './intent.js';
import type { TextIndex } from './text-index.js';
import { isSyllable, termsOf } from './words.js';

/** One word of a request. */
export interface Concept {
  /** The terms of the index that may stand for it, and the worth of each. Its own comes last. */
  terms: ReadonlyMap<string, number>;
  isValue: boolean;
}

const LONGEST_QUERY = 1000;
const MOST_CONCEPTS = 32;
const MOST_RELATIVES = 6;
/** Quoted text, addresses and what follows "called" are mostly data, and not what is asked for. */
const VALUE =
  /"[^"]*"|“[^”]*”|(?<!\w)'[^']*'(?!\w)|\S+@\S+|\w+:\/\/\S+|(?<=\b(?:called|named|titled) )(?:\p{Lu}\S* ?)+/gu;

/** How requests and APIs speak of the caller. */
const ONESELF = termsOf('me my mine am self current authenticated');

const WEIGHTS = {
  value: 0.25,
  synonym: 0.6,
  relative: 0.6,
  maybeAcronym: 0.4,
  speltOut: 0.3,
  perPosition: 0.04,
};

export function conceptsOf(query: string, index: TextIndex): Concept[] {
  const text = query.slice(0, LONGEST_QUERY);
  const weights = new Map<string, number>();
  // One character says less than a pair, so it comes last.
  const prose = termsOf(text.replace(VALUE, ' ')).sort(
    (a, b) => Number(isSyllable(a)) - Number(isSyllable(b)),
  );
  // A request starts with what it wants, and goes on to the details.
  for (const term of prose) {
    if (!weights.has(term)) weights.set(term, 1 / (1 + WEIGHTS.perPosition * weights.size));
  }
  for (const { term, words, isSure } of acronymsIn(text.replace(VALUE, ','), index)) {
    if (weights.has(term)) continue;
    weights.set(term, isSure ? 1 : WEIGHTS.maybeAcronym);
    prose.push(term);
    if (isSure) for (const word of words) weights.set(word, WEIGHTS.speltOut);
  }
  for (const term of termsOf(text)) if (!weights.has(term)) weights.set(term, WEIGHTS.value);

  return [...weights].slice(0, MOST_CONCEPTS).map(([term, weight]) => {
    const isValue = !prose.includes(term);
    const synonyms = isValue ? [] : synonymsOf(term);
    const relatives = isValue || synonyms.length > 0 ? [] : relativesOf(term, index);
    const terms = new Map([
      ...synonyms
        .filter((other) => other !== term)
        .map((other) => [other, weight * WEIGHTS.synonym] as const),
      ...relatives.map((relative) => [relative, weight * WEIGHTS.relative] as const),
      [term, weight],
    ]);
    return { terms, isValue };
  });
}

function synonymsOf(term: string): readonly string[] {
  return ONESELF.includes(term) ? ONESELF : (intentOfVerb(term)?.verbs ?? []);
}

/** Short and long forms, as `repo` and `repositori`. For a word that is not there, also typos. */
function relativesOf(term: string, index: TextIndex): string[] {
  const mayBeTypo = term.length > 4 && !index.has(term);
  const relatives: string[] = [];
  for (const other of index.terms()) {
    if (other[0] !== term[0] || other === term || Math.min(other.length, term.length) < 3) continue;
    const isForm = term.startsWith(other) || (term.length > 3 && other.startsWith(term));
    if (isForm || (mayBeTypo && distance(term, other) === 1)) relatives.push(other);
  }
  return relatives.sort((a, b) => index.rarity(a) - index.rarity(b)).slice(0, MOST_RELATIVES);
}
