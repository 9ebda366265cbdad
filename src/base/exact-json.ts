// JSON whose numbers keep their digits. Such a number crosses the native parser and printer as a
// marked string, which keeps their speed. The mark is random, so no input can imitate it.
const MARK = `exact${Math.random().toString(36).slice(2)}:`;
const MARKED = new RegExp(`"${MARK}([^"]+)"`, 'g');
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g;

/** A number that a double would round or respell, such as 9007199254740993 or 1.10. */
export class ExactNumber {
  constructor(readonly digits: string) {}

  toString(): string {
    return this.digits;
  }

  toJSON(): string {
    return MARK + this.digits;
  }
}

export function survivesAsDouble(digits: string): boolean {
  return String(Number(digits)) === digits;
}

/** Rewrites each number of valid JSON text, and leaves its strings alone. */
export function replaceNumbers(json: string, replace: (digits: string) => string): string {
  const pieces: string[] = [];
  let end = 0;
  for (const { 0: token, index } of json.matchAll(STRING_OR_NUMBER)) {
    const replacement = token.startsWith('"') ? token : replace(token);
    if (replacement === token) continue;
    pieces.push(json.slice(end, index), replacement);
    end = index + token.length;
  }
  return end === 0 ? json : pieces.join('') + json.slice(end);
}

export function parseExact(json: string): unknown {
  const plain: unknown = JSON.parse(json);
  const marked = replaceNumbers(json, (digits) =>
    survivesAsDouble(digits) ? digits : `"${MARK}${digits}"`,
  );
  if (marked === json) return plain;
  return JSON.parse(marked, (_key, value: unknown) =>
    typeof value === 'string' && value.startsWith(MARK)
      ? new ExactNumber(value.slice(MARK.length))
      : value,
  );
}

export function stringifyExact(value: unknown, indent?: number): string {
  return (JSON.stringify(value, undefined, indent) ?? 'null').replace(MARKED, '$1');
}
