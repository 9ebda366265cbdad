// One pass over the bytes of a JSON document, to find the parts that can wait to be parsed.
import { DOCUMENT_LIMITS } from './limits.js';

export interface Span {
  start: number;
  end: number;
}

/** The objects that the scan looks into. Whatever else it meets, it takes whole. */
type Role = 'root' | 'paths' | 'pathItem' | 'operation' | 'components' | 'named';

const SMALLEST_SPAN = 100;
const QUOTE = 0x22;
const DOLLAR = 0x24;
const COMMA = 0x2c;
const BACKSLASH = 0x5c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

/** What `survey` has to see, so that a part which holds it cannot wait. */
const LANDMARK = /^"\$(id"|anchor"|ref"\s*:\s*"[^#])/;
const LATE_KEYS = ['"parameters"', '"responses"', '"requestBody"', '"x-', '"webhooks"'];

/**
 * The spans are components, extensions, and the parameters, bodies and responses of operations:
 * all places where a `$ref` is followed. Undefined where the JSON is not balanced, or is too deep.
 */
export function scanJson(bytes: Buffer): Span[] | undefined {
  const spans: Span[] = [];
  const roles: Role[] = [];
  const scanner = new Scanner(bytes);
  let key = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      key = at;
      at = endOfString(bytes, at);
    } else if (byte === CLOSE_OBJECT) {
      if (!roles.pop()) return undefined;
    } else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) {
      const parent = roles[roles.length - 1];
      const role = byte === OPEN_OBJECT ? roleOf(parent, bytes, key) : undefined;
      if (role) {
        roles.push(role);
        continue;
      }
      const end = scanner.endOfValue(at, DOCUMENT_LIMITS.nesting - roles.length);
      if (end === undefined) return undefined;
      const isLate = parent === 'named' || LATE_KEYS.some((name) => hasAt(bytes, key, name));
      if (isLate && scanner.isPlain && end - at >= SMALLEST_SPAN) {
        spans.push({ start: at, end: end + 1 });
      }
      at = end;
    }
  }
  return roles.length === 0 ? spans : undefined;
}

class Scanner {
  /** The last value has no landmark and no trailing comma. */
  isPlain = true;

  constructor(private readonly bytes: Buffer) {}

  /** The place of the bracket that closes the one at `start`. Nearly every byte goes through here. */
  endOfValue(start: number, deepest: number): number | undefined {
    const { bytes } = this;
    const { length } = bytes;
    let depth = 0;
    let previous = 0;
    this.isPlain = true;
    for (let at = start; at < length; at++) {
      const byte = bytes[at] as number;
      if (byte < QUOTE) continue;
      if (byte === QUOTE) {
        if (bytes[at + 1] === DOLLAR && isLandmark(bytes, at)) this.isPlain = false;
        at = endOfString(bytes, at);
      } else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) {
        if (++depth > deepest) return undefined;
      } else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) {
        if (previous === COMMA) this.isPlain = false;
        if (--depth === 0) return at;
      }
      previous = byte;
    }
    return undefined;
  }
}

function endOfString(bytes: Buffer, start: number): number {
  const { length } = bytes;
  for (let at = start + 1; at < length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) return at;
    if (byte === BACKSLASH) at++;
  }
  return length;
}

function isLandmark(bytes: Buffer, at: number): boolean {
  if (hasAt(bytes, at, '"$ref":"#') || hasAt(bytes, at, '"$ref": "#')) return false;
  const mayBe =
    hasAt(bytes, at, '"$ref"') || hasAt(bytes, at, '"$id"') || hasAt(bytes, at, '"$anchor"');
  return mayBe && LANDMARK.test(bytes.toString('latin1', at, at + 200));
}

/** `key` is where the key of the object starts. */
function roleOf(parent: Role | undefined, bytes: Buffer, key: number): Role | undefined {
  if (!parent) return 'root';
  if (parent === 'operation' || parent === 'named' || hasAt(bytes, key, '"x-')) return undefined;
  if (parent === 'paths') return 'pathItem';
  if (parent === 'pathItem') return 'operation';
  if (parent === 'components' || hasAt(bytes, key, '"definitions"')) return 'named';
  if (hasAt(bytes, key, '"paths"')) return 'paths';
  return hasAt(bytes, key, '"components"') ? 'components' : undefined;
}

function hasAt(bytes: Buffer, at: number, text: string): boolean {
  for (let index = 0; index < text.length; index++) {
    if (bytes[at + index] !== text.charCodeAt(index)) return false;
  }
  return true;
}
