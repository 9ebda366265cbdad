import { variable } from './variables.js';

export interface Placeholder {
  name: string;
  /** From `${name:-fallback}`. */
  fallback?: string;
}

const PLACEHOLDER = /\$\$\{|\$\{([A-Za-z_][\w.-]*)(?::-([^}]*))?\}/g;

/** Splits text at its `${name}` placeholders. `$${` stands for a plain `${`. */
export function parsePlaceholders(text: string): (string | Placeholder)[] {
  const pieces: (string | Placeholder)[] = [];
  let end = 0;
  for (const { 0: whole, 1: name, 2: fallback, index } of text.matchAll(PLACEHOLDER)) {
    pieces.push(text.slice(end, index), name === undefined ? '${' : { name, fallback });
    end = index + whole.length;
  }
  return [...pieces, text.slice(end)].filter((piece) => piece !== '');
}

/** As in a shell, the fallback also replaces a variable that is set but empty. */
export function variableFor({ name, fallback }: Placeholder): string | undefined {
  const value = variable(name);
  return value || (fallback ?? value);
}

/** Text that has no placeholders, whatever it reads like. */
export function literal(text: string): string {
  return text.replaceAll('${', () => '$${');
}

/**
 * Stands for a variable that is not set, in a run that sends nothing. In a URL, `urlSoFar` is the text before
 * the variable, and the stand-in keeps the URL valid.
 */
export function standInFor(name: string, urlSoFar?: string): string {
  if (urlSoFar === '') return 'http://unset.invalid';
  if (urlSoFar && /^https?:\/\/[^/]+:$/i.test(urlSoFar)) return '1';
  return `unset-${name.toLowerCase()}`;
}
