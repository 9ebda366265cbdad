import { isAscii, isUtf8 } from 'node:buffer';

// What bytes 0x80 to 0x9F stand for. Some releases of Node decode Windows-1252 as plain Latin-1.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

// Bytes as Latin-1 characters: a UTF-8 sequence, or one byte that is part of none.
const SEQUENCE_OR_STRAY =
  /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

/**
 * Text as an editor saved it or a server sent it. A byte-order mark decides, then the declared
 * charset. With neither, bytes that are not UTF-8 or UTF-16 are taken as Windows-1252.
 */
export function decodeText(bytes: Buffer, charset?: string): string {
  const encoding = markedEncoding(bytes) ?? knownEncoding(charset) ?? guessedEncoding(bytes);
  if (encoding === 'utf-8') {
    return isAscii(bytes) ? bytes.toString('latin1') : bytes.toString().replace(/^\uFEFF/, '');
  }
  if (encoding === 'windows-1252') return fromWindows1252(bytes.toString('latin1'));
  if (encoding) return new TextDecoder(encoding).decode(bytes);
  const latin1 = bytes.toString('latin1');
  const runs = latin1.match(SEQUENCE_OR_STRAY) ?? [];
  if (2 * runs.filter((run) => run.length === 1).length > runs.length) {
    return fromWindows1252(latin1);
  }
  // One pasted byte must not garble the rest of a UTF-8 file.
  return latin1.replace(SEQUENCE_OR_STRAY, (run) =>
    run.length > 1 ? Buffer.from(run, 'latin1').toString() : fromWindows1252(run),
  );
}

/**
 * The first line that looks to be in some other legacy code page. Western text has an accent here and there,
 * where Cyrillic, Greek and East Asian text has whole words of such bytes.
 */
export function lineOfForeignText(bytes: Buffer): number | undefined {
  if (markedEncoding(bytes) ?? guessedEncoding(bytes)) return undefined;
  const isForeign = (run: string) =>
    run.replace(SEQUENCE_OR_STRAY, (one) => (one.length > 1 ? '' : one)).length > 1;
  const text = bytes.toString('latin1');
  const found = [...text.matchAll(/[\x80-\xff]{4,}|([\x81-\x9f][@-~]){3}/g)].find(([run]) =>
    isForeign(run),
  );
  return found && text.slice(0, found.index).split('\n').length;
}

/** For bytes whose media type does not tell. */
export function looksLikeText(bytes: Uint8Array): boolean {
  return isUtf8(bytes) && !bytes.includes(0);
}

function fromWindows1252(latin1: string): string {
  return latin1.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));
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

function guessedEncoding(bytes: Buffer): string | undefined {
  if (bytes[1] === 0 && bytes[3] === 0) return 'utf-16le';
  if (bytes[0] === 0 && bytes[2] === 0) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : undefined;
}

/** Undoes percent-encoding, and leaves text with a stray `%` as it is. */
export function decodePercent(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
