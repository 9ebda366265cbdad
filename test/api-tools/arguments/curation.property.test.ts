// Seeded random shapings of the operations of real documents.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { valueAt, withValueAt } from '../../../src/base/json/pointer.js';
import { startApi } from '../../support/api.js';
import { ROOT } from '../../support/command.js';
import { serve } from '../../support/in-process.js';

const DOCUMENTS = [
  '3.0/json/petstore.json',
  '3.1/json/train-travel.json',
  '3.0/json/uspto.json',
  '2.0/json/petstore-expanded.json',
];
const MOVES = ['keep', 'rename', 'value', 'default', 'hide', 'narrow'];
const MARK = 'intruder';

/** Each scalar that a call may give, down to the fields of a body's objects, with a valid value. */
function scalarsOf(schema, root, path = []) {
  return Object.entries(schema.properties ?? {}).flatMap(([name, written]) => {
    const field = written.$ref ? valueAt(root, written.$ref.split('/').slice(1)) : written;
    const own = { path: [...path, name], isRequired: schema.required?.includes(name) };
    if (name.startsWith('_') || field.properties?.base64) return [];
    if (field.properties) return path.length < 2 ? scalarsOf(field, root, own.path) : [];
    const value =
      field.enum?.[0] ??
      { string: `a ${name}/&`, integer: field.minimum ?? 3, number: 2.5, boolean: true }[
        field.type
      ];
    return value === undefined ? [] : { ...own, value };
  });
}

function shapingOf(scalars, moves) {
  const shaping = { rules: {}, plain: {}, given: {}, guarded: [] };
  for (const [at, { path, value, isRequired }] of scalars.entries()) {
    const move =
      moves[at % moves.length] === 'hide' && isRequired ? 'value' : moves[at % moves.length];
    const name = `moved${at}`;
    const rule = {
      keep: {},
      rename: { name },
      value: { value },
      default: { default: value },
      hide: false,
      narrow: { enum: [value] },
    }[move];
    shaping.rules[path.join('.')] = rule;
    if (move !== 'hide') shaping.plain = withValueAt(shaping.plain, path, value);
    if (/keep|rename|narrow/.test(move))
      shaping.given = withValueAt(shaping.given, move === 'rename' ? [name] : path, value);
    if (/value|hide|narrow/.test(move)) shaping.guarded.push(path);
  }
  return shaping;
}

/** A request as a value: the order of fields says nothing. */
function meaningOf({ method, url, headers, text }) {
  const type = headers['content-type']?.split(';')[0];
  const pairs = (query = '') => [...new URLSearchParams(query)].sort();
  const parts = () => text.split(/--\S+/).sort();
  const body =
    type === 'application/json'
      ? JSON.parse(text)
      : type?.startsWith('multipart')
        ? parts()
        : pairs(text);
  const { 'content-type': _type, traceparent: _trace, ...others } = headers;
  return { method, path: url.split('?')[0], query: pairs(url.split('?')[1]), type, body, others };
}

test.each(DOCUMENTS)(
  'in %s a shaped call sends what the plain call sends, and nothing gets around a rule',
  async (file) => {
    const spec = JSON.parse(
      readFileSync(join(ROOT, 'node_modules/@readme/oas-examples', file), 'utf8'),
    );
    const api = await startApi();
    const openapi = { spec, baseUrl: api.url, validateArguments: false };
    const plain = await serve({ openapi });
    const tools = (await plain.tools())
      .map(({ name, inputSchema }) => ({ name, scalars: scalarsOf(inputSchema, inputSchema) }))
      .filter(({ scalars }) => scalars.length > 0);
    const sentBy = async ({ call }, name, args) => {
      api.requests.length = 0;
      await call(name, args);
      return api.requests.map(meaningOf);
    };
    let compared = 0;
    const moves = fc.array(fc.constantFrom(...MOVES), { minLength: 7, maxLength: 7 });
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...tools), moves, async ({ name, scalars }, chosen) => {
        const { rules, plain: args, given, guarded } = shapingOf(scalars, chosen);
        const shaped = await serve({
          openapi: { ...openapi, operations: { [name]: { arguments: rules } } },
        });
        const wanted = await sentBy(plain, name, args);
        compared += wanted.length;
        expect(await sentBy(shaped, name, given)).toEqual(wanted);
        for (const path of guarded) {
          const [holder, last] = [path.slice(0, -1), path.at(-1)];
          const spellings = [
            path,
            [...holder, last.toUpperCase()],
            [...holder, `${last}[0]`],
            [...path.slice(0, -2), path.slice(-2).join('.')],
          ];
          for (const spelling of spellings)
            expect(
              JSON.stringify(await sentBy(shaped, name, withValueAt(given, spelling, MARK))),
            ).not.toContain(MARK);
        }
        await shaped.server.close();
      }),
      { seed: 20_261_224, numRuns: Number(process.env.RUNS ?? 15) },
    );
    expect(compared).toBeGreaterThan(10);
  },
);
