/**
 * A script's value as JSON, with no value silently dropped. In a call's arguments (`isSent`), a value that JSON would
 * change is refused. The marks that start with NUL are read by `script-arguments.ts`.
 */
export function toJson(whole: unknown, isSent = false): string | undefined {
  const refuse = (key: string, what: string): never => {
    throw new TypeError(`${key || 'The value'} is ${what}${isSent ? ' Nothing was sent.' : ''}`);
  };
  const unserializable = (key: string, text: string) =>
    isSent ? refuse(key, `${text}. Check the names of the fields that it is made from.`) : text;

  function scalar(key: string, value: unknown): unknown {
    if (typeof value === 'bigint') return `\0bigint${value}`;
    if (typeof value === 'function') return unserializable(key, 'a function');
    if (typeof value === 'symbol') return unserializable(key, String(value));
    if (typeof value !== 'number') return value;
    if (!Number.isFinite(value)) return unserializable(key, String(value));
    const isRounded = Math.abs(value) < 1e21 && Math.abs(value) > Number.MAX_SAFE_INTEGER;
    return isSent && isRounded
      ? refuse(key, 'too long for a number, and may have lost digits. Give it as a string.')
      : value;
  }

  function composite(key: string, value: object): unknown {
    if (value instanceof Promise)
      return refuse(
        key,
        'a promise, and no value yet. Put await before it, or await Promise.all(…).',
      );
    if (value instanceof ArrayBuffer) return composite(key, new Uint8Array(value));
    if (isSent && value instanceof Uint8Array)
      return `\0bytes${Array.from(value, (byte) => (byte + 256).toString(16).slice(1)).join('')}`;
    if (value instanceof Error) return { ...value, message: value.message };
    if (value instanceof RegExp) return String(value);
    if (value instanceof Map && [...value.keys()].every((one) => Object(one) !== one))
      return Object.fromEntries(value);
    if (Symbol.iterator in value) return [...(value as Iterable<unknown>)];
    if (Symbol.asyncIterator in value)
      return refuse(key, 'an async iterator. Collect its values with for await.');
    return value instanceof WeakMap || value instanceof WeakSet
      ? refuse(key, 'a weak collection, which cannot be read.')
      : value;
  }

  return JSON.stringify(whole, function (this: Record<string, unknown>, key, value: unknown) {
    // A handler's Buffer has a `toJSON`, which has made a list of numbers of it.
    if (isSent && this[key] instanceof Uint8Array) return composite(key, this[key]);
    if (value === null)
      return this[key] instanceof Date ? unserializable(key, 'Invalid Date') : null;
    if (value === undefined && isSent && key !== '')
      return Array.isArray(this)
        ? unserializable(`Item ${key} of a list`, 'undefined')
        : '\0undefined';
    if (typeof value !== 'object') return scalar(key, value);
    return Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype
      ? value
      : composite(key, value);
  })?.replace(/"\\u0000bigint(-?\d+)"/g, '$1');
}
