import { isAscii, isUtf8 } from 'node:buffer';

// What bytes 0x80 to 0x9F stand for. Some releases of Node decode Windows-1252 as plain Latin-1.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/**
 * Text as an editor saved it or a server sent it. A byte-order mark decides, then the declared
 * charset. With neither, bytes that are not UTF-8 or UTF-16 are taken as Windows-1252.
 */
export function decodeText(bytes: Buffer, charset?: string): string {
  const encoding = markedEncoding(bytes) ?? knownEncoding(charset) ?? guessedEncoding(bytes);
  if (encoding === 'utf-8') {
    return isAscii(bytes) ? bytes.toString('latin1') : bytes.toString().replace(/^\uFEFF/, '');
  }
  if (encoding !== 'windows-1252') return new TextDecoder(encoding).decode(bytes);
  return bytes
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));
}

function markedEncoding([first, second, third]: Buffer): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  return undefined;
}

function knownEncoding(charset: string | undefined): string | undefined {
  if (charset === undefined) return undefined;
  if (/^utf-?8$/i.test(charset)) return 'utf-8';
  try {
    return new TextDecoder(charset).encoding;
  } catch {
    return undefined;
  }
}

function guessedEncoding(bytes: Buffer): string {
  if (bytes[1] === 0 && bytes[3] === 0) return 'utf-16le';
  if (bytes[0] === 0 && bytes[2] === 0) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

/** Undoes percent-encoding, and leaves text with a stray `%` as it is. */
export function decodePercent(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
