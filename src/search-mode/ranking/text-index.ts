import { cached } from '../../base/once.js';

/** A document as the terms of each of its fields. */
export type Fields = readonly (readonly string[])[];

interface Postings {
  ids: number[];
  /** The term's count in each document, weighted by field and by the field's length. */
  frequencies: number[];
}

const SATURATION = 1.2;
const LENGTH_EFFECT = 0.6;

/** An inverted index that scores by BM25F. */
export class TextIndex {
  readonly #postings = new Map<string, Postings>();
  readonly #size: number;

  constructor(documents: readonly Fields[], weights: readonly number[]) {
    this.#size = documents.length;
    const averages = weights.map((_, field) => {
      const lengths = documents.map((fields) => fields[field]?.length ?? 0).filter(Boolean);
      return lengths.reduce((sum, length) => sum + length, 0) / lengths.length;
    });
    for (const [id, fields] of documents.entries()) {
      for (const [field, terms] of fields.entries()) {
        const relativeLength = terms.length / (averages[field] ?? 1);
        const weight = (weights[field] ?? 0) / (1 - LENGTH_EFFECT + LENGTH_EFFECT * relativeLength);
        for (const term of new Set(terms)) this.#add(term, id, weight);
      }
    }
  }

  has(term: string): boolean {
    return this.#postings.has(term);
  }

  terms(): Iterable<string> {
    return this.#postings.keys();
  }

  /** The fewer documents have a term, the more it says. */
  rarity(term: string): number {
    const count = this.#postings.get(term)?.ids.length ?? 0;
    return Math.log(1 + (this.#size - count + 0.5) / (count + 0.5));
  }

  /** Each document that has the term, and how strongly, from 0 to 1. */
  forEachMatch(term: string, visit: (id: number, strength: number) => void): void {
    const { ids = [], frequencies = [] } = this.#postings.get(term) ?? {};
    ids.forEach((id, index) => {
      const frequency = frequencies[index] ?? 0;
      visit(id, frequency / (frequency + SATURATION));
    });
  }

  #add(term: string, id: number, weight: number): void {
    const { ids, frequencies } = cached(this.#postings, term, () => ({ ids: [], frequencies: [] }));
    const earlier = ids.at(-1) === id ? frequencies.pop() : undefined;
    if (earlier === undefined) ids.push(id);
    frequencies.push((earlier ?? 0) + weight);
  }
}
