// Node's own functions for text, URLs and locales, as pure functions from JSON to JSON. A script chooses every
// argument, so each name of a method or class is checked against a list.

import { messageOf } from '../../base/errors.js';
import { asObject, own } from '../../base/json/json.js';
import { cached } from '../../base/once.js';

const URL_PARTS = [
  'href',
  'origin',
  'protocol',
  'username',
  'password',
  'host',
  'hostname',
  'port',
  'pathname',
  'search',
  'hash',
] as const;
const QUERY_CHANGES = ['append', 'delete', 'set', 'sort'];
const QUERY_LISTS = ['entries', 'keys', 'values'];
const QUERY_READS = ['get', 'getAll', 'has', 'toString'];
const FORMATS = ['resolvedOptions', 'format', 'formatToParts'];
const INTL: Record<string, string[]> = {
  Collator: ['resolvedOptions', 'compare'],
  DateTimeFormat: [...FORMATS, 'formatRange'],
  DisplayNames: ['resolvedOptions', 'of'],
  ListFormat: FORMATS,
  NumberFormat: [...FORMATS, 'formatRange'],
  PluralRules: ['resolvedOptions', 'select'],
  RelativeTimeFormat: FORMATS,
};
const RECEIVERS: Record<string, (text: string) => unknown> = {
  Date: (text) => new Date(Number(text)),
  Number,
  BigInt,
  String,
};

/** Inputs are bounded, since the worker's heap has to hold each result. A codec's result is only a few times its input, so a codec may take more. */
const CODECS = ['atob', 'btoa', 'encode', 'decode'];
const SCRIPT_BYTES_PER_CODED = 12;
const LONGEST_OTHER = 200_000;
/** Intl's formatters take memory outside the heap. */
const MOST_FORMATTERS = 500;

function callListed(
  receiver: unknown,
  method: string,
  listed: readonly string[] | undefined,
  args: unknown[],
): unknown {
  if (!listed?.includes(method)) throw new TypeError(`A script has no ${method}.`);
  return Object(receiver)[method](...args);
}

/** JSON has turned each argument that was left out into null. */
const nullsAsUndefined = (args: unknown[]) => args.map((one) => one ?? undefined);

function createHostFunctions() {
  const formatters = new Map<string, unknown>();
  const formatter = (kind: string, settings: unknown[]) =>
    cached(formatters, JSON.stringify([kind, settings]), () => {
      if (formatters.size >= MOST_FORMATTERS)
        throw new RangeError(
          `A script can use ${MOST_FORMATTERS} combinations of locale and options at most.`,
        );
      if (!own(INTL, kind)) throw new TypeError(`A script has no Intl.${kind}.`);
      return Reflect.construct(Reflect.get(Intl, kind), nullsAsUndefined(settings));
    });
  return {
    atob: (text: string) => atob(text),
    btoa: (text: string) => btoa(text),
    encode: (text: string) => Buffer.from(String(text)).toString('latin1'),
    decode: (bytes: string, label: string, options: object) =>
      new TextDecoder(label, options).decode(Buffer.from(String(bytes), 'latin1')),

    url(
      text: string,
      base?: string,
      change?: [part: string, value: string],
    ): Record<string, string> {
      const url = new URL(text, base ?? undefined);
      const part = URL_PARTS.find((name) => name === change?.[0]);
      if (part) Reflect.set(url, part, change?.[1]);
      return Object.fromEntries(URL_PARTS.map((name) => [name, url[name]]));
    },
    query: (start: string | string[][]) => String(new URLSearchParams(start as string)),
    onQuery(search: string, method: string, args: string[]) {
      const query = new URLSearchParams(search);
      const value = callListed(
        query,
        method,
        [...QUERY_CHANGES, ...QUERY_LISTS, ...QUERY_READS],
        args,
      );
      return {
        value: QUERY_LISTS.includes(method) ? [...(value as Iterable<unknown>)] : value,
        changed: QUERY_CHANGES.includes(method) ? String(query) : undefined,
      };
    },

    intlMethods: () => INTL,
    intl(kind: string, settings: unknown[], method: string, args: unknown[]): unknown {
      const given = args.map((one) => (asObject(one).number ? Number(asObject(one).number) : one));
      return callListed(formatter(kind, settings), method, own(INTL, kind), given);
    },
    byLocale(type: string, value: string, method: string, args: unknown[]): unknown {
      const receiver = own(RECEIVERS, type)?.(value);
      const listed = ['String', 'DateString', 'TimeString', 'LowerCase', 'UpperCase'].map(
        (end) => `toLocale${end}`,
      );
      if (method === 'localeCompare')
        return (formatter('Collator', args.slice(1)) as Intl.Collator).compare(
          value,
          String(args[0]),
        );
      return callListed(receiver, method, listed, nullsAsUndefined(args));
    },
  };
}

export type HostFunctions = ReturnType<typeof createHostFunctions>;

/** Runs the host functions of one script. The dispatcher takes `[name, ...args]` as JSON, and returns `{ value }` or `{ error }`. */
export function createHostDispatcher(scriptBytes: number): (json: string) => string {
  const functions: Record<string, (...args: never[]) => unknown> = createHostFunctions();
  return (json) => {
    try {
      const name = /^\["(\w+)"/.exec(json)?.[1] ?? '';
      const longest = CODECS.includes(name)
        ? Math.floor(scriptBytes / SCRIPT_BYTES_PER_CODED)
        : LONGEST_OTHER;
      if (json.length > longest)
        throw new RangeError(
          `The text is too long for this function, which takes ${longest} characters.`,
        );
      return JSON.stringify({
        value: own(functions, name)?.(...(JSON.parse(json).slice(1) as never[])),
      });
    } catch (error) {
      return JSON.stringify({ error: { name: (error as Error).name, message: messageOf(error) } });
    }
  };
}
