import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { NOTES } from '../support/api.js';
import { folderWith } from '../support/folder.js';
import { serveApi } from '../support/in-process.js';

const SPACED = '{\n  "a b": "x  \\" y",\n  "n": [1.10, 9007199254740993, 1e3]\n}\n';
const JSON_TYPE = { 'content-type': 'application/json' };

test.each([
  [JSON_TYPE, SPACED, '{"a b":"x  \\" y","n":[1.10,9007199254740993,1e3]}'],
  [JSON_TYPE, '{"a": 1, "b": 2}', '{"a":1,"b":2}'],
  [JSON_TYPE, 'not\n  JSON at all', 'not\n  JSON at all'],
  [{ 'content-type': 'text/plain' }, SPACED, SPACED],
  [{ ...JSON_TYPE, 'content-disposition': 'attachment; filename=a.json' }, SPACED, SPACED],
])('white space goes from JSON that is no file: %j, %j', async (headers, body, shown) => {
  const { call } = await serveApi(NOTES, { answer: () => ({ headers, body }) });
  expect((await call('listNotes')).text).toBe(shown);
});

test('a chunked JSON export past responseBytes is saved', async () => {
  const json = JSON.stringify(Array.from({ length: 5000 }, (_, id) => ({ id })));
  const answer = (_request, response) => {
    response.writeHead(200, JSON_TYPE).write(json.slice(0, 100));
    response.end(json.slice(100));
    return null;
  };
  const config = { limits: { responseBytes: 10_000, downloadBytes: 1_000_000 } };
  const { call } = await serveApi(NOTES, { answer, downloadDir: folderWith(), config });
  expect(readFileSync((await call('listNotes')).json.path, 'utf8')).toBe(json);
});
