import { cached } from '../../base/once.js';
import { type FinderEntries, IdFinders, indexFinders } from './id-finders.js';
import { asksToRead, type Intent, intentOf, intentOfVerb, withPlainVerbs } from './intent.js';
import { clausesOf, cluesIn } from './jobs.js';
import { type Concept, conceptsOf } from './query.js';
import type { Searchable } from './searchable.js';
import { indexTerms, type TermEntries, TextIndex } from './text-index.js';
import { termsOf } from './words.js';

export interface Found {
  /** Places in the list that the index was made from, best first. */
  ids: number[];
  total: number;
}

const DESCRIPTION_START = 300;
/** What follows a summary's first sentence is not what the operation is about. */
const REMARKS = /(?<=\w+ \w{3,})\. [A-Z].*/s;
/** Each operation of a tag gets these words, and more of them would make every word common. */
const TAG_START = 120;

const FIELDS: [weight: number, textOf: (operation: Searchable) => string][] = [
  [
    1.5,
    ({ summary, description }) => summary?.replace(REMARKS, '') ?? description?.slice(0, 80) ?? '',
  ],
  [0.5, ({ summary }) => summary?.match(REMARKS)?.[0] ?? ''],
  [1.2, ({ operationId }) => operationId ?? ''],
  [1.2, ({ path }) => withoutVariables(path)],
  [0.5, ({ tags }) => tags.join(' ')],
  [0.2, ({ tagDescriptions = [] }) => tagDescriptions.join(' ').slice(0, TAG_START)],
  [0.5, ({ description }) => description?.slice(0, DESCRIPTION_START) ?? ''],
  [0.25, ({ parameters }) => parameters.map(({ name }) => name).join(' ')],
  [0.15, ({ bodyFields = [] }) => bodyFields.join(' ')],
  [0.15, ({ parameterValues = [] }) => parameterValues.join(' ')],
  // Last, since `setters` is made of it.
  [0.3, ({ bodyValues = [] }) => bodyValues.join(' ')],
];

const FACTORS = {
  wrongMethod: 0.55,
  offTopic: 0.4,
  deprecated: 0.6,
  wrongNumber: 0.92,
  perSegment: 0.97,
  setsVerb: 1.6,
};
const RERANKED = 2000;
/** How many matches come before the other steps of the job. A request that gives its ids needs those less. */
const LEADING = { withIds: 4, without: 2 };
const MOST_FINDERS = 3;
const LONGEST_REQUEST = 1000;
const PLURAL = /\b(all|list|every|search|many)\b/i;

/** What is worked out once for an API. It is plain JSON, for the cache. */
export interface IndexData {
  terms: TermEntries;
  /** What each operation is about: the terms of its summary and of its path, each joined by spaces. */
  topics: [summary: string, path: string][];
  finders: FinderEntries;
  /** For each term, the operations whose body has it among its `bodyValues`. */
  setters: [term: string, ids: number[]][];
}

export function indexOperations(operations: readonly Searchable[]): IndexData {
  const stems = new Map<string, string>();
  // Tags, parameters and bodies are the same for many operations.
  const known = new Map<string, string[]>();
  const termsIn = (text: string) => cached(known, text, () => termsOf(text, stems));
  const documents = operations.map((one) => FIELDS.map(([, textOf]) => termsIn(textOf(one))));
  const setters = new Map<string, number[]>();
  for (const [id, fields] of documents.entries()) {
    for (const term of new Set(fields.at(-1))) cached(setters, term, () => []).push(id);
  }
  return {
    setters: [...setters],
    terms: indexTerms(
      documents,
      FIELDS.map(([weight]) => weight),
    ),
    topics: documents.map(([summary = [], _remarks, name = [], path = []]) => [
      (summary.length > 0 ? summary : name).join(' '),
      path.join(' '),
    ]),
    finders: indexFinders(operations, stems),
  };
}

/** Ranks operations for a request in plain words. It knows English and REST, and no one API. */
export class OperationIndex {
  readonly #text: TextIndex;
  readonly #finders: IdFinders;
  readonly #setters: Map<string, number[]>;
  readonly #topics: IndexData['topics'];
  readonly #shares = new Map<number, [term: string, share: number][]>();

  constructor(
    private readonly operations: readonly Searchable[],
    { terms, topics, finders, setters }: IndexData,
  ) {
    this.#text = new TextIndex(terms, operations.length);
    this.#topics = topics;
    this.#setters = new Map(setters);
    this.#finders = new IdFinders(operations, finders);
  }

  /** The best matches, and among them the other steps of the job: its further clauses, and what finds its ids. */
  search(request: string, limit: number, isAllowed: (id: number) => boolean): Found {
    const query = withPlainVerbs(request.slice(0, LONGEST_REQUEST), (verb, nouns) =>
      this.#topics.some(([summary, path]) => {
        const isItsVerb = summary.startsWith(`${verb} `) || path.endsWith(` ${verb}`);
        return isItsVerb && `${summary} ${path}`.split(' ').some((term) => nouns.includes(term));
      }),
    );
    const { ranked, matches, asked, setter } = this.#rank(query, isAllowed);
    const clues = cluesIn(query, asked);
    const clauses = clausesOf(
      query,
      (term) =>
        intentOfVerb(term) !== undefined ||
        this.#topics.some(([summary]) => summary.startsWith(`${term} `)),
    );
    const steps =
      clauses.length > 1
        ? clauses.flatMap((clause) => this.#rank(clause, isAllowed).ranked.slice(0, 1))
        : [];
    const needed = [...ranked.slice(0, 1), ...steps].flatMap((id) =>
      this.#finders.findersFor(id, clues, isAllowed),
    );
    const ofNoun = (noun: string) => this.#finders.finderOfNoun(noun, clues, isAllowed);
    const spokenOf = [...clues.named, ...clues.own].flatMap(ofNoun);
    const general = clues.hasName
      ? this.#finders.generalSearches().filter(isAllowed).slice(0, 1)
      : [];
    const ofKinds = asksToRead(query) ? this.#finders.searchOfKinds(clues, isAllowed) : [];
    const finders = [
      ...new Set(clues.givesIds ? needed : [...ofKinds, ...needed, ...general, ...spokenOf]),
    ].slice(0, MOST_FINDERS);
    const room = LEADING.withIds + 1 - steps.length;
    const leading = ranked.slice(
      0,
      clues.givesIds ? Math.min(LEADING.withIds, room) : LEADING.without,
    );
    const ids = [...new Set([...leading, ...setter, ...steps, ...finders, ...ranked])].slice(
      0,
      limit,
    );
    return { ids, total: new Set([...matches, ...ids]).size };
  }

  #rank(query: string, isAllowed: (id: number) => boolean) {
    const concepts = conceptsOf(query, this.#text);
    const scores = this.#textScores(concepts);
    const byScore = (a: number, b: number) => (scores[b] ?? 0) - (scores[a] ?? 0) || a - b;
    const matches = [...scores.keys()].filter((id) => scores[id] && isAllowed(id));
    const best = matches.sort(byScore).slice(0, RERANKED);

    const intent = intentOf(query);
    const asked = new Set(
      concepts.flatMap(({ terms, isValue }) => (isValue ? [] : [...terms.keys()])),
    );
    const wantsMany = PLURAL.test(query);
    // "Close the issue" asks for the operation that can set something to `closed`.
    const setters = new Set(intent ? [] : this.#setters.get(termsOf(query)[0] ?? ''));
    for (const id of best) {
      const boost = setters.has(id) ? FACTORS.setsVerb : 1;
      const fit = fitOf(this.operations[id] as Searchable, intent, wantsMany);
      scores[id] = (scores[id] ?? 0) * fit * boost * this.#focus(id, asked);
    }
    const ranked = best.sort(byScore);
    return { ranked, matches, asked, setter: ranked.filter((id) => setters.has(id)).slice(0, 1) };
  }

  #textScores(concepts: readonly Concept[]): Float64Array {
    const scores = new Float64Array(this.operations.length);
    for (const { terms } of concepts) {
      const best = new Float64Array(scores.length);
      // A rare synonym or form of a common word says no more than the word.
      const present = [...terms.keys()].filter((term) => this.#text.has(term));
      const ceiling = this.#text.rarity(present.at(-1) ?? '');
      for (const [term, weight] of terms) {
        const worth = weight * Math.min(ceiling, this.#text.rarity(term));
        this.#text.forEachMatch(term, (id, strength) => {
          best[id] = Math.max(best[id] ?? 0, worth * strength);
        });
      }
      best.forEach((score, id) => {
        scores[id] = (scores[id] ?? 0) + score;
      });
    }
    return scores;
  }

  /** Lower for an operation that is also about things that the request does not mention. */
  #focus(id: number, asked: ReadonlySet<string>): number {
    const shares = cached(this.#shares, id, () => this.#sharesOf(id));
    const met = shares.reduce((sum, [term, share]) => (asked.has(term) ? sum + share : sum), 0);
    return FACTORS.offTopic + (1 - FACTORS.offTopic) * met;
  }

  /** How much of what an operation is about lies in each of its terms. Summary and path count alike. */
  #sharesOf(id: number): [term: string, share: number][] {
    const topics = this.#topics[id] ?? [];
    const weightOf = (term: string) => (intentOfVerb(term) ? 1 : this.#text.rarity(term));
    return topics.flatMap((topic) => {
      const terms = [...new Set(topic.match(/\S+/g))];
      const whole = topics.length * terms.reduce((sum, term) => sum + weightOf(term), 0);
      return terms.map((term): [string, number] => [term, weightOf(term) / whole]);
    });
  }
}

function fitOf(
  { method, path, deprecated }: Searchable,
  intent: Intent | undefined,
  wantsMany: boolean,
): number {
  const suits = intent ? (intent.methods[method] ?? 0) : 1;
  const isOne = method === 'GET' && path.endsWith('}');
  return (
    (FACTORS.wrongMethod + (1 - FACTORS.wrongMethod) * suits) *
    (deprecated ? FACTORS.deprecated : 1) *
    (wantsMany && isOne ? FACTORS.wrongNumber : 1) *
    // Of two that match alike, the one with the shorter path is the more usual.
    FACTORS.perSegment ** path.split('/').length
  );
}

function withoutVariables(path: string): string {
  return path.replace(/\{[^}]*\}/g, ' ');
}
