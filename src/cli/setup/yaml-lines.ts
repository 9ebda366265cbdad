import { stringify } from 'yaml';
import { literal } from '../../base/placeholders.js';

/** A document's text stays text: it can neither add a key nor read a variable. */
export function scalar(text: string): string {
  return /[\p{Cc}\u2028\u2029]/u.test(text)
    ? literal(JSON.stringify(text))
    : stringify(literal(text), { lineWidth: 0 }).trimEnd();
}

export function block(head: string, lines: string[]): string[] {
  return lines.length > 0 ? [head, ...indented(lines)] : [];
}

export function indented(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
