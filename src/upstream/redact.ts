// `redact`: takes the values of named fields out of an answer. Text in which they cannot be told apart is withheld.

import { decodePercent } from '../base/decode.js';
import { tryParse } from '../base/json/json.js';
import { cached } from '../base/once.js';
import { REDACTED } from '../base/secrets/secrets.js';
import { escapeRegExp } from '../base/wording.js';
import { eventSplitterFor } from './event-splitters.js';
import type { ResponseHeaders } from './headers.js';

/** Each entry is a field's name or the end of a path, with `*` for any part of a name. */
export type RedactRule = readonly string[];

export interface RedactedText {
  /** Undefined where all of the text has to be withheld. */
  text: string | undefined;
  /** The scalars that were taken out, each with a line break before it. One string is cheap to get from a worker. */
  values: string;
}

const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?|[{}[\]]|[^\s,"{}[\]]+/g;
const QUERY_PAIR = /([?&#])([^\s?&#=]+)=([^\s&#>]*)/g;
/** A name as JSON, YAML, a form or markup writes it. */
const FIELD_IN_TEXT =
  /(?<![\p{L}\d_$@.-])([\p{L}\d_$@.-]+)(?:\\*["']|\]|&quot;|&#34;)?\s*[:=]|<([\p{L}\d_:.-]+)|["']([^"'\n]{1,100})["']\s*:|(?<=name=["']?)([^\s"'>]{1,100})/gu;
/** Only the end of a path can match, and a long one would make a pattern slow. */
const LONGEST_PATH = 300;

/** Tests a path, whose names are joined by NUL. A dot or an XML prefix inside a name ends a step too. */
export function pathMatcher(rule: RedactRule): (path: string) => boolean {
  const entries = rule.map((entry) =>
    escapeRegExp(entry).replaceAll('\\.', '[.\\0]').replaceAll('\\*', '[^\\0]*'),
  );
  const pattern = new RegExp(`(?:^|[.:}\\0])(?:${entries.join('|')})$`, 'iu');
  const known = new Map<string, boolean>();
  return (path) =>
    rule.length > 0 &&
    cached(known, path.slice(-LONGEST_PATH), () => pattern.test(path.slice(-LONGEST_PATH)));
}

/** Tests a name whose path is not known. */
export function lastNameMatcher(rule: RedactRule): (name: string) => boolean {
  return pathMatcher(rule.map((entry) => entry.slice(entry.lastIndexOf('.') + 1)));
}

/** Redacts JSON, or each event of a stream. All else stays as it is written, digits too. */
export function redactText(text: string, rule: RedactRule, isStream = false): RedactedText {
  const [matches, mayMatch] = [pathMatcher(rule), lastNameMatcher(rule)];
  const values: string[] = [];
  const redact = (part: string) => {
    if (tryParse(part) !== undefined) return redactJson(part, matches, values);
    return namesField(part, mayMatch) ? undefined : part;
  };
  const redacted = isStream ? redactEvents(text, redact) : redact(text);
  return { text: redacted, values: values.map((value) => `\n${value}`).join('') };
}

export function wasTakenOut(value: unknown, values: string): boolean {
  return values.includes(`\n${value}\n`) || values.endsWith(`\n${value}`);
}

/** Hides a header with a field's name, and in a URL a parameter that has such a name or a value from the body. */
export function redactHeaders(headers: ResponseHeaders, rule: RedactRule, fromBody: string) {
  const [matches, mayMatch] = [pathMatcher(rule), lastNameMatcher(rule)];
  // `X-Next-Cursor` is the header for `next_cursor` and for `nextCursor`.
  const isNamed = (name: string) =>
    ['-', '_', ''].some((joint) => matches(name.replaceAll('-', joint)));
  const values: string[] = [];
  const redact = (name: string, value: string) => {
    if (/^content-(type|encoding)$/.test(name)) return value;
    if (isNamed(name) || isNamed(name.replace(/^x-/, ''))) {
      keep(value, values);
      return REDACTED;
    }
    if (/^[{[]/.test(value) && tryParse(value)) return redactJson(value, matches, values);
    return value.replace(QUERY_PAIR, (pair, mark: string, key: string, given: string) => {
      const plain = decodePercent(given);
      if (!given || !(mayMatch(decodePercent(key)) || wasTakenOut(plain, fromBody))) return pair;
      values.push(plain);
      return `${mark}${key}=${REDACTED}`;
    });
  };
  const entries = Object.entries(headers).map(([name, value]) => [
    name,
    value && redact(name, value),
  ]);
  return {
    headers: Object.fromEntries(entries) as ResponseHeaders,
    values: fromBody + values.map((value) => `\n${value}`).join(''),
  };
}

/** `json` must be valid. It is scanned and not parsed, so a name that stands twice is hidden twice. */
function redactJson(
  json: string,
  matches: (path: string) => boolean,
  values: string[],
  root = '',
): string {
  const pieces: string[] = [];
  const outer: string[] = [];
  let [path, copied] = [root, 0];
  /** The value that is being taken out: where it starts, and how deep its field lies. */
  let hidden: { start?: number; depth: number } | undefined;
  const replace = (start: number, end: number, text: string) => {
    pieces.push(json.slice(copied, start), JSON.stringify(text));
    copied = end;
  };
  for (const { 0: token, 1: colon, index } of json.matchAll(JSON_TOKEN)) {
    if (hidden) hidden.start ??= index;
    if (colon) {
      if (hidden) continue;
      path = `${outer.at(-1)}\0${scalarOf(token.slice(0, -colon.length))}`.slice(-LONGEST_PATH);
      if (matches(path)) hidden = { depth: outer.length };
      continue;
    }
    if (token === '{' || token === '[') outer.push(path);
    else if (token === '}' || token === ']') path = outer.pop() ?? root;
    else if (hidden) keep(scalarOf(token), values);
    else if (token.includes('\\"') && /^\s*[{[]/.test(scalarOf(token))) {
      // JSON inside a string, as in a Kubernetes annotation or a webhook's payload.
      const inner = scalarOf(token);
      const redacted = tryParse(inner) ? redactJson(inner, matches, values, path) : inner;
      if (redacted !== inner) replace(index, index + token.length, redacted);
    }
    if (hidden?.depth !== outer.length) continue;
    replace(hidden.start ?? index, index + token.length, REDACTED);
    hidden = undefined;
  }
  return copied === 0 ? json : pieces.join('') + json.slice(copied);
}

function scalarOf(token: string): string {
  if (!token.startsWith('"')) return token;
  return token.includes('\\') ? JSON.parse(token) : token.slice(1, -1);
}

/** A link to the next page holds its cursor. */
function keep(value: string, values: string[]): void {
  values.push(value);
  for (const [, , , given = ''] of value.matchAll(QUERY_PAIR)) values.push(decodePercent(given));
}

/** From an event that cannot be redacted, the rest is left out too: the field's value may run on into it. */
function redactEvents(text: string, redact: (part: string) => string | undefined) {
  const { split, isServerSent } = eventSplitterFor(text);
  const events = split(`${text}\n\n`);
  const rest = text.slice(events.reduce((length, { raw }) => length + raw.length, 0));
  let [all, isChanged] = ['', false];
  for (const { raw, data } of [...events, { raw: rest, data: rest }]) {
    const redacted = redact(data);
    const others = isServerSent
      ? raw.split(/[\r\n]+/).filter((line) => line && !line.startsWith('data:'))
      : [];
    // A server that fails midway may write bare JSON among its events.
    const stray = others.map((line) => line.replace(/^(event|id|retry)?:/, '')).join('\n');
    if (redacted === undefined || redact(stray) !== stray)
      return all ? `${all}\n${isServerSent ? 'data: ' : ''}${REDACTED}\n` : undefined;
    isChanged ||= redacted !== data;
    if (redacted === data) all += raw;
    else if (isServerSent)
      all += `${[...others, redacted.replace(/^/gm, 'data: ')].join('\n')}\n\n`;
    // White space and the record separator of json-seq stand around the data.
    else all += raw.slice(0, raw.search(/[!-\uffff]/)) + redacted + raw.slice(raw.trimEnd().length);
  }
  return isChanged ? all : text;
}

/** Whether text that is no JSON has such a field, or such a column in its first line. */
function namesField(text: string, mayMatch: (name: string) => boolean): boolean {
  const plain = text.replace(/\\u[\da-f]{4}/gi, (code) => JSON.parse(`"\\u${code.slice(2)}"`));
  const columns = /^\s*(.*)/.exec(plain)?.[1]?.split(/[,;\t|]/) ?? [];
  if (
    plain.trim().includes('\n') &&
    columns.some((one) => mayMatch(one.trim().replaceAll('"', '')))
  )
    return true;
  for (const [, ...names] of plain.replace(/%5[bd]/gi, decodePercent).matchAll(FIELD_IN_TEXT))
    if (names.some((name) => name && mayMatch(name))) return true;
  return false;
}
