// `save` and `{{name}}`: how a test passes a value to later ones.

import type { Problem } from '../../base/errors.js';
import { mapScalars, textOf } from '../../base/json/json.js';
import { didYouMean } from '../../base/wording.js';
import type { TestConfig } from '../../config/config.generated.js';

const PLACEHOLDER = /\{\{([A-Za-z_][\w-]*)\}\}/g;

/** The names that a test uses. */
export function namesUsedBy({ args, resource, expect }: TestConfig): string[] {
  const text = JSON.stringify([args, resource, expect?.contains, expect?.request]);
  return Array.from(text.matchAll(PLACEHOLDER), ([, name = '']) => name);
}

/** Where no test has `save`, `{{name}}` is plain text, as in a template that is sent to an API. */
export function savesValues(tests: readonly TestConfig[]): boolean {
  return tests.some(({ save }) => save);
}

/** Each use of a name that no earlier test saves. */
export function unsavedNames(tests: readonly TestConfig[]): Problem[] {
  if (!savesValues(tests)) return [];
  return tests.flatMap((test, index) => {
    const known = tests.slice(0, index).flatMap(({ save = {} }) => Object.keys(save));
    return namesUsedBy(test)
      .filter((name) => !known.includes(name))
      .map((name) => ({
        key: ['tests', index],
        message: `No earlier test has "${name}" under "save", so {{${name}}} has no value.${didYouMean(name, known)}`,
      }));
  });
}

/** A placeholder that stands alone keeps its value's type. */
export function filled(test: TestConfig, lookUp: (name: string) => unknown): TestConfig {
  const inText = (text: string, encode = (plain: string) => plain) =>
    text.replace(PLACEHOLDER, (_all, name: string) => encode(textOf(lookUp(name))));
  const fill = <Value>(value: Value, encode?: (plain: string) => string) =>
    mapScalars(value, (scalar) => {
      if (typeof scalar !== 'string') return scalar;
      const isAlone = scalar.match(PLACEHOLDER)?.[0] === scalar;
      return isAlone ? lookUp(scalar.slice(2, -2)) : inText(scalar, encode);
    }) as Value;
  const { args, resource, expect = {} } = test;
  const contains = [expect.contains ?? []].flat().map((part) => inText(part));
  return {
    ...test,
    args: fill(args),
    resource: resource && String(fill(resource, encodeURIComponent)),
    expect: { ...expect, contains, request: fill(expect.request) },
  };
}
