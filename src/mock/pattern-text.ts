// A text for a `pattern`. It is a guess, which the caller checks.

import { isUsablePattern } from '../schema/keywords.js';

const TOKEN =
  /\((?:\?(?:<?[=!]|<\w+>|:))?|\[(?:\\.|[^\]\\])*\]|\\[pPu]\{[^}]*\}|\\x\w\w|\\u\w{4}|\\.|\{\d+,?\d*\}\??|[*+?]\??|./gsu;
const CHARACTERS = [
  ...'a1A',
  ...Array.from({ length: 95 }, (_, at) => String.fromCharCode(126 - at)),
];
const LONGEST = 4096;

/** Takes the first of each choice, and repeats each part `extra` times more than it must, where it may. */
export function patternText(pattern: string, extra: number): string {
  const tokens: string[] = pattern.match(TOKEN) ?? [];

  function group(): string {
    const choices: string[][] = [[]];
    for (let token = tokens.shift(); token && token !== ')'; token = tokens.shift()) {
      const parts = choices.at(-1) ?? [];
      const range = rangeOf(token);
      if (token === '|') choices.push([]);
      else if (token.startsWith('(')) {
        const inner = group();
        parts.push(/[=!]$/.test(token) ? '' : inner);
      } else if (range) {
        const times = Math.min(range[0] + extra, range[1], LONGEST);
        parts.push((parts.pop() ?? '').repeat(times).slice(0, LONGEST));
      } else parts.push(characterFor(token));
    }
    return choices[0]?.join('').slice(0, LONGEST) ?? '';
  }

  return group();
}

function rangeOf(token: string): [least: number, most: number] | undefined {
  if (/^[*+?]/.test(token)) return [token[0] === '+' ? 1 : 0, token[0] === '?' ? 1 : LONGEST];
  const [, least, comma, most] = /^\{(\d+)(,?)(\d*)\}/.exec(token) ?? [];
  return least ? [Number(least), Number(comma ? most || LONGEST : least)] : undefined;
}

function characterFor(token: string): string {
  if (/^([$^]|\\[bB\dk])$/.test(token) || !isUsablePattern(token)) return '';
  const expression = new RegExp(token, 'u');
  return CHARACTERS.find((one) => expression.test(one)) ?? token;
}
