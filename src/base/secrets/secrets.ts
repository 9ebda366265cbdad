import type { KeyPath } from '../errors.js';
import { replaceScalars } from '../json/exact-json.js';
import { tryParse } from '../json/json.js';
import { escapeRegExp, escapeXml } from '../wording.js';
import { isOrdinary } from './secret-signs.js';

export const REDACTED = '[redacted]';

// Hiding "1" or "X" wherever it occurs would wreck every message, and would protect nothing.
const SHORTEST_SECRET = 4;

interface Patterns {
  distinctive?: RegExp;
  ordinary?: RegExp;
  /** The distinctive ones as UTF-8, with a character for each byte. */
  asBytes?: RegExp;
}

/**
 * The values that must not leave the process other than in a request to their API. A distinctive one
 * is hunted everywhere. One that may be ordinary data, such as `admin`, is hidden only in what the
 * server says itself.
 */
export class Secrets {
  /** Each with its place in the config, where it has one. */
  readonly #values = new Map<string, KeyPath | undefined>();
  #patterns: Patterns | undefined = {};
  #expectsMore = false;

  /** A call's own secrets stand on top of the `shared` ones, and are forgotten with the call. */
  constructor(private readonly shared?: Secrets) {}

  get isEmpty(): boolean {
    return this.#values.size === 0 && !this.#expectsMore && (this.shared?.isEmpty ?? true);
  }

  /** For a recording, which hides them in more encodings than a result needs. */
  get values(): string[] {
    const own = [...this.#values.keys()].filter(({ length }) => length >= SHORTEST_SECRET);
    return [...own, ...(this.shared?.values ?? [])];
  }

  /** Where the config has a credential that is too plain to be hidden in data. */
  get ordinaryKeys(): KeyPath[] {
    return [...this.#values].flatMap(([value, key]) => (key && isOrdinary(value) ? [key] : []));
  }

  add(secret: string | undefined, key?: KeyPath): void {
    if (!secret || (this.#values.has(secret) && !key)) return;
    this.#values.set(secret, key);
    this.#patterns = undefined;
  }

  addHeader(value: string, key?: KeyPath): void {
    for (const secret of secretsInHeader(value)) this.add(secret, key);
  }

  /** Adds what only its name marks as a secret, which does not make a plain word one. */
  addIfDistinctive(value: string | undefined): void {
    if (value && !isOrdinary(value)) this.add(value);
  }

  /** Says that calls will bring or obtain secrets of their own. */
  expectMore(): void {
    this.#expectsMore = true;
  }

  /** Forgets a token that has long been replaced, so that the set does not grow for ever. */
  removeHeader(value: string): void {
    for (const secret of secretsInHeader(value)) {
      if (this.#values.delete(secret)) this.#patterns = undefined;
    }
  }

  /** Whether the text holds a distinctive secret or, with `orOrdinary`, any. */
  occurIn(text: string, { orOrdinary = false } = {}): boolean {
    const { distinctive, ordinary } = this.#compiled();
    const has = (pattern?: RegExp) => pattern !== undefined && text.search(pattern) >= 0;
    if (has(distinctive) || (orOrdinary && has(ordinary))) return true;
    return this.shared?.occurIn(text, { orOrdinary }) ?? false;
  }

  /** As `occurIn`. Bytes that are no text would be many times slower to decode. */
  occurInBytes(bytes: Buffer): boolean {
    const { asBytes } = this.#compiled();
    return Boolean(asBytes?.test(bytes.toString('latin1')) || this.shared?.occurInBytes(bytes));
  }

  /** For what an API or a handler gave. JSON stays JSON, and all but the secret stays as it is. */
  redactData(text: string): string {
    const { distinctive } = this.#compiled();
    const own = distinctive ? withoutMatches(text, distinctive) : text;
    return this.shared?.redactData(own) ?? own;
  }

  /** For what the server says itself: errors, dry runs and the log. */
  redact(text: string): string {
    const { distinctive, ordinary } = this.#compiled();
    let own = this.shared?.redact(text) ?? text;
    if (distinctive) own = own.replace(distinctive, REDACTED);
    return ordinary ? own.replace(ordinary, REDACTED) : own;
  }

  #compiled(): Patterns {
    if (this.#patterns) return this.#patterns;
    const values = [...this.#values.keys()].filter(({ length }) => length >= SHORTEST_SECRET);
    const distinctive = anyOf(values.filter((value) => !isOrdinary(value)));
    const ordinary = anyOf(values.filter(isOrdinary));
    this.#patterns = {
      distinctive: distinctive ? new RegExp(distinctive, 'g') : undefined,
      asBytes: distinctive ? new RegExp(Buffer.from(distinctive).toString('latin1')) : undefined,
      ordinary: ordinary ? new RegExp(`(?<!\\w)(?:${ordinary})(?!\\w)`, 'g') : undefined,
    };
    return this.#patterns;
  }
}

/** Gives what hides these very texts as `redactData` does, whatever they look like. */
export function hiderOf(secrets: string[]): (text: string) => string {
  const pattern = new RegExp(anyOf(secrets), 'g');
  return (text) => (secrets.length > 0 ? withoutMatches(text, pattern) : text);
}

function anyOf(secrets: string[]): string {
  const longestFirst = secrets.flatMap(spellingsOf).sort((a, b) => b.length - a.length);
  return longestFirst.map(escapeRegExp).join('|');
}

/** The ways in which an API may echo a value: plain, in a URL, in a page, or in a JSON string. */
function spellingsOf(secret: string): string[] {
  const inJson = JSON.stringify(secret).slice(1, -1);
  const inUrl = encodeURIComponent(secret.toWellFormed());
  const inForm = new URLSearchParams({ s: secret }).toString().slice(2);
  const inStrictUrl = inForm.replaceAll('+', '%20').replaceAll('*', '%2A').replaceAll('%7E', '~');
  const inLowerUrl = inUrl.replace(/%../g, (triple) => triple.toLowerCase());
  const escaped = (characters: RegExp) =>
    inJson.replace(characters, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const inOtherJson = [inJson.replaceAll('/', '\\/'), escaped(/[<>&]/g), escaped(/[^ -~]/g)];
  const inUrls = [inUrl, inForm, inStrictUrl, inLowerUrl];
  return [...new Set([secret, inJson, escapeXml(secret), ...inUrls, ...inOtherJson])];
}

function withoutMatches(text: string, pattern: RegExp): string {
  // JSON may spell any character as an escape, and picking from it would spell it out.
  const unescaped = text.replace(/\\u([\da-f]{4})/gi, (_all, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  if (text.search(pattern) < 0 && (unescaped === text || unescaped.search(pattern) < 0))
    return text;
  const inJson = (json: string) =>
    tryParse(json) === undefined
      ? undefined
      : replaceScalars(json, (token) => tokenWithout(token, pattern));
  return (
    (/^\s*[[{"]/.test(text) ? inJson(text) : undefined) ??
    text.replace(/^[[{].*$/gm, (line) => inJson(line) ?? line).replace(pattern, REDACTED)
  );
}

function tokenWithout(token: string, pattern: RegExp): string {
  if (!token.startsWith('"')) return token.search(pattern) < 0 ? token : JSON.stringify(REDACTED);
  const value: string = JSON.parse(token);
  const hidden = value.replace(pattern, REDACTED);
  return hidden === value ? token : JSON.stringify(hidden);
}

/** Of `Bearer abc` the token is the secret, as it may be echoed alone. */
export function secretsInHeader(value: string): string[] {
  const token = value.replace(/^[A-Za-z-]+ +(?=\S+$)/, '');
  return /^(bearer|basic|token) /i.test(value) ? [token] : [value, token];
}
