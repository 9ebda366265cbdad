import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fields, reference, saving, startApi } from '../support/api.js';
import { serve, serveApi, working } from '../support/in-process.js';
import { loadTools } from '../support/load.js';

const TEXT = { type: 'string' };
const INTEGER = { type: 'integer' };
const kind = (name, more = {}) =>
  fields({ kind: { enum: [name] }, ...more }, { required: ['kind'] });
const CARD_OR_VOUCHER = { oneOf: [kind('card', { code: INTEGER }), kind('voucher')] };

async function bodySent(document, body) {
  const { api, call } = await serveApi(document);
  const { isError, text } = await call('save', { body });
  return isError ? text : JSON.parse(api.requests[0].text);
}

test.each([
  [CARD_OR_VOUCHER, { kind: 'voucher', code: '1234' }],
  [{ anyOf: [{ type: 'array', items: { type: 'object' } }, { type: 'array' }] }, ['{"a":1}']],
  [
    { type: 'object', patternProperties: { '^s_': TEXT }, additionalProperties: INTEGER },
    { s_zip: '123' },
  ],
  [{ type: 'array', items: [TEXT], additionalItems: { type: 'number' } }, ['rain', 1.5]],
  [{ type: 'array', items: [TEXT, INTEGER] }, ['7', 7, '7', true]],
  [{ enum: [{ $ref: 'common.json#/A' }] }, { $ref: 'common.json#/A' }],
])('%j lets %j through as it is', async (schema, value) => {
  expect(await bodySent(saving(fields({ value: schema })), { value })).toEqual({ value });
});

test('the alternative that is meant is still mended', async () => {
  expect(await bodySent(saving(CARD_OR_VOUCHER), { kind: 'card', code: '12' })).toEqual({
    kind: 'card',
    code: 12,
  });
});

test('a valid argument goes out unchanged', async () => {
  const tricky = fc.constantFrom('', '1', '007', 'true', 'null', '{"a":1}', '[1]', 'x');
  const key = fc.constantFrom('a', 'b');
  // A schema, with a value that it allows.
  const { pair } = fc.letrec((tie) => ({
    pair: fc.oneof(
      { maxDepth: 3 },
      tricky.map((value) => [TEXT, value]),
      fc.integer().map((value) => [INTEGER, value]),
      fc.boolean().map((value) => [{ type: 'boolean' }, value]),
      tie('pair').map(([, value]) => [{}, value]),
      tie('pair').map(([items, value]) => [{ type: 'array', items }, [value]]),
      tie('pair').map(([, value]) => [{ type: 'array' }, [value]]),
      fc
        .tuple(key, tie('pair'))
        .map(([name, [schema, value]]) => [fields({ [name]: schema }), { [name]: value }]),
      fc
        .tuple(key, tie('pair'))
        .map(([name, [, value]]) => [{ type: 'object' }, { [name]: value }]),
      fc
        .tuple(tie('pair'), tie('pair'))
        .map(([[other], [schema, value]]) => [{ anyOf: [other, schema] }, value]),
    ),
  }));
  await fc.assert(
    fc.asyncProperty(pair, async ([schema, value]) => {
      const { tools } = await loadTools({ spec: saving(fields({ value: schema })) });
      expect(await tools[0].prepare({ body: { value } })).toEqual({ body: { value } });
    }),
    { numRuns: 500 },
  );
});

test('a null that one alternative allows reaches a handler', async () => {
  const inputSchema = fields({ change: { anyOf: [fields({ due: TEXT }), { type: 'object' }] } });
  const { call } = await serve({ extraTools: working((result) => ({ result }), { inputSchema }) });
  expect((await call('work', { change: { due: null } })).json.result).toEqual({
    change: { due: null },
  });
});

test.each([
  ['3.1.0', [50]],
  ['3.0.3', [5, 50]],
])(
  'in %s, bounds beside a $ref let %j through, and a title leaves the description',
  async (openapi, wanted) => {
    const percent = { ...reference('Percent'), title: 'Share', minimum: 10, maximum: 1000 };
    const components = {
      schemas: { Percent: { ...INTEGER, maximum: 100, description: 'Of the total.' } },
    };
    const { api, call, tools } = await serveApi(
      saving(fields({ percent }), { openapi, components }),
    );
    for (const value of [5, 50, 500]) await call('save', { body: { percent: value } });
    expect(api.requests.map(({ text }) => JSON.parse(text).percent)).toEqual(wanted);
    expect((await tools())[0].inputSchema.properties.body.properties.percent.description).toBe(
      'Of the total.',
    );
  },
);

test('a $ref in a default is neither rewritten nor fetched, and one in a field called default is followed', async () => {
  const home = await startApi(({ url }) => ({ body: url === '/api.json' ? spec : INTEGER }));
  const link = { $ref: 'data.json' };
  const spec = saving(
    fields({ link: { default: link, example: link }, default: { $ref: 'count.json' } }),
  );
  const { tools } = await loadTools({ spec: `${home.url}/api.json` });
  expect(tools[0].describe().inputSchema.properties.body.properties).toEqual({
    link: { default: link },
    default: INTEGER,
  });
  expect(home.requests.map(({ url }) => url)).toEqual(['/api.json', '/count.json']);
});

const SLOW = '^([a-z]+\\s?)*$';
const TRAP = `${'a'.repeat(60)}!`;

test.each([
  [{ ...TEXT, pattern: SLOW }, TRAP],
  [
    { type: 'object', patternProperties: { [SLOW]: INTEGER }, additionalProperties: false },
    { [TRAP]: 1 },
  ],
])(
  "a document's slow pattern is left to the API, and the others still hold: %j",
  async (slow, value) => {
    const { api, call } = await serveApi(
      saving(fields({ slow, code: { ...TEXT, pattern: '^[A-Z]{3}$' } })),
    );
    expect((await call('save', { body: { slow: value, code: 'euro' } })).text).toContain(
      'code must match',
    );
    await call('save', { body: { slow: value } });
    expect(api.requests).toHaveLength(1);
  },
);

test('a handler never gets a value that its slow pattern could not check', async () => {
  const inputSchema = fields({ title: { ...TEXT, pattern: SLOW } });
  const { call } = await serve({ extraTools: working(() => ({ result: 1 }), { inputSchema }) });
  expect((await call('work', { title: TRAP })).text).toContain('too long to check');
  expect((await call('work', { title: 'a good title' })).isError).toBe(false);
});
