import { Ajv2020 } from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bodyOf, documentOf } from '../support/api.js';
import { loadTools } from '../support/load.js';
import { ruleFaults } from '../support/tool-rules.js';

async function toolFor(schema, schemas = {}) {
  const spec = documentOf(
    { '/a': { post: { requestBody: bodyOf(schema) } } },
    { components: { schemas } },
  );
  return (await loadTools({ spec })).tools[0];
}

test.each([
  [
    { type: 'string', nullable: true, enum: ['a'] },
    { type: ['string', 'null'], enum: ['a', null] },
  ],
  [
    { type: 'integer', minimum: 1, exclusiveMinimum: true },
    { type: 'integer', exclusiveMinimum: 1 },
  ],
  [
    { type: 'array', 'x-order': 1 },
    { type: 'array', items: {} },
  ],
  [
    { type: 'string', enum: [1, 2], maxLength: '3' },
    { type: 'string', enum: ['1', '2'], maxLength: 3 },
  ],
  [{ oneOf: [{ type: 'string' }, { const: 1 }] }, { anyOf: [{ type: 'string' }, { enum: [1] }] }],
  [
    {
      properties: { a: true, id: { readOnly: true }, nullable: { type: 'int', required: true } },
      required: ['id'],
    },
    {
      type: 'object',
      properties: { a: {}, nullable: { type: 'integer' } },
      required: ['nullable'],
    },
  ],
])('%j becomes %j', async (given, wanted) => {
  expect((await toolFor(given)).describe().inputSchema.properties.body).toEqual(wanted);
});

test('a huge schema keeps its shallow parts, and its deep ones open with their descriptions', async () => {
  const level = (depth) => ({
    type: 'object',
    description: `Level ${depth}`,
    properties: Object.fromEntries(
      [...'abcdefgh'].map((name) => [name, depth < 4 ? level(depth + 1) : { type: 'string' }]),
    ),
  });
  const tool = await toolFor(level(1));
  const { body } = tool.describe().inputSchema.properties;
  expect(ruleFaults(tool.describe())).toEqual([]);
  expect(body.properties.h.properties.h).toEqual({ type: 'object', description: 'Level 3' });
  expect(await tool.prepare({ body: { h: { h: '{"h":{"h":"x"}}' } } })).toEqual({
    body: { h: { h: { h: { h: 'x' } } } },
  });
});

const name = fc.constantFrom('a', 'b', 'type', 'constructor');

test('whatever a document has for a schema, the tool meets the rules and compiles', async () => {
  const junk = fc.constantFrom(
    true,
    false,
    null,
    -1,
    2.5,
    '',
    'string',
    'array',
    'object',
    '(',
    [],
    ['a', 'a'],
    {},
  );
  const keyword = fc.constantFrom(
    ...'type enum required minimum maxLength pattern nullable readOnly default format multipleOf const x-a'.split(
      ' ',
    ),
  );
  const { schema } = fc.letrec((tie) => ({
    schema: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(
        junk,
        fc
          .constantFrom('A', 'B', 'None')
          .map((target) => ({ $ref: `#/components/schemas/${target}` })),
      ),
      fc
        .tuple(
          fc.dictionary(keyword, junk, { maxKeys: 3 }),
          fc.dictionary(fc.constantFrom('items', 'additionalProperties', 'not'), tie('schema'), {
            maxKeys: 1,
          }),
          fc.dictionary(
            fc.constantFrom('allOf', 'oneOf', 'anyOf', 'prefixItems'),
            fc.array(tie('schema'), { maxLength: 2 }),
            { maxKeys: 2 },
          ),
          fc.dictionary(
            fc.constant('properties'),
            fc.dictionary(name, tie('schema'), { maxKeys: 2 }),
            { maxKeys: 1 },
          ),
        )
        .map((parts) => Object.assign({}, ...parts)),
    ),
  }));
  await fc.assert(
    fc.asyncProperty(
      schema,
      schema,
      schema,
      fc.jsonValue({ maxDepth: 2 }),
      async (root, A, B, body) => {
        const tool = await toolFor(root, { A, B });
        expect(ruleFaults(tool.describe())).toEqual([]);
        await tool
          .prepare({ body })
          .catch((error) => expect(error.failure, error.stack).toBe('invalid'));
      },
    ),
    { numRuns: 400 },
  );
});

test('a value that the document allows is accepted, and is left as it is', async () => {
  const { schema, value } = fc.letrec((tie) => ({
    schema: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(
        {},
        { type: 'string' },
        { type: 'integer', minimum: 1 },
        { type: ['boolean', 'null'] },
        { enum: ['1', 2] },
      ),
      fc.record({ type: fc.constant('array'), items: tie('schema') }),
      fc.record({
        type: fc.constant('object'),
        properties: fc.dictionary(name, tie('schema'), { maxKeys: 2 }),
        required: fc.subarray(['a']),
      }),
      fc.dictionary(
        fc.constantFrom('allOf', 'anyOf', 'oneOf'),
        fc.array(tie('schema'), { minLength: 1, maxLength: 2 }),
        { minKeys: 1, maxKeys: 2 },
      ),
    ),
    value: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom('1', 'true', '{}', 2, 0, true),
      fc.array(tie('value'), { maxLength: 2 }),
      fc.dictionary(name, tie('value'), { maxKeys: 2, noNullPrototype: true }),
    ),
  }));
  const reference = new Ajv2020({ strict: false, ownProperties: true });
  await fc.assert(
    fc.asyncProperty(
      schema,
      fc.array(value, { minLength: 20, maxLength: 20 }),
      async (given, values) => {
        const tool = await toolFor(given);
        for (const body of values.filter((one) => reference.validate(given, one))) {
          expect(JSON.stringify(await tool.prepare({ body }))).toBe(JSON.stringify({ body }));
        }
      },
    ),
  );
});

test("descriptions give way before a body field's short enum does", async () => {
  const field = { type: 'string', description: 'x'.repeat(600), enum: ['a', 'b'] };
  const properties = Object.fromEntries(
    Array.from({ length: 60 }, (_, index) => [`f${index}`, { ...field }]),
  );
  const { body } = (await toolFor({ properties })).describe().inputSchema.properties;
  expect(Object.values(body.properties).filter((one) => !one.enum)).toEqual([]);
});
