// A schema's `pattern` is untrusted: `^(a+)+$` takes hours on forty characters.
import { cached } from '../base/once.js';
import { isTimeUp, withinTime } from '../base/time-limit.js';

const BASE_TIME_MS = 100;
const CHARACTERS_PER_MS = 1000;

/** The patterns of one validator, which are run under a time limit. */
export class Patterns {
  #count = 0;
  #running: string | undefined;

  /** As ajv wants a regular expression engine. */
  readonly engine = Object.assign(
    (pattern: string, flags: string) => {
      const expression = new RegExp(pattern, flags);
      this.#count++;
      return {
        toString: () => String(expression),
        test: (text: string) => {
          this.#running = pattern;
          const matches = expression.test(text);
          this.#running = undefined;
          return matches;
        },
      };
    },
    { code: 'patterns' },
  );

  /** Runs a validation of `value`, and throws SlowPattern where a pattern holds it up. */
  limit<T>(value: unknown, validate: () => T): T {
    if (this.#count === 0) return validate();
    const ms = BASE_TIME_MS + (JSON.stringify(value)?.length ?? 0) / CHARACTERS_PER_MS;
    try {
      return withinTime(Math.min(ms, LONGEST_TIME_MS), validate);
    } catch (error) {
      throw isTimeUp(error) ? new SlowPattern(this.#running) : error;
    }
  }
}

const LONGEST_TIME_MS = 1000;

export class SlowPattern extends Error {
  /** Undefined where the time ran out between two patterns. */
  constructor(readonly pattern: string | undefined) {
    super(`the value takes too long to check${pattern ? ` against the pattern ${pattern}` : ''}`);
  }
}

const verdicts = new Map<string, Map<string, boolean>>();
const slowPatterns = new Set<string>();

/** For a document's own texts, as verdicts are kept. A pattern that runs out of time refuses nothing. */
export function matchesText(pattern: string, text: string): boolean {
  if (slowPatterns.has(pattern)) return true;
  return cached(
    cached(verdicts, pattern, () => new Map()),
    text,
    () => {
      try {
        return withinTime(BASE_TIME_MS, () => new RegExp(pattern, 'u').test(text));
      } catch {
        slowPatterns.add(pattern);
        return true;
      }
    },
  );
}
