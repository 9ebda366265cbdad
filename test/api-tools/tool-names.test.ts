import { expect, test } from 'vitest';
import { documentOf } from '../support/api.js';
import { serveApi } from '../support/in-process.js';

const SPEC = documentOf({
  '/a/{id}': { get: { operationId: 'read_a_a__id__get' }, delete: { summary: 'Drop the café' } },
  '/b': { get: { summary: 'Same' }, put: { summary: 'Same' }, post: { summary: 'Read script' } },
  '/c': { get: { summary: '取得 list' } },
});
const KEPT = ['get_b', 'get_c', 'post_b', 'put_b'];

test.each([
  ['renames what it can without a clash', {}, ['drop_cafe', 'read_a']],
  ['lets a filter name the full name', { exclude: { operations: ['delete_a_id'] } }, ['read_a']],
  ['lets a filter name the short name', { exclude: { operations: ['drop_cafe'] } }, ['read_a']],
  [
    'lets settings name either',
    { operations: { delete_a_id: { name: 'x' }, read_a: { name: 'y' } } },
    ['x', 'y'],
  ],
])('names: short %s', async (_, settings, names) => {
  const { client } = await serveApi(SPEC, { names: 'short', ...settings });
  const { tools } = await client.listTools();
  expect(tools.map(({ name }) => name).sort()).toEqual([...KEPT, ...names].sort());
});

test("read_script's refusal of a POST names the line that makes it a read", async () => {
  const { call } = await serveApi(SPEC, { config: { scripts: true } });
  const { text } = await call('read_script', { code: 'return api.post_b();' });
  expect(text).toContain('reads: { operations: [post_b] }');
});
