import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { DOCUMENT_LIMITS } from '../../../src/openapi/limits.js';
import { documentOf } from '../../support/api.js';
import { working } from '../../support/in-process.js';
import { publish } from '../../support/published.js';

const read = (operationId) => ({ get: { operationId } });
const root = (name, more = {}) =>
  documentOf({ '/books': read(name), '/authors': { $ref: 'parts#/authors' }, ...more });
const whole = () => ({ '/spec': root('books'), '/parts': { authors: read('authors') } });

test.each([
  ['has a syntax error', '{"authors": {'],
  ['is gone', undefined],
  ['lacks the part that is referred to', { other: {} }],
  ['refers to a file that is not there', { authors: { $ref: 'nowhere' } }],
  ['is nested past the limit', `{"authors":${'['.repeat(300)}${']'.repeat(300)}}`],
  ['is cut off', gzipSync('{}').subarray(0, 12)],
])(
  'a version whose referenced file %s serves neither at a reload nor at a start',
  async (_fault, parts) => {
    const { start, visit } = await publish(whole());
    const { names, reload, server } = await start();
    expect(await reload({ '/spec': root('novels'), '/parts': parts })).toMatch(
      /\$ref .*The old version goes on serving/s,
    );
    expect(await names()).toEqual(['books', 'authors']);
    await server.close();
    expect(await visit()).toEqual({
      names: ['books', 'authors'],
      warnings: expect.stringContaining('The last good copy serves.'),
    });
  },
);

test('a version that spans more files than the limit is refused', async () => {
  const { names, reload } = await (await publish(whole())).start();
  const { files } = DOCUMENT_LIMITS;
  onTestFinished(() => void Object.assign(DOCUMENT_LIMITS, { files }));
  DOCUMENT_LIMITS.files = 2;
  const changes = { '/spec': root('novels', { '/more': { $ref: 'more' } }), '/more': read('more') };
  expect(await reload(changes)).toMatch(/more than 2 files.*The old version goes on serving/);
  expect(await names()).toEqual(['books', 'authors']);
});

test('a file that was broken from the first start blocks no later version', async () => {
  const { files, start, visit } = await publish({ '/spec': root('books') });
  const { names, reload, server } = await start();
  await reload({ '/spec': root('novels', { '/poets': { $ref: 'parts#/poets' } }) });
  expect(await names()).toEqual(['novels']);
  await server.close();
  files['/spec'] = root('tales');
  expect((await visit()).names).toEqual(['tales']);
});

test.each([
  ['has no operations', documentOf({})],
  ['takes the name of a custom tool', root('work')],
])('a version that %s does not become the last good copy', async (_fault, document) => {
  const { files, start, visit } = await publish(whole());
  const { reload, server } = await start({}, { extraTools: working(() => ({ result: 1 })) });
  expect(await reload({ '/spec': document })).toContain('The old version goes on serving.');
  await server.close();
  files['/spec'] = undefined;
  expect((await visit()).names).toEqual(['books', 'authors']);
});

test('a version that a reload has accepted becomes the last good copy', async () => {
  const { files, start, visit } = await publish(whole());
  const { reload, server } = await start();
  await reload({ '/spec': root('novels') });
  await server.close();
  files['/spec'] = undefined;
  expect((await visit()).names).toEqual(['novels', 'authors']);
});
