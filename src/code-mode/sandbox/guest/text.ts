import type { Library } from './bridge.js';

/** Bytes cross the bridge as text, with a character for each. */
export const textLibrary: Library = (callHost) => {
  const CHUNK = 8192;
  function asCharacters(given: ArrayBuffer | ArrayBufferView): string {
    if (!(given instanceof ArrayBuffer || ArrayBuffer.isView(given)))
      throw new TypeError('decode takes a Uint8Array.');
    const bytes =
      given instanceof ArrayBuffer
        ? new Uint8Array(given)
        : new Uint8Array(given.buffer, given.byteOffset, given.byteLength);
    let text = '';
    for (let at = 0; at < bytes.length; at += CHUNK)
      text += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + CHUNK));
    return text;
  }

  return {
    atob: (text: unknown) => callHost('atob', String(text)),
    btoa: (text: unknown) => callHost('btoa', String(text)),
    TextEncoder: class {
      readonly encoding = 'utf-8';

      encode(text: unknown = '') {
        const characters = callHost('encode', String(text));
        return new Uint8Array(characters.length).map((_, at) => characters.charCodeAt(at));
      }
    },
    TextDecoder: class {
      constructor(
        readonly encoding = 'utf-8',
        private readonly options = {},
      ) {}

      decode(bytes = new Uint8Array(), { stream = false } = {}) {
        if (stream) throw new TypeError('A script cannot decode in pieces. Join the bytes first.');
        return callHost('decode', asCharacters(bytes), this.encoding, this.options);
      }
    },
  };
};
