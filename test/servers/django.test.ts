import { beforeAll, expect, test } from 'vitest';
import { BYTES, etagIn, FILE, startApp } from '../support/app.js';

let app;
beforeAll(async () => {
  app = await startApp('django_app.py');
});

const credentials = { basic: { username: 'ana', password: 'sunshine' } };

test('with no credential, the refusal says what to set', async () => {
  expect((await (await app.serve()).call('listNotes')).all).toMatch(
    /403.*No credential is configured/s,
  );
});

test('a note is made, read, written back unharmed with If-Match, given a file and deleted', async () => {
  const { call } = await app.serve({ credentials });
  const { id } = (await call('createNote', { body: { text: 'A week of sunshine' } })).json;
  const read = await call('retrieveNote', { id });
  const change = {
    id,
    'If-Match': etagIn(read),
    body: { text: `${read.json.text} ahead`, scan: FILE },
  };
  await call('partialUpdateNote', change);
  expect((await call('partialUpdateNote', change)).text).toContain('412');
  expect((await app.state()).notes).toEqual([
    { text: 'A week of sunshine ahead', scan: BYTES.toString('hex') },
  ]);
  await call('destroyNote', { id });
  expect((await app.state()).notes).toEqual([]);
});

test('a session signs in, and its writes pass the CSRF check', async () => {
  const login = { operation: 'POST /api/login/', args: { body: credentials.basic } };
  const { call } = await app.serve({ credentials: { session: { login } } });
  const { id } = (await call('createNote', { body: { text: 'By cookie' } })).json;
  expect((await app.state()).notes).toMatchObject([{ text: 'By cookie' }]);
  expect((await call('destroyNote', { id })).text).toContain('204');
});

test('a list of three pages is read whole', async () => {
  const { call } = await app.serve({ credentials });
  const texts = Array.from({ length: 23 }, (_, index) => `Note ${index}`);
  for (const text of texts) await call('createNote', { body: { text } });
  expect((await call('listNotes')).all).toMatch(/There is more.*_pages/);
  expect((await call('listNotes', { _pages: 10, _select: 'results[].text' })).json).toEqual(texts);
});
