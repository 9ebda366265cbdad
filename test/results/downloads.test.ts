import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Secrets } from '../../src/base/secrets/secrets.js';
import { DownloadFile, folderPlace } from '../../src/results/download-file.js';
import { NOTES, startApi } from '../support/api.js';
import { launch, WAYS } from '../support/clients.js';
import { configFlags, folderWith } from '../support/folder.js';
import { serveApi, working } from '../support/in-process.js';

const KEY = 'q7Vx2LmZ9tRb4KcW';
const [SMALL, MEDIUM, LARGE] = [1000, 300_000, 7_000_000].map((size) => Buffer.alloc(size, 0x81));
const typed = (type, body, headers) => () => ({
  body,
  headers: { 'content-type': type, ...headers },
});

async function saving(answer, settings) {
  const downloadDir = join(folderWith(), 'saved');
  const served = await serveApi(NOTES, { answer, downloadDir, retries: 0, ...settings });
  const files = () => (existsSync(downloadDir) ? readdirSync(downloadDir) : []);
  return { ...served, files, read: (name) => readFileSync(join(downloadDir, name)) };
}

test.each([
  ['application/pdf', MEDIUM, ['notes.pdf']],
  ['application/vnd.openxmlformats-officedocument.spreadsheetml.sheet', MEDIUM, ['notes.xlsx']],
  ['application/pdf', SMALL, []],
  ['image/png', MEDIUM, []],
  ['image/png', LARGE, ['notes.png']],
])(
  '%s (%#) is saved only where it is too large to be of use in a result',
  async (type, body, names) => {
    const { call, files, read } = await saving(typed(type, body));
    const { content } = await call('listNotes');
    expect([files(), content[0].type === 'text']).toEqual([names, names.length > 0]);
    expect(names.every((name) => read(name).equals(body))).toBe(true);
  },
);

test.each([
  ['bytes', 'application/zip', randomBytes(200_000), 'notes.zip'],
  ['text', 'text/csv', Buffer.from('a,b\n'.repeat(50_000)), 'notes.csv'],
])(
  'compressed %s past responseBytes go to disk, up to downloadBytes',
  async (_, type, body, name) => {
    const answer = typed(type, gzipSync(body), { 'content-encoding': 'gzip' });
    const wide = await saving(answer, {
      config: { limits: { responseBytes: 50_000, downloadBytes: 200_000 } },
    });
    expect((await wide.call('listNotes')).json).toMatchObject({ mimeType: type, size: 200_000 });
    expect(wide.read(name).equals(body)).toBe(true);
    const narrow = await saving(answer, {
      config: { limits: { responseBytes: 50_000, downloadBytes: 199_999 } },
    });
    expect([(await narrow.call('listNotes')).text, narrow.files()]).toEqual([
      expect.stringContaining('limits.downloadBytes'),
      [],
    ]);
  },
);

test('a responseBytes that is set bounds downloads too', async () => {
  const { call, files } = await saving(typed('application/pdf', MEDIUM), {
    config: { limits: { responseBytes: 100_000 } },
  });
  expect([(await call('listNotes')).isError, files()]).toEqual([true, []]);
});

test.each([
  ['breaks off', (response) => response.destroy(), 'broke'],
  ['stalls', () => {}, 'timed out'],
])('a download that %s leaves no file', async (_, end, reason) => {
  const answer = (_request, response) => {
    response
      .writeHead(200, { 'content-type': 'application/pdf' })
      .write(LARGE, () => end(response));
    return null;
  };
  const { call, files } = await saving(answer, { timeoutMs: 1500 });
  expect([(await call('listNotes')).text, files()]).toEqual([expect.stringContaining(reason), []]);
});

test.each([MEDIUM, LARGE])('bytes that hold a secret are not saved (%#)', async (filler) => {
  const answer = typed('application/pdf', Buffer.concat([filler, Buffer.from(KEY), SMALL]));
  const { call, files } = await saving(answer, { headers: { 'X-Api-Key': KEY } });
  expect([(await call('listNotes')).text, files()]).toEqual([
    expect.stringContaining('holds a secret'),
    [],
  ]);
});

test('a secret is found across two chunks', () => {
  const secrets = new Secrets();
  secrets.add(KEY);
  const file = new DownloadFile(folderPlace(folderWith()), secrets, 'It came');
  file.write(Buffer.from(KEY.slice(0, 5)));
  expect(() => file.write(Buffer.from(KEY.slice(5)))).toThrow('holds a secret');
});

test.each([MEDIUM, LARGE])(
  'a folder that cannot be written says that the write went out (%#)',
  async (body) => {
    const downloadDir = join(folderWith({ taken: '' }), 'taken');
    const { call } = await saving(typed('application/pdf', body), { downloadDir });
    const { text } = await call('addNote');
    expect(text).toMatch(/^The write went out and succeeded.*cannot be saved in .*taken/);
    expect(text).not.toContain('may have happened');
  },
);

test('a long text keeps its start and its end, and is saved whole, without its secrets', async () => {
  const log = `start\n${'step went well\n'.repeat(6000)}FATAL ${KEY}\n`;
  const { call, read } = await saving(typed('text/plain', log), { headers: { 'X-Api-Key': KEY } });
  const { text, all } = await call('listNotes');
  expect(text).toMatch(/^start\n.*\[…\].*FATAL \[redacted\]\n$/s);
  expect(all).toMatch(/saved as .*notes\.txt$/);
  expect(read('notes.txt').toString()).toBe(log.replace(KEY, '[redacted]'));
});

test('a handler gets the bytes of what a model would get as a file or as text', async () => {
  const extraTools = working(async (_, { callTool }) => ({
    result: (await callTool('listNotes')).content[0].type,
  }));
  for (const body of [MEDIUM, 'plain words']) {
    const { call, files } = await saving(typed('application/octet-stream', body), {
      config: { extraTools },
    });
    expect([(await call('work')).json.result, files()]).toEqual(['resource', []]);
  }
});

test('an HTTP caller gets a medium file in the result, and no text is saved for it', async () => {
  const api = await startApi(({ url }) =>
    (url.includes('q=')
      ? typed('text/plain', 'x'.repeat(60_000))
      : typed('application/pdf', MEDIUM))(),
  );
  const downloadDir = folderWith();
  const { call } = await launch(
    WAYS.at(-1),
    configFlags({ openapi: { spec: NOTES, baseUrl: api.url, downloadDir } }),
  );
  expect((await call('listNotes')).content[0].type).toBe('resource');
  await call('listNotes', { q: 'text' });
  expect(readdirSync(downloadDir)).toEqual([]);
});
