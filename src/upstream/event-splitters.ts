// Each of these is fed an answer's text in pieces, and gives the events that have become whole.

import { asObject, tryParse } from '../base/json/json.js';

export interface StreamEvent {
  /** What it says. Empty for a comment that only keeps the connection alive. */
  data: string;
  /** As it came, with what stood before it. */
  raw: string;
}

export type Splitter = (piece: string) => StreamEvent[];

export interface Events {
  /** The data of those that hold JSON. */
  json: string[];
  /** How many hold something else, such as `[DONE]`. */
  others: number;
  /** The data of those that report an error, by their name or by a field. */
  errors: string[];
}

const SERVER_SENT = /^\s*(data|event|id|retry)?:/;
const ERROR_NAME = /^event: ?\S*(error|fail|exception)/im;
const ERROR_FIELD = /error|^(type|code|message|status|object|details?|reason|request_?id)$/i;
/** An event that only marks the end may follow the error. */
const CLOSING_NAME = /^event: ?(done|end|close|complete)\s*$/im;
const CLOSING_DATA = /^(\[DONE\]|\{\})$/;
const TAIL = 64 * 1024;

/** The splitter for a stream that starts with this text. */
export function eventSplitterFor(text: string): { split: Splitter; isServerSent: boolean } {
  const isServerSent = SERVER_SENT.test(text);
  return {
    isServerSent,
    split: isServerSent ? serverSentSplitter() : jsonSplitter({ takesLines: true }),
  };
}

/** What each event of a whole stream says. */
export function splitEvents(text: string): string[] {
  const { split } = eventSplitterFor(text);
  return split(`${text}\n\n`).flatMap(({ data }) => data || []);
}

/** The events of a whole answer. Text that is neither server-sent events nor only JSON values has none. */
export function eventsIn(text: string): Events {
  const isServerSent = SERVER_SENT.test(text);
  const split = isServerSent ? serverSentSplitter() : jsonSplitter();
  const all = split(`${text}\n\n`);
  const events = all
    .filter(({ data }) => data)
    .map((one) => ({ ...one, value: tryParse(one.data) }));
  const rest = text.slice(all.reduce((length, { raw }) => length + raw.length, 0));
  if (
    !isServerSent &&
    (events.some(({ value }) => typeof value !== 'object') || rest.trim() !== '')
  )
    return { json: [], others: 0, errors: [] };
  const json = events.filter(({ value }) => value !== undefined).map(({ data }) => data);
  const errors = events.filter(reportsError).map(({ data }) => data);
  return { json, others: events.length - json.length, errors };
}

/**
 * The data of a stream's last event, if that reports an error. In a read, such as of a log, a record may have an
 * `error` among its own fields, so there the event must hold nothing else.
 */
export function closingError(text: string, isWrite: boolean): string | undefined {
  const tail = text.length > TAIL ? text.slice(text.indexOf('\n', text.length - TAIL) + 1) : text;
  if (!/error|fail|exception/i.test(tail)) return undefined;
  const { split } = eventSplitterFor(text);
  const last = split(`${tail}\n\n`).findLast(
    ({ raw, data }) => data && !CLOSING_DATA.test(data) && !CLOSING_NAME.test(raw),
  );
  if (!last) return undefined;
  const value = tryParse(last.data);
  const isOnlyError =
    ERROR_NAME.test(last.raw) || Object.keys(asObject(value)).every((key) => ERROR_FIELD.test(key));
  return (isWrite || isOnlyError) && reportsError({ ...last, value }) ? last.data : undefined;
}

function reportsError({ raw, value }: { raw: string; value: unknown }): boolean {
  const { error, type } = asObject(value);
  return Boolean(error) || /^error$/i.test(String(type)) || ERROR_NAME.test(raw);
}

export function lineSplitter(ending = /(?<=\n)/): Splitter {
  let rest = '';
  return (piece) => {
    // The space makes sure that what follows the last line's end is a part of its own.
    const parts = `${piece} `.split(ending);
    parts[0] = rest + parts[0];
    rest = parts.pop()?.slice(0, -1) ?? '';
    return parts.map((raw) => ({ raw, data: raw.replaceAll('\x1e', '').trim() }));
  };
}

/** A line may end in CR, LF or both, and the two may come in different pieces. */
export function serverSentSplitter(): Splitter {
  const lines = lineSplitter(/(?<=\n|\r(?!\n))/);
  let raw = '';
  let data: string[] = [];
  let endsInReturn = false;
  return (piece) =>
    lines(piece).flatMap((line) => {
      const isRestOfEnding = endsInReturn && line.raw === '\n';
      endsInReturn = line.raw.endsWith('\r');
      raw += line.raw;
      if (line.raw.startsWith('data:')) data.push(line.raw.replace(/^data: ?|[\r\n]+$/g, ''));
      if (line.data !== '' || isRestOfEnding) return [];
      const event = { raw, data: data.join('\n') };
      [raw, data] = ['', []];
      return [event];
    });
}

/**
 * Objects or lists that follow each other, with or without line breaks between or inside them. With `takesLines`, a
 * line that is no JSON is an event too, as in a log.
 */
export function jsonSplitter({ takesLines = false } = {}): Splitter {
  let rest = '';
  let depth = 0;
  let isInString = false;
  let isEscaped = false;
  let isInLine = false;
  return (piece) => {
    const events: StreamEvent[] = [];
    let start = 0;
    const rawTo = (index: number) => rest + piece.slice(start, index + 1);
    const end = (index: number) => {
      const raw = rawTo(index);
      events.push({ raw, data: raw.replaceAll('\x1e', '').trim() });
      [rest, start, depth, isInString, isEscaped, isInLine] = [
        '',
        index + 1,
        0,
        false,
        false,
        false,
      ];
    };
    for (let index = 0; index < piece.length; index++) {
      const character = piece.charAt(index);
      if (takesLines && character === '\n' && (isInLine || isInString)) end(index);
      else if (isInLine) continue;
      else if (takesLines && depth === 0 && character > ' ' && !'{['.includes(character))
        isInLine = true;
      else if (isEscaped) isEscaped = false;
      else if (character === '"') isInString = !isInString;
      else if (isInString) isEscaped = character === '\\';
      else if (character === '{' || character === '[') depth++;
      else if ((character === '}' || character === ']') && --depth === 0) {
        // A line of a log may start with a bracket too.
        isInLine = takesLines && tryParse(rawTo(index).replaceAll('\x1e', '')) === undefined;
        if (!isInLine) end(index);
      }
    }
    rest += piece.slice(start);
    return events;
  };
}
