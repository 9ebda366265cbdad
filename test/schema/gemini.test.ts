import { expect, test } from 'vitest';
import { fields, reference, saving } from '../support/api.js';
import { serveApi, working } from '../support/in-process.js';

const schemas = {
  Node: fields(
    {
      next: reference('Node'),
      kind: { const: 'a' },
      size: { type: 'integer', enum: [1, 2] },
      const: { type: ['string', 'null'] },
    },
    { additionalProperties: false },
  ),
};
const body = fields({
  tree: reference('Node'),
  other: reference('Node'),
  either: {
    description: 'One of two.',
    oneOf: [{ type: 'integer', exclusiveMinimum: 0 }, { type: 'array' }],
  },
});
const KEYWORDS =
  /^(type|description|nullable|enum|format|items|properties|required|anyOf|pattern|m(in|ax)(imum|Length|Items|Properties))$/;

function faultsIn(schema) {
  const faults = Object.keys(schema).filter((keyword) => !KEYWORDS.test(keyword));
  if (schema.anyOf ? Object.keys(schema).length > 1 : typeof schema.type !== 'string')
    faults.push('type');
  if (schema.enum?.some((value) => typeof value !== 'string')) faults.push('enum');
  if (schema.type === 'array' && !schema.items) faults.push('items');
  return [
    ...faults,
    ...[Object.values(schema.properties ?? {}), schema.anyOf ?? [], schema.items ?? []]
      .flat()
      .flatMap(faultsIn),
  ];
}

test.each(['all', 'search', 'code'])(
  'in mode %s, every listed schema is in the subset of Gemini',
  async (mode) => {
    const extraTools = working(() => {}, {
      inputSchema: { type: 'object', allOf: [fields({ a: { $ref: '#' } }, { required: ['a'] })] },
    });
    const { tools } = await serveApi(saving(body, { openapi: '3.1.0', components: { schemas } }), {
      config: { schemaProfile: 'gemini', mode, extraTools },
    });
    expect((await tools()).flatMap(({ inputSchema }) => faultsIn(inputSchema))).toEqual([]);
  },
);

test('what the subset cannot say is put in words, and is still enforced', async () => {
  const { tools, call } = await serveApi(
    saving(body, { openapi: '3.1.0', components: { schemas } }),
    { config: { schemaProfile: 'gemini' } },
  );
  expect((await tools())[0].inputSchema.properties.body.properties.tree.properties).toMatchObject({
    next: { type: 'object' },
    kind: { type: 'string', enum: ['a'] },
    size: { type: 'integer', description: 'One of: 1, 2.' },
    const: { type: 'string', nullable: true },
  });
  expect((await call('save', { body: { tree: { next: { size: 3 } } } })).isError).toBe(true);
});
