// What the verb of a request says about the operation that is wanted.
import { termsOf } from './words.js';

export interface Intent {
  /** The stems of the verbs that say the same. */
  verbs: readonly string[];
  /** How well each method suits, from 0 to 1. One that is missing does not. */
  methods: Readonly<Record<string, number>>;
}

const READS = { GET: 1, QUERY: 1, HEAD: 0.5, POST: 0.3 };

const intent = (verbs: string, methods: Intent['methods']): Intent => ({
  verbs: termsOf(verbs),
  methods,
});

const READ = intent('get list retrieve fetch read show view display see return', READS);

const INTENTS: readonly Intent[] = [
  READ,
  intent('search find query lookup look filter', { ...READS, POST: 0.7 }),
  intent('create add insert make new register', { POST: 1, PUT: 0.7, PATCH: 0.3 }),
  intent('add assign give grant attach', { POST: 1, PUT: 1, PATCH: 0.6 }),
  intent('send post publish submit upload', { POST: 1, PUT: 0.8, PATCH: 0.3 }),
  intent('update edit modify change set rename patch replace', { PUT: 1, PATCH: 1, POST: 0.7 }),
  intent('delete remove destroy erase drop', { DELETE: 1, POST: 0.6, PUT: 0.2, PATCH: 0.2 }),
];

const QUESTION =
  /^\W*(what|which|who|whose|when|where|how (many|much)|is|are|does|did|(give|tell) me)\b/i;
const LEADING_TERMS = 3;
/** Verbs that mean "create" only before "a" or "new": "open an issue", but not "open the issue" or "list open issues". */
const MAKING =
  /(?<=^\W*|\b(?:please|to|I|you|and|then) )(open|file|raise|report|start|begin|log|place|book|schedule|set up) (?=(?:an?|new|another) (.*))/gi;

/** The request with "create" for each such verb, unless the API has an operation that is about that verb and its object. */
export function withPlainVerbs(
  query: string,
  isTopic: (verb: string, nouns: string[]) => boolean,
): string {
  return query.replace(MAKING, (written, verb: string, rest: string) =>
    isTopic(termsOf(verb)[0] ?? '', termsOf(rest).slice(0, 2)) ? written : 'create ',
  );
}

/** The first known verb among the first words decides. A question asks to read. */
export function intentOf(query: string): Intent | undefined {
  if (QUESTION.test(query)) return READ;
  const intents = termsOf(query).slice(0, LEADING_TERMS).map(intentOfVerb);
  return intents.find((found) => found !== undefined);
}

export function asksToRead(query: string): boolean {
  return intentOf(query)?.methods.GET === 1;
}

export function intentOfVerb(term: string): Intent | undefined {
  return INTENTS.find(({ verbs }) => verbs.includes(term));
}
