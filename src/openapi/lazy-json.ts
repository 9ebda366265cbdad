import { decodeText } from '../base/decode.js';
import { messageOf } from '../base/errors.js';
import { tryParse } from '../base/json.js';
import { type Span, scanJson } from './json-scan.js';

const SMALLEST_DOCUMENT = 1024 * 1024;

/**
 * A large JSON document, parsed a part at a time. Most of one is schemas and examples that starting
 * a server never needs. In place of each such part stands a `$ref` of its own kind, `#!12/`, whose
 * last slash leaves a schema without a name to take from it.
 */
export class LazyJson {
  private constructor(
    readonly root: unknown,
    private readonly bytes: Buffer,
    private readonly parts: readonly Span[],
  ) {}

  /** Undefined where the document is small or is not plain JSON, and is best parsed whole. */
  static of(bytes: Buffer, smallest = SMALLEST_DOCUMENT): LazyJson | undefined {
    const isObject = /^\{\s*"/.test(bytes.toString('latin1', 0, 64));
    const parts = isObject && bytes.length >= smallest ? scanJson(bytes) : undefined;
    const root = parts && tryParse(decodeText(withoutParts(bytes, parts)));
    return parts && root ? new LazyJson(root, bytes, parts) : undefined;
  }

  isPart(reference: string): boolean {
    return reference.startsWith('#!');
  }

  /** Throws where the part is not valid JSON. */
  parse(reference: string): unknown {
    const span = this.parts[Number(reference.slice(2, -1))];
    if (!span) return undefined;
    const text = this.bytes.toString('utf8', span.start, span.end);
    try {
      return JSON.parse(
        text.includes('\uFFFD') ? decodeText(this.bytes.subarray(span.start, span.end)) : text,
      );
    } catch (error) {
      const line = this.bytes.toString('latin1', 0, span.start).split('\n').length;
      throw new Error(
        `The part that starts in line ${line} is not valid JSON: ${messageOf(error)}.`,
      );
    }
  }
}

/** Each part is longer than the reference that replaces it, and unused memory costs nothing. */
function withoutParts(bytes: Buffer, parts: readonly Span[]): Buffer {
  const kept = Buffer.allocUnsafeSlow(bytes.length);
  let length = 0;
  let from = 0;
  parts.forEach(({ start, end }, index) => {
    length += bytes.copy(kept, length, from, start);
    length += kept.write(`{"$ref":"#!${index}/"}`, length, 'latin1');
    from = end;
  });
  return kept.subarray(0, length + bytes.copy(kept, length, from));
}
