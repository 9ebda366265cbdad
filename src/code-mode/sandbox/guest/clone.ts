import type { Library } from './bridge.js';

/** A script's objects cannot cross the bridge whole, so `structuredClone` is no host function. */
export const cloneLibrary: Library = () => {
  function emptyLike(value: object): object {
    if (value instanceof Date) return new Date(value);
    if (value instanceof RegExp) return new RegExp(value);
    if (value instanceof ArrayBuffer || ArrayBuffer.isView(value))
      return (value as ArrayBuffer).slice(0);
    if (value instanceof Error)
      return Object.assign(new Error(value.message), { name: value.name });
    if (value instanceof Map) return new Map();
    if (value instanceof Set) return new Set();
    return Array.isArray(value) ? new Array(value.length) : {};
  }

  function clone(value: unknown, made: Map<unknown, object>): unknown {
    if (typeof value === 'function' || typeof value === 'symbol' || value instanceof Promise)
      throw new TypeError('A function, a symbol or a promise cannot be cloned.');
    if (typeof value !== 'object' || value === null) return value;
    if (made.has(value)) return made.get(value);
    const copy = emptyLike(value);
    made.set(value, copy);
    if (copy instanceof Map)
      for (const [key, item] of value as typeof copy) copy.set(clone(key, made), clone(item, made));
    else if (copy instanceof Set)
      for (const item of value as typeof copy) copy.add(clone(item, made));
    else if (Array.isArray(copy) || copy.constructor === Object) {
      for (const [key, item] of Object.entries(value))
        Object.defineProperty(copy, key, {
          value: clone(item, made),
          writable: true,
          enumerable: true,
          configurable: true,
        });
    }
    return copy;
  }
  return { structuredClone: (value: unknown) => clone(value, new Map()) };
};
