/** What pasting from a page or a chat leaves in a file, and what a parser's message does not name. */
const STRAYS: [pattern: RegExp, advice: string][] = [
  [/^\s*```/, 'Remove the Markdown fence (```) around it.'],
  [/(^\s*|:|^\s*-)\u00A0/, 'It has a no-break space (U+00A0) where a plain space belongs.'],
  [/^\s*\/[/*]/, 'Remove the comment: JSON has none, and YAML writes them with "#".'],
];

const NEARBY_LINES = 2;

/** Advice for a syntax error in line `number`, where it or a line just above has such a stray. */
export function strayAdvice(text: string, number: number): string | undefined {
  const lines = text.split('\n', number).slice(-1 - NEARBY_LINES);
  return STRAYS.find(([pattern]) => lines.some((line) => pattern.test(line)))?.[1];
}
