import { cached } from '../../base/once.js';

/** A document as the terms of each of its fields. */
export type Fields = readonly (readonly string[])[];

/** The documents that have a term, and its count in each, weighted by field and by the field's length. */
type Postings = [ids: number[], frequencies: number[]];

/** Frequencies are whole numbers of this many parts, which are short as JSON. */
const PRECISION = 1000;
const SATURATION = 1.2 * PRECISION;
const LENGTH_EFFECT = 0.6;

/** Each term with its postings, as JSON text that is parsed when the term is asked for. */
export type TermEntries = [term: string, count: number, postings: string][];

export function indexTerms(documents: readonly Fields[], weights: readonly number[]): TermEntries {
  const postings = new Map<string, Postings>();
  const averages = weights.map((_, field) => {
    const lengths = documents.map((fields) => fields[field]?.length ?? 0).filter(Boolean);
    return lengths.reduce((sum, length) => sum + length, 0) / lengths.length;
  });
  for (const [id, fields] of documents.entries()) {
    for (const [field, terms] of fields.entries()) {
      const relativeLength = terms.length / (averages[field] ?? 1);
      const weight = Math.round(
        (PRECISION * (weights[field] ?? 0)) / (1 - LENGTH_EFFECT + LENGTH_EFFECT * relativeLength),
      );
      for (const term of new Set(terms)) {
        const [ids, frequencies] = cached(postings, term, (): Postings => [[], []]);
        const earlier = ids.at(-1) === id ? frequencies.pop() : undefined;
        if (earlier === undefined) ids.push(id);
        frequencies.push((earlier ?? 0) + weight);
      }
    }
  }
  return Array.from(postings, ([term, own]) => [term, own[0].length, JSON.stringify(own)]);
}

/** An inverted index that scores by BM25F. */
export class TextIndex {
  readonly #postings: Map<string, TermEntries[number]>;

  constructor(
    entries: TermEntries,
    private readonly size: number,
  ) {
    this.#postings = new Map(entries.map((entry) => [entry[0], entry]));
  }

  has(term: string): boolean {
    return this.#postings.has(term);
  }

  terms(): Iterable<string> {
    return this.#postings.keys();
  }

  /** The fewer documents have a term, the more it says. */
  rarity(term: string): number {
    const count = this.#postings.get(term)?.[1] ?? 0;
    return Math.log(1 + (this.size - count + 0.5) / (count + 0.5));
  }

  /** Each document that has the term, and how strongly, from 0 to 1. */
  forEachMatch(term: string, visit: (id: number, strength: number) => void): void {
    const [ids, frequencies]: Postings = JSON.parse(this.#postings.get(term)?.[2] ?? '[[],[]]');
    ids.forEach((id, index) => {
      const frequency = frequencies[index] ?? 0;
      visit(id, frequency / (frequency + SATURATION));
    });
  }
}
