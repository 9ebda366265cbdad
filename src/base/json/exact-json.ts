// JSON whose numbers keep their digits. Such a number crosses the native parser and printer as a
// marked string, which keeps their speed. The mark is random, so no input can imitate it.
const MARK = `exact${Math.random().toString(36).slice(2)}:`;
const MARKED = new RegExp(`"${MARK}([^"]+)"`, 'g');
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g;
const NAME_ENDING = /\s*:/y;
const STRING_OR_SPACE = /("[^"\\]*(?:\\.[^"\\]*)*")|\s+/g;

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

export const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;

/** A YAML scalar such as `True` or `0x1F`, which is text or a value as its place wants. */
export class Unquoted {
  constructor(
    readonly text: string,
    readonly value: unknown,
  ) {}

  toString(): string {
    return this.text;
  }
}

export function survivesAsDouble(digits: string): boolean {
  return String(Number(digits)) === digits;
}

const MAY_HOLD_ROUNDED = /[\d.]{16}|\d[eE][+-]?\d{3}/;

const MAY_HOLD_RESPELT = /\d(?:\d{15}|[.eE])|-0/;

export function significantDigits(digits: string): string {
  return digits.replace(/e.*|[-.]/gi, '').replace(/^0+|0+$/g, '');
}

/** Whether a double would give back another value, and not only another spelling as for `1.10`. */
export function changesAsDouble(digits: string): boolean {
  const double = Number(digits);
  return (
    !Number.isFinite(double) || significantDigits(digits) !== significantDigits(String(double))
  );
}

/** Whether a double would change the number, or could not tell it from its neighbour. */
export function isRounded(digits: string): boolean {
  if (digits.length < 16 && !/e/i.test(digits)) return false;
  return Math.abs(Number(digits)) > Number.MAX_SAFE_INTEGER || changesAsDouble(digits);
}

export function isLongNumberText(text: string): boolean {
  return JSON_NUMBER.test(text) && isRounded(text);
}

/** Rewrites each string and number of valid JSON text, and leaves all else as it is written. */
export function replaceScalars(
  json: string,
  replace: (token: string, end: number) => string,
): string {
  const pieces: string[] = [];
  let end = 0;
  for (const { 0: token, index } of json.matchAll(STRING_OR_NUMBER)) {
    const replacement = replace(token, index + token.length);
    if (replacement === token) continue;
    pieces.push(json.slice(end, index), replacement);
    end = index + token.length;
  }
  return end === 0 ? json : pieces.join('') + json.slice(end);
}

/** As `replaceScalars`, for values alone. `field` is the last name before the value, as it is written. */
export function replaceValues(
  json: string,
  replace: (token: string, field: string) => string,
): string {
  let field = '""';
  return replaceScalars(json, (token, end) => {
    NAME_ENDING.lastIndex = end;
    if (!NAME_ENDING.test(json)) return replace(token, field);
    field = token;
    return token;
  });
}

export function replaceNumbers(json: string, replace: (digits: string) => string): string {
  return replaceScalars(json, (token) => (token.startsWith('"') ? token : replace(token)));
}

export function parseExact(json: string): unknown {
  if (!MAY_HOLD_RESPELT.test(json)) return JSON.parse(json);
  return parseKeeping(json, (digits) => !survivesAsDouble(digits) || isRounded(digits));
}

/**
 * For JSON from a client. A long number that a double does hold stays a double: the client may have
 * rounded it, and whoever takes it has to decide. Undefined where there is nothing to keep.
 */
export function parseUnrounded(json: string): unknown {
  return MAY_HOLD_ROUNDED.test(json) ? parseKeeping(json, changesAsDouble) : undefined;
}

function parseKeeping(json: string, isKept: (digits: string) => boolean): unknown {
  const plain: unknown = JSON.parse(json);
  const marked = replaceNumbers(json, (digits) => (isKept(digits) ? `"${MARK}${digits}"` : digits));
  if (marked === json) return plain;
  return JSON.parse(marked, (_key, value: unknown) =>
    typeof value === 'string' && value.startsWith(MARK)
      ? new ExactNumber(value.slice(MARK.length))
      : value,
  );
}

export function stringifyExact(value: unknown, indent?: number): string {
  const json = JSON.stringify(value, undefined, indent) ?? 'null';
  return json.includes(MARK) ? json.replace(MARKED, '$1') : json;
}

/** Valid JSON text without the white space between its tokens. No string and no digit changes. */
export function compactJson(json: string): string {
  return json.replace(STRING_OR_SPACE, '$1');
}
