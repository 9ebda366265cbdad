import { expect, test } from 'vitest';
import { snapshotOf } from '../../src/cli/smoke/snapshot.js';
import { surfaceChanges } from '../../src/cli/smoke/surface-diff.js';
import { documentOf, fields, parameter, reference, saving } from '../support/api.js';
import { serveApi } from '../support/in-process.js';

const TEXT = { type: 'string' };
const INTEGER = { type: 'integer' };
const STATE = { ...INTEGER, enum: [1, 2] };
const components = {
  examples: { quarter: { summary: 'A quarter', value: '2026-Q3' } },
  schemas: { State: { ...STATE, description: '1 is a draft, 2 is sent.' }, Text: TEXT },
};
const QUARTER = { $ref: '#/components/examples/quarter' };
const posting = (details, more = {}) =>
  documentOf({ '/things': { post: { operationId: 'save', ...details } } }, { components, ...more });
const taking = (schema, more = {}) =>
  posting({ parameters: [parameter('p', 'query', schema, more)] });
const sending = (media) => posting({ requestBody: { content: { 'application/json': media } } });
const swagger = (one) => posting({ parameters: [one] }, { openapi: undefined, swagger: '2.0' });
const many = (count, value) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`field${index}`, value]));

async function listed(spec, config = {}) {
  const [{ inputSchema }] = await (await serveApi(spec, { config })).tools();
  return inputSchema.properties.p ?? inputSchema.properties.body;
}

async function searched(spec) {
  const { call } = await serveApi(spec, { config: { mode: 'search' } });
  const { json } = await call('search_operations', { query: 'things' });
  const described = await call('describe_operation', { name: 'save' });
  return { signature: json.operations[0].signature, described: described.text };
}

test.each([
  ['example', taking(TEXT, { example: '2026-Q3' }), '2026-Q3'],
  ['examples', taking(TEXT, { examples: { a: { value: 'string' }, b: QUARTER } }), '2026-Q3'],
  ['example by reference', taking(TEXT, { example: QUARTER }), '2026-Q3'],
  ['example beside a reference', taking({ ...reference('Text'), example: 'x1' }), 'x1'],
  ['example before the schema’s', taking({ ...TEXT, example: 'b' }, { example: 'a' }), 'a'],
  ['x-example', swagger({ name: 'p', in: 'query', ...TEXT, 'x-example': 'a1' }), 'a1'],
  ['list in a query', taking({ type: 'array', items: INTEGER }, { example: '1,2' }), [1, 2]],
  ['body', sending({ schema: { type: 'object' }, example: { zip: '10115' } }), { zip: '10115' }],
  ['body as text', sending({ schema: { type: 'object', example: '{"a": 0}' } }), { a: 0 }],
  [
    'Swagger body',
    swagger({ name: 'b', in: 'body', schema: {}, 'x-examples': { a: { n: 2 } } }),
    { n: 2 },
  ],
  [
    'body with a read-only field',
    sending({ schema: fields({ id: { readOnly: true }, n: INTEGER }), example: { id: 7, n: 2 } }),
    { n: 2 },
  ],
])('an example is listed from: %s', async (_name, spec, example) => {
  expect((await listed(spec)).examples).toEqual([example]);
});

test.each([
  [TEXT, 'string'],
  [TEXT, '<string>'],
  [INTEGER, 0],
  [INTEGER, 'ten'],
  [{ ...INTEGER, default: 30 }, 30],
  [{ ...INTEGER, maximum: 5 }, 6],
  [{ ...TEXT, pattern: '^\\d+$' }, 'abc'],
  [{ type: 'array', items: STATE }, [3]],
  [{ anyOf: [INTEGER, { type: 'null' }] }, 'abc'],
  [fields({ a: TEXT, b: INTEGER }), { a: 'string', b: 0 }],
  [fields({ a: TEXT, b: TEXT }, { required: ['b'] }), { a: 'Dune' }],
])('for %j, %j is no hint', async (schema, example) => {
  expect(await listed(taking(schema, { example }))).not.toHaveProperty('examples');
});

test('a long example of a body with no fields is cut, and keeps its later fields', async () => {
  const example = { items: Array(200).fill({ sku: 'A-1' }), note: 'x'.repeat(5000), zip: '10115' };
  const { examples } = await listed(sending({ schema: { type: 'object' }, example }));
  expect(examples).toEqual([{ items: [{ sku: 'A-1' }], zip: '10115' }]);
});

test.each([
  [reference('State'), '1 is a draft, 2 is sent.'],
  [{ allOf: [reference('State')], nullable: true }, '1 is a draft, 2 is sent.'],
  [{ ...STATE, 'x-enum-varnames': ['Draft', 'Sent'] }, '1: Draft; 2: Sent.'],
  [{ ...STATE, 'x-enum-descriptions': ['Not sent.', 'Sent'] }, '1: Not sent; 2: Sent.'],
  [{ ...STATE, 'x-enumDescriptions': { 2: 'Sent' } }, '2: Sent.'],
  [{ ...STATE, 'x-ms-enum': { values: [{ value: 2, name: 'Sent' }] } }, '2: Sent.'],
  [{ enum: ['open', 'V'], 'x-enum-varnames': ['StateOpen', 'Void'] }, 'V: Void.'],
])(
  'the values of %j are explained beside the parameter, and in search',
  async (schema, meanings) => {
    const spec = taking(schema, { description: 'A filter.' });
    expect((await listed(spec)).description).toBe(`A filter.\n${meanings}`);
    const { signature, described } = await searched(spec);
    expect(signature).toContain(`/* ${meanings} */`);
    expect(described).toContain(meanings);
  },
);

test.each([
  [taking(TEXT, { example: '2026-Q3' }), "p?: string /* as '2026-Q3' */"],
  [
    taking({
      oneOf: [
        { const: 1, title: 'Draft' },
        { const: 2, title: 'Sent' },
      ],
    }),
    'p?: 1 | 2 /* 1: Draft; 2: Sent */',
  ],
  [sending({ schema: { type: 'object' }, example: { n: 2 } }), 'body?: object /* as {"n":2} */'],
])('signature %# has its hint', async (spec, wanted) => {
  expect((await searched(spec)).signature).toContain(wanted);
});

test('hints take no room from fields', async () => {
  const [plain, hinted] = [TEXT, { ...TEXT, example: 'x'.repeat(70) }].map((field) =>
    saving(fields(many(400, field))),
  );
  const body = await listed(hinted);
  expect(Object.keys(body.properties)).toHaveLength(400);
  expect(body.properties.field0.examples).toHaveLength(1);
  expect(JSON.stringify(body).length).toBeLessThan(16_000);
  expect((await searched(hinted)).signature).toBe((await searched(plain)).signature);
});

const GEMINI = { schemaProfile: 'gemini' };
const OPTIONAL = taking(
  { anyOf: [INTEGER, { type: 'null' }] },
  { description: 'Most.', example: 5 },
);

test('for Gemini an optional value keeps its one type, and its example is told in words', async () => {
  expect(await listed(OPTIONAL, GEMINI)).toEqual({
    ...INTEGER,
    nullable: true,
    description: 'Most. Example: 5',
  });
});

test('an older snapshot holds, though it listed null as a string for Gemini', async () => {
  const now = snapshotOf(await (await serveApi(OPTIONAL, { config: GEMINI })).tools());
  const before = { ...structuredClone(now), listingVersion: 3 };
  before.tools[0].inputSchema.properties.p = { anyOf: [INTEGER, { ...TEXT, nullable: true }] };
  expect(surfaceChanges(before, now, true)).toEqual([]);
});
