import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileSelector } from '../../src/results/jmespath.js';

const IDS =
  '[{"id":9007199254740993,"p":1.10},{"id":9007199254740992,"p":1.1},{"id":9007199254740995,"p":2.0}]';

test.each([
  ['[].id', '[9007199254740993,9007199254740992,9007199254740995]'],
  ['[].p', '[1.10,1.1,2.0]'],
  ['[?id == `9007199254740993`].p', '[1.10]'],
  ['[?id == `9007199254740992`].p', '[1.1]'],
  ['[?p == `2`].id', '[9007199254740995]'],
  ['sort_by(@, &id)[].id', '[9007199254740992,9007199254740993,9007199254740995]'],
  ['[0].to_string(id)', '"9007199254740993"'],
])('%s gives %s', (expression, wanted) => {
  expect(compileSelector(expression)(IDS)).toBe(wanted);
});

test('any numbers keep their digits and their order', () => {
  const near = fc.bigInt(0n, 600n).map((offset) => 2n ** 60n + offset);
  fc.assert(
    fc.property(fc.array(fc.oneof(near, fc.bigInt(-(10n ** 25n), 10n ** 25n))), (numbers) => {
      expect(compileSelector('@')(`[${numbers}]`)).toBe(`[${numbers}]`);
      expect(compileSelector('sort_by(@, &@)')(`[${numbers}]`)).toBe(
        `[${numbers.toSorted((a, b) => Number(a - b))}]`,
      );
    }),
  );
});

test('an expression that asks for exponential work is stopped', () => {
  expect(() => compileSelector(Array(40).fill('[@, @]').join(' | '))('1')).toThrow();
});
