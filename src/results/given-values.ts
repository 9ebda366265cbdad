// What one call gave, another takes unchanged. A script's values cannot carry all that an answer said, so it is kept here.

import { changesAsDouble, replaceValues, stringifyExact } from '../base/json/exact-json.js';

const MAY_HOLD_LONG = /[\d.]{16}/;

export interface GivenText {
  text: string;
  mimeType: string;
}

export class GivenValues {
  /** From a token as a script writes it, alone and after its field's name, to the token as the API wrote it. */
  readonly #numbers = new Map<string, string>();
  readonly #texts: (GivenText & { json: string })[] = [];

  /** JSON for a script, in which each integer past 2^53 is a string. */
  give(json: string): string {
    if (!MAY_HOLD_LONG.test(json)) return json;
    return replaceValues(json, (token, field) => {
      if (token.length < 16) return token;
      const isInteger = /^"?-?\d+"?$/.test(token);
      if (isInteger && !Number.isSafeInteger(Number(token.replaceAll('"', '')))) {
        const seen = token.startsWith('"') ? token : `"${token}"`;
        for (const place of [field, '']) this.#remember(place, seen, token);
        return seen;
      }
      if (!token.startsWith('"') && changesAsDouble(token))
        this.#remember(field, String(Number(token)), token);
      return token;
    });
  }

  /** A script's JSON, with each long number as it was given. Digits that came both as text and as a number go by their field. */
  withNumbersBack(json: string): string {
    if (this.#numbers.size === 0) return json;
    return replaceValues(
      json,
      (token, field) => this.#numbers.get(field + token) ?? this.#numbers.get(token) ?? token,
    );
  }

  addText(json: string, given: GivenText): void {
    this.#texts.push({ json, ...given });
  }

  /** The whole answer that a script's value was read from. */
  textOf(value: unknown): GivenText | undefined {
    const plain = (json: string) => JSON.stringify(JSON.parse(json));
    const wanted = plain(stringifyExact(value));
    return this.#texts.findLast(({ json }) => plain(this.withNumbersBack(json)) === wanted);
  }

  #remember(place: string, seen: string, token: string): void {
    const earlier = this.#numbers.get(place + seen) ?? token;
    this.#numbers.set(place + seen, earlier === token ? token : seen);
  }
}
