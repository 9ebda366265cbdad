import { beforeAll, expect, test } from 'vitest';
import { BYTES, etagIn, FILE, startApp } from '../support/app.js';

let app;
beforeAll(async () => {
  app = await startApp('fastify-app.js');
});

test('the test that init wrote passes', async () => {
  expect((await app.run('test')).stdout).toContain('4 passed, 0 failed');
});

test('a book is made from the command line, read, changed with If-Match and deleted', async () => {
  const { id } = JSON.parse((await app.run('call', 'addBook', 'body.title=1984')).stdout);
  const { call } = await app.serve();
  await call('changeBook', {
    id,
    'if-match': etagIn(await call('getBook', { id })),
    body: { title: 'Dune' },
  });
  expect((await app.state()).books).toEqual([{ id, version: 2, title: 'Dune' }]);
  await call('deleteBook', { id });
  expect((await app.state()).books).toEqual([]);
});

test('a file arrives under a path with slashes', async () => {
  const { call } = await app.serve();
  expect(await call('upload', { param: 'covers/dune 1.bin', body: { file: FILE } })).toMatchObject({
    isError: false,
  });
  expect((await app.state()).files).toEqual({ 'covers/dune 1.bin': BYTES.toString('hex') });
});
