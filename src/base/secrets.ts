import { escapeRegExp } from './wording.js';

export const REDACTED = '[redacted]';

// Hiding "1" or "X" wherever it occurs would wreck every answer, and would protect nothing.
const SHORTEST_SECRET = 4;
// A secret shorter than this is hidden only where it stands as a word of its own.
const SHORTEST_UNMISTAKABLE = 8;

const SECRET_WORD =
  /(^|[^a-z])(auth|authorization|cookie|credentials?|pass|pat|pwd?|session|signature)([^a-z]|$)/;
const SECRET_ENDING = /(key|token|secret|password|passwd)([^a-z]|$)/;

/** Whether a header or an environment variable holds a secret, going by its name. */
export function namesSecret(name: string): boolean {
  const words = name.toLowerCase();
  if (/[_-](url|uri|path|file|dir|user|name)$/.test(words)) return false;
  return SECRET_WORD.test(words) || SECRET_ENDING.test(words);
}

/** The values that must not leave the process other than in a request to their API. */
export class Secrets {
  readonly #spellings = new Map<string, string[]>();
  #pattern: RegExp | undefined;

  get isEmpty(): boolean {
    return this.#pattern === undefined;
  }

  add(secret: string | undefined): void {
    if (!secret || secret.length < SHORTEST_SECRET || this.#spellings.has(secret)) return;
    this.#spellings.set(secret, spellingsOf(secret));
    this.#compile();
  }

  /** Adds a header's value. Of `Bearer abc` the token is the secret, as it may be echoed alone. */
  addHeader(value: string): void {
    if (!/^(bearer|basic|token) /i.test(value)) this.add(value);
    this.add(value.replace(/^[A-Za-z-]+ +(?=\S+$)/, ''));
  }

  /** Forgets a token that has long been replaced, so that the set does not grow for ever. */
  remove(secret: string): void {
    if (this.#spellings.delete(secret)) this.#compile();
  }

  redact(text: string): string {
    return this.#pattern ? text.replace(this.#pattern, REDACTED) : text;
  }

  redactBytes(bytes: Buffer): Buffer {
    return this.#pattern ? Buffer.from(this.redact(bytes.toString('latin1')), 'latin1') : bytes;
  }

  #compile(): void {
    const longestFirst = [...this.#spellings.values()].flat().sort((a, b) => b.length - a.length);
    const choices = longestFirst.map((spelling) => {
      const literal = escapeRegExp(spelling);
      const isShort = spelling.length < SHORTEST_UNMISTAKABLE;
      return isShort ? `(?<![A-Za-z0-9])${literal}(?![A-Za-z0-9])` : literal;
    });
    this.#pattern = choices.length > 0 ? new RegExp(choices.join('|'), 'g') : undefined;
  }
}

/** The ways in which an API may echo a value: plain, in a URL, or in a JSON string. */
function spellingsOf(secret: string): string[] {
  const inJson = JSON.stringify(secret).slice(1, -1);
  const inUrl = encodeURIComponent(secret.toWellFormed());
  const inForm = new URLSearchParams({ s: secret }).toString().slice(2);
  const inStrictUrl = inForm.replaceAll('+', '%20').replaceAll('*', '%2A').replaceAll('%7E', '~');
  const escaped = (characters: RegExp) =>
    inJson.replace(characters, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const inOtherJson = [inJson.replaceAll('/', '\\/'), escaped(/[<>&]/g), escaped(/[^ -~]/g)];
  return [...new Set([secret, inJson, inUrl, inForm, inStrictUrl, ...inOtherJson])];
}
