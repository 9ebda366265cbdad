import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeOperation } from '../../src/api-tools/describe-operation.js';
import { LazyJson } from '../../src/openapi/lazy-json.js';
import { bodyOf, documentOf } from '../support/api.js';
import { ROOT } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { serveApi } from '../support/in-process.js';
import { loadTools } from '../support/load.js';

const PADDING = ' '.repeat(1024 * 1024);
const LONG = 'long enough to be parsed apart '.repeat(5);

/** Trailing space makes any document large enough to be read lazily. */
const largeFile = (text, others) =>
  join(folderWith({ 'spec.json': text + PADDING, ...others }), 'spec.json');

test('the parts, put back, are the document', () => {
  const key = fc.oneof(
    fc.constantFrom(
      'paths',
      'components',
      'definitions',
      'responses',
      'parameters',
      'x-a',
      '$ref',
      '$id',
    ),
    fc.string(),
  );
  const { object } = fc.letrec((tie) => ({
    object: fc.dictionary(key, tie('value'), { minKeys: 1, maxKeys: 3, noNullPrototype: true }),
    value: fc.oneof(
      { maxDepth: 5 },
      fc.constantFrom(LONG, 'é"}\\', '\\', 1, null),
      tie('object'),
      fc.array(tie('value'), { maxLength: 2 }),
    ),
  }));
  let parts = 0;
  fc.assert(
    fc.property(object, fc.constantFrom(0, 2), (value, indent) => {
      const lazy = LazyJson.of(Buffer.from(JSON.stringify(value, undefined, indent)), 0);
      const whole = (_key, node) =>
        /^#!\d+\/$/.test(node?.$ref) && ++parts ? lazy.parse(node.$ref) : node;
      expect(JSON.stringify(lazy.root, whole)).toBe(JSON.stringify(value));
    }),
    { numRuns: 1500 },
  );
  expect(parts).toBeGreaterThan(20);
});

test('a large document gives the tools that a small one does', async () => {
  const surfaceOf = async (spec) => {
    const { tools } = await loadTools({ spec });
    return tools.map((tool) => [tool.describe(), describeOperation(tool), tool.answer.accept]);
  };
  for (const version of ['2.0', '3.0', '3.1']) {
    const folder = join(ROOT, 'node_modules/@readme/oas-examples', version, 'json');
    for (const name of readdirSync(folder).filter((one) =>
      /^(petstore|schema-|security|request|param)/.test(one),
    )) {
      const path = join(folder, name);
      expect(await surfaceOf(largeFile(readFileSync(path, 'utf8'))), name).toEqual(
        await surfaceOf(path),
      );
    }
  }
});

test('a large document still reaches other files, and takes a trailing comma', async () => {
  const spec = documentOf({
    '/a': { post: { requestBody: { description: LONG, ...bodyOf({ $ref: 'b.json' }) } } },
  });
  for (const text of [
    JSON.stringify(spec),
    JSON.stringify(spec).replace('"b.json"', '"b.json",'),
  ]) {
    const { tools } = await loadTools({ spec: largeFile(text, { 'b.json': { type: 'integer' } }) });
    expect(tools[0].describe().inputSchema.properties.body.type).toBe('integer');
  }
});

test('a broken part costs its operation, with its line', async () => {
  const spec = documentOf({
    '/a': { get: {}, post: { requestBody: { description: LONG, required: true } } },
  });
  const { tools, warnings } = await loadTools({
    spec: largeFile(JSON.stringify(spec, undefined, 2).replace('true', 'tru')),
  });
  expect([tools.length, warnings]).toEqual([
    1,
    [expect.stringMatching(/~1a\/post.*line 11 is not valid JSON/)],
  ]);
});

test('in a very large API, a broken operation is not found by search and cannot be called', async () => {
  const paths = Object.fromEntries(
    Array.from({ length: 2100 }, (_, index) => [`/p${index}`, { get: {} }]),
  );
  const broken = { get: { operationId: 'listZebras', parameters: [{ $ref: '#/nowhere' }] } };
  const { api, call } = await serveApi(documentOf({ ...paths, '/zebras': broken }));
  expect((await call('search_operations', { query: 'zebras' })).json.operations).toEqual([]);
  expect([(await call('read_operation', { name: 'listZebras' })).text, api.requests]).toEqual([
    expect.stringContaining('left out'),
    [],
  ]);
});
