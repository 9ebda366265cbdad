// What a recording must not hold. A secret becomes `[redacted]`. A value that `redact` names becomes a numbered mark,
// the same one wherever it stands, so that a replayed walk can still tell one cursor from the next.

import { isUtf8 } from 'node:buffer';
import { decodePercent } from '../base/decode.js';
import { parseExact, stringifyExact } from '../base/json/exact-json.js';
import { asArray, asObject, isObject, mapValues, textOf, tryParse } from '../base/json/json.js';
import { cached } from '../base/once.js';
import { isOrdinary, namesSecret } from '../base/secrets/secret-signs.js';
import type { Secrets } from '../base/secrets/secrets.js';
import { hiderOf, REDACTED, secretsInHeader } from '../base/secrets/secrets.js';
import type { HttpRequest } from '../request/http-request.js';
import { encodeStrictly } from '../request/styles.js';
import { contentOf } from '../upstream/content.js';
import type { HttpResponse } from '../upstream/http-response.js';
import { unredacted } from '../upstream/http-response.js';

export const MARK = /\[redacted(?:-\d+)?\]/;
const QUERY_PAIR = /(^|[?&])([^\s?&#="]+)=([^\s&#>"\\]+)/g;

export class Masks {
  readonly #secrets = new Set<string>();
  readonly #marks = new Map<string, string>();
  #hide: ((text: string) => string) | undefined;

  /** Learns the secrets of one exchange: the call's, and those that its headers name as such. */
  learn({ headers }: HttpRequest, secrets?: Secrets, cookies: readonly string[] = []): void {
    const sent = Object.entries(headers).filter(([name]) => namesSecret(name));
    const pairs = [
      ...(headers.cookie?.split(';') ?? []),
      ...cookies.map((cookie) => cookie.replace(/;.*/s, '')),
    ];
    const named = [
      ...sent.flatMap(([, value]) => secretsInHeader(value)),
      ...pairs.map((pair) => decodePercent(pair.slice(pair.indexOf('=') + 1))),
    ];
    // A cookie such as `theme=2` must not hide each 2.
    const values = [...(secrets?.values ?? []), ...named.filter((one) => !isOrdinary(one))];
    const { size } = this.#secrets;
    for (const value of values) if (value && !MARK.test(value)) this.#secrets.add(value);
    if (this.#secrets.size > size) this.#hide = undefined;
  }

  markFor(value: string): string {
    return cached(this.#marks, value, () => `[redacted-${this.#marks.size + 1}]`);
  }

  /** For one value of a request. A value that may be ordinary data is hidden only where it is all of it. */
  value(text: string): string {
    return this.#secrets.has(text) ? REDACTED : (this.#marks.get(text) ?? this.text(text));
  }

  text(text: string): string {
    const distinctive = () => [...this.#secrets].filter((one) => !isOrdinary(one));
    this.#hide ??= hiderOf(distinctive().flatMap(encodingsOf));
    // An API repeats a key or a cursor in its links, however plain that is.
    let hidden = this.#hide(text).replace(QUERY_PAIR, (pair, joint, name, value) => {
      const isSecret = this.#secrets.has(decodePercent(value.replaceAll('+', ' ')));
      return isSecret ? `${joint}${name}=${REDACTED}` : pair;
    });
    for (const [value, mark] of this.#marks) {
      if (isOrdinary(value)) continue;
      hidden = hidden.replaceAll(value, mark).replaceAll(encodeStrictly(value), mark);
    }
    return hidden;
  }

  bytes(bytes: Buffer): Buffer {
    const encoding = isUtf8(bytes) ? 'utf8' : 'latin1';
    return Buffer.from(this.text(bytes.toString(encoding)), encoding);
  }

  /** The answer as `redact` leaves it, with a numbered mark for each value that is gone. */
  numbered(redacted: HttpResponse): HttpResponse {
    const original = unredacted(redacted);
    const restore = (kept: unknown, was: unknown): unknown => {
      if (Array.isArray(kept)) return kept.map((item, at) => restore(item, asArray(was)[at]));
      if (isObject(kept))
        return mapValues(kept, (item, name) => restore(item, asObject(was)[name]));
      if (kept !== REDACTED || was === undefined) return kept;
      // That there is no cursor is what ends a walk.
      return was === null || was === '' ? was : this.#standIn(textOf(was), redacted.request);
    };
    const headers = mapValues(redacted.headers, (kept = '', name) => {
      const was = original.headers[name] ?? '';
      if (kept === REDACTED) return String(restore(kept, was));
      const given = Array.from(was.matchAll(QUERY_PAIR), ([, , , value = '']) => value);
      return kept.replace(QUERY_PAIR, (pair, joint, key, value) => {
        const taken = decodePercent(given.shift() ?? '');
        return value === REDACTED && taken ? `${joint}${key}=${this.markFor(taken)}` : pair;
      });
    });
    const jsonOf = (response: HttpResponse) => tryParse(contentOf(response).text, parseExact);
    const kept = redacted.body.includes(REDACTED) ? jsonOf(redacted) : undefined;
    const body = kept && Buffer.from(stringifyExact(restore(kept, jsonOf(original))));
    return { ...redacted, headers, body: body ? (body as Buffer) : redacted.body };
  }

  /** A link to another page of the same list stays a link, so that a replay can follow it. */
  #standIn(value: string, { origin, target }: HttpRequest): string {
    const here = new URL(origin + target);
    const link = value.includes('?') && URL.canParse(value, here.href) && new URL(value, here);
    if (!link || link.origin + link.pathname !== here.origin + here.pathname)
      return this.markFor(value);
    return value.replace(QUERY_PAIR, (pair, joint, name, given) =>
      here.searchParams.get(decodePercent(name)) === decodePercent(given)
        ? pair
        : `${joint}${name}=${this.markFor(decodePercent(given))}`,
    );
  }
}

/** A secret as text, as bytes, and inside a longer text in base64, where it may start at any of three offsets. */
function encodingsOf(secret: string): string[] {
  // A URL inside another's query is encoded twice. `hiderOf` adds the second time.
  const texts = [
    ...new Set([secret, encodeStrictly(secret), encodeURIComponent(secret.toWellFormed())]),
  ];
  const inBase64 = texts.flatMap((text) =>
    [0, 1, 2].flatMap((offset) => {
      const bytes = Buffer.from(' '.repeat(offset) + text);
      const [from, to] = [Math.ceil((offset * 4) / 3), Math.floor((bytes.length * 4) / 3)];
      return [bytes.toString('base64'), bytes.toString('base64url')].map((all) =>
        all.slice(from, to),
      );
    }),
  );
  const asBytes = [Buffer.from(secret), Buffer.from(secret, 'utf16le').subarray(0, -1)];
  return [...texts, ...asBytes.map((bytes) => bytes.toString('latin1')), ...inBase64];
}
