import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { bodyOf, documentOf, fields } from '../../support/api.js';
import { folderWith } from '../../support/folder.js';
import { serveApi } from '../../support/in-process.js';

const PDF = Buffer.concat([Buffer.from('%PDF-1.4\n'), randomBytes(40_000)]);
const BYTES = { type: 'string', format: 'byte' };
const parcel = fields({ label: BYTES, note: { type: 'string' } });
const responses = { 200: bodyOf(fields({ parcels: { type: 'array', items: parcel } })) };
const SPEC = documentOf({ '/parcels': { get: { operationId: 'list', responses } } });
const body = {
  parcels: [{ label: PDF.toString('base64') }, { label: 'c2hvcnQ=', note: 'A'.repeat(45_000) }],
};
const serving = () =>
  serveApi(SPEC, {
    answer: () => ({ body }),
    downloadDir: folderWith(),
    config: { scripts: true },
  });

test('a long field of format byte becomes a file, and no other field does', async () => {
  const { parcels } = (await (await serving()).call('list')).json;
  expect(parcels[0].label).toEqual({
    path: expect.stringMatching(/label\.pdf$/),
    mimeType: 'application/pdf',
    size: PDF.length,
  });
  expect(readFileSync(parcels[0].label.path)).toEqual(PDF);
  expect(parcels[1]).toEqual(body.parcels[1]);
});

test('a script still gets the base64', async () => {
  const code = 'return (await api.list()).parcels[0].label.length;';
  expect((await (await serving()).call('read_script', { code })).json).toBe(
    body.parcels[0].label.length,
  );
});
