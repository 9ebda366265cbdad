import * as files from 'node:fs';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Cache } from '../../src/cache/cache.js';
import { digestOfLarge, LARGE_FILE_BYTES, readAsAsciiJson } from '../../src/openapi/large-file.js';
import { SourceReader, urlOf } from '../../src/openapi/source.js';
import { folderWith } from '../support/folder.js';

const FILLER = 'x'.repeat(LARGE_FILE_BYTES);

function fileOf(content) {
  const path = join(folderWith({}), 'large');
  writeFileSync(path, content);
  return path;
}

const fetchFile = (path) => new SourceReader(undefined, () => {}).fetch(urlOf(path));
const parsed = async (content) => (await (await fetchFile(fileOf(content))).parse()).value;

test('JSON keeps its value as ASCII, wherever a block ends among characters and escapes', async () => {
  const unit = fc.constantFrom('é', '语', '😀', '\\', '"', '\n', 'a', '\u2028');
  const path = fileOf('');
  await fc.assert(
    fc.asyncProperty(fc.nat(60), fc.string({ unit, maxLength: 40 }), async (shift, text) => {
      const value = [FILLER.slice(0, 4050 + shift) + text, { [text]: FILLER }, text];
      writeFileSync(path, JSON.stringify(value));
      const json = await readAsAsciiJson(path, statSync(path));
      expect(json).not.toMatch(/[\u0080-\uffff]/);
      expect(JSON.parse(json)).toEqual(value);
    }),
    { seed: 1, numRuns: 100 },
  );
});

const json = (title) => `{"title":"${title}","filler":"${FILLER}"}`;

test.each([
  ['text that is mostly not ASCII', json('语'.repeat(50_000)), '语'.repeat(50_000)],
  ['Windows-1252', Buffer.from(json('café'), 'latin1'), 'café'],
  ['UTF-16', Buffer.from(json('café'), 'utf16le'), 'café'],
  ['a byte-order mark', `\uFEFF${json('café')}`, 'café'],
  ['YAML that starts like JSON', `{title: 'café', filler: ${FILLER}}`, 'café'],
  ['gzip', gzipSync(json('café'), { level: 0 }), 'café'],
])('a large file is read whole: %s', async (_title, content, title) => {
  expect(await parsed(content)).toEqual({ title, filler: FILLER });
});

test('a broken escape is still refused', async () => {
  await expect(parsed(json('\\é'))).rejects.toThrow(/escape/);
});

test('a file that changes after its digest was taken is not parsed under that digest', async () => {
  const path = fileOf(json('old'));
  const fetched = await fetchFile(path);
  writeFileSync(path, json('newer'));
  await expect(fetched.parse()).rejects.toThrow('it changed while it was read');
  expect((await fetchFile(path)).digest).not.toBe(fetched.digest);
});

test.each([
  ['has the same old times', { ctimeMs: 1 }, { ctimeMs: 1 }, true],
  ['was written with its old mtime put back', { ctimeMs: 1 }, { ctimeMs: 2 }, false],
  ['has the same times, of just now', { ctimeMs: 8e15 }, { ctimeMs: 8e15 }, false],
])(
  'the digest is reused only for a settled file with the same times: one that %s',
  (_, before, after, isReused) => {
    const path = join(folderWith({ 'a.json': '{"a":1}' }), 'a.json');
    const digestAt = (times) => {
      const cache = new Cache(() => false);
      const { digest } = digestOfLarge(
        path,
        { ...files.statSync(path), mtimeMs: 1, ...times },
        cache,
      );
      cache.close();
      return digest;
    };
    const first = digestAt(before);
    files.writeFileSync(path, '{"a":2}');
    expect(digestAt(after) === first).toBe(isReused);
  },
);
