import type { CallHost, Library } from './bridge.js';

/** QuickJS has these methods, but ignores their locale and options. */
export function replaceLocaleMethods(callHost: CallHost): void {
  const methods: [string, { prototype: object }, string[]][] = [
    ['Date', Date, ['toLocaleString', 'toLocaleDateString', 'toLocaleTimeString']],
    ['Number', Number, ['toLocaleString']],
    ['BigInt', BigInt, ['toLocaleString']],
    ['String', String, ['localeCompare', 'toLocaleLowerCase', 'toLocaleUpperCase']],
  ];
  for (const [type, { prototype }, names] of methods) {
    for (const name of names) {
      Reflect.set(prototype, name, function (this: unknown, ...args: unknown[]) {
        const given = name === 'localeCompare' ? [String(args[0]), ...args.slice(1)] : args;
        return callHost(
          'byLocale',
          type,
          String(type === 'Date' ? Number(this) : this),
          name,
          given,
        );
      });
    }
  }
}

export const intlLibrary: Library = (callHost) => {
  // JSON has no form for a date, NaN or a BigInt.
  const serializable = (value: unknown): unknown => {
    if (value instanceof Date || typeof value === 'number' || value === undefined)
      return { number: String(Number(value)) };
    if (typeof value === 'bigint') return String(value);
    return typeof value === 'object' && value && Symbol.iterator in value
      ? [...(value as Iterable<unknown>)]
      : value;
  };
  const classes = Object.entries(callHost('intlMethods')).map(([kind, methods]) => {
    function create(locales: unknown, options: unknown) {
      const call = (method: string, args: unknown[]) => {
        const given = kind === 'DateTimeFormat' && args[0] === undefined ? [Date.now()] : args;
        return callHost('intl', kind, [locales, options], method, given.map(serializable));
      };
      call('resolvedOptions', []);
      return Object.fromEntries(
        methods.map((method) => [method, (...args: unknown[]) => call(method, args.slice(0, 2))]),
      );
    }
    return [kind, create];
  });
  return { Intl: Object.fromEntries(classes) };
};
