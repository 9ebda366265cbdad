import type { Library } from './bridge.js';

/** Both classes keep only their text, and call host functions to read or change it. */
export const urlLibrary: Library = (callHost) => {
  interface Query {
    search: string;
  }
  const queries = new WeakMap<object, Query>();
  const onQuery = (params: object, method: string, args: unknown[] = []) => {
    const query = queries.get(params) as Query;
    const { changed, value } = callHost('onQuery', query.search, method, args.map(String));
    if (changed !== undefined) query.search = changed;
    return value;
  };

  class URLSearchParams {
    constructor(given: unknown = '') {
      const pairsOf = (object: object) =>
        Symbol.iterator in object ? [...(object as Iterable<unknown[]>)] : Object.entries(object);
      const start =
        typeof given === 'object' && given
          ? pairsOf(given).map((pair) => [...pair].map(String))
          : String(given);
      queries.set(this, { search: callHost('query', start) });
    }

    get size() {
      return [...this].length;
    }

    [Symbol.iterator]() {
      return (onQuery(this, 'entries') as [string, string][]).values();
    }

    forEach(visit: (value: string, name: string, params: this) => void) {
      for (const [name, value] of this) visit(value, name, this);
    }
  }
  for (const method of 'append delete get getAll has set sort toString entries keys values'.split(
    ' ',
  )) {
    Reflect.set(URLSearchParams.prototype, method, function (this: object, ...args: unknown[]) {
      const isOptional = method === 'delete' || method === 'has';
      const value = onQuery(
        this,
        method,
        isOptional && args[1] === undefined ? args.slice(0, 1) : args,
      );
      return /^(entries|keys|values)$/.test(method) ? (value as unknown[]).values() : value;
    });
  }

  class URL {
    declare search: string;
    declare href: string;
    readonly searchParams = new URLSearchParams();

    static canParse(...args: [unknown, unknown?]) {
      try {
        return Boolean(new URL(...args));
      } catch {
        return false;
      }
    }

    constructor(text: unknown, base?: unknown) {
      let parts = callHost('url', String(text), base === undefined ? undefined : String(base));
      for (const name of Object.keys(parts)) {
        Object.defineProperty(this, name, {
          get: () => parts[name],
          set(value) {
            parts = callHost('url', String(parts.href), undefined, [name, String(value)]);
          },
        });
      }
      queries.set(this.searchParams, this);
    }

    toString() {
      return this.href;
    }

    toJSON() {
      return this.href;
    }
  }
  return { URL, URLSearchParams };
};
