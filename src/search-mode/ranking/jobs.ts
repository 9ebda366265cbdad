// What a request says of the steps of its job.
import type { Clues } from './id-finders.js';
import { termsOf } from './words.js';

/** Quoted text is data, so a comma or an "and" in it parts nothing. */
const QUOTED = /"[^"]*"|“[^”]*”|(?<!\w)'[^']*'(?!\w)/g;
const BREAK =
  /\s*(?:[,;.]\s+(?:and |then |also )*|\b(?:and then|and also|and|then|after that)\s+)/i;
const NAME = /(?<=[\p{Ll},] )(?!I\b|IDs?\b)\p{Lu}|\b(called|named|titled)\b/u;
const GIVEN_ID = /\b(g?ids?|uuid|identifier)\b|\d{4}/i;
const MOST_CLAUSES = 4;

/** Its parts that each start with a verb. A request for one thing has one. */
export function clausesOf(query: string, isVerb: (term: string) => boolean): string[] {
  const clauses: string[] = [];
  for (const part of query.replace(QUOTED, '""').split(BREAK)) {
    const [first = '', second] = termsOf(part);
    const isOwnStep =
      clauses.length === 0 ||
      (clauses.length < MOST_CLAUSES &&
        (second !== undefined || /\bit\b/.test(part)) &&
        isVerb(first));
    clauses.push(isOwnStep ? part : `${clauses.pop()} and ${part}`);
  }
  // In "find the book and delete it", the second is about the first one's thing.
  return clauses.map((clause, index) =>
    index > 0 && /\b(it|them)\b/.test(clause)
      ? `${clause} ${clauses[index - 1]?.replace(/^\s*\S+/, '')}`
      : clause,
  );
}

export function cluesIn(
  query: string,
  asked: ReadonlySet<string>,
): Clues & { named: string[]; givesIds: boolean } {
  const prose = query.replace(QUOTED, '""');
  const nounsAt = (pattern: RegExp) =>
    [...prose.matchAll(pattern)].flatMap(([, words = '']) => termsOf(words));
  return {
    asked,
    hasName: NAME.test(prose) || prose !== query,
    own: new Set(nounsAt(/\b(?:my|our) ((?:\S+ ?){1,3})/g)),
    named: nounsAt(
      /(?<!\b(?:a|an|new) )\b(\p{Ll}+) (?:called |named |titled |""|(?!IDs?\b|I\b)\p{Lu})/gu,
    ),
    givesIds: GIVEN_ID.test(query),
  };
}
