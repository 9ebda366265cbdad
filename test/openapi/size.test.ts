import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bodyOf, documentOf } from '../support/api.js';
import { folderWith } from '../support/folder.js';
import { loadTools } from '../support/load.js';

const NOTE = {
  type: 'object',
  properties: { stars: { type: 'integer', description: 'How good.' } },
};
const TEXT = JSON.stringify(documentOf({ '/notes': { post: { requestBody: bodyOf(NOTE) } } }));

async function outcomeOf(text) {
  const spec = join(folderWith({ 'spec.json': text, 'b.json': { type: 'integer' } }), 'spec.json');
  return loadTools({ spec }).then(
    ({ tools }) => JSON.stringify(tools.map((tool) => tool.describe())),
    (error) => error.problems[0].message,
  );
}

test.each([
  ['a missing comma', TEXT.replace('"integer",', '"integer" '), /not valid JSON/],
  ['a tab in a string', TEXT.replace('How good', 'How\tgood'), /"type":"integer"/],
  ['a repeated key', TEXT.replace('"integer"', '"string","type":"integer"'), /"type":"integer"/],
  ['another file', TEXT.replace('"type":"integer"', '"$ref":"b.json"'), /"type":"integer"/],
])('%s means the same in a small and in a large document', async (_title, text, wanted) => {
  const small = await outcomeOf(text);
  expect(small).toMatch(wanted);
  expect(await outcomeOf(text.replace('"Test"', `"${'padding '.repeat(400_000)}"`))).toBe(small);
});

test('in a very large API too, a broken operation is left out at the start', async () => {
  const paths = Object.fromEntries(
    Array.from({ length: 2100 }, (_, index) => [`/p${index}`, { get: {} }]),
  );
  const broken = { delete: { parameters: [{ $ref: '#/nowhere' }] } };
  const { tools, warnings } = await loadTools({
    spec: documentOf({ ...paths, '/zebras': broken }),
  });
  expect([tools.length, warnings]).toEqual([2100, [expect.stringMatching(/zebras.*left out/)]]);
});
