import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createGzip, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { NOTES } from '../support/api.js';
import { folderWith } from '../support/folder.js';
import { serveApi } from '../support/in-process.js';

/** Sends these pieces, and leaves the answer open. */
const sending = (type, pieces, finish) => (_request, response) => {
  response.writeHead(200, { 'content-type': type });
  response.flushHeaders();
  (async () => {
    for (const piece of pieces) await sleep(10, response.write(piece));
    finish?.(response);
  })();
  return null;
};

async function watch(answer, { name = 'listNotes', ...settings } = {}) {
  const { api, call } = await serveApi(NOTES, { answer, timeoutMs: 700, ...settings });
  const events = [];
  const { isError, text, all } = await call(
    name,
    {},
    { onprogress: ({ message }) => events.push(message) },
  );
  return { isError, text, all, events, requests: api.requests.length };
}

test.each([
  [
    'text/event-stream',
    [': hi\n\ndata: a\r\ndata', ': b\r\n\r\nevent: x\ndata: c\n\n'],
    'data: hal',
    ['a\nb', 'c'],
  ],
  ['application/x-ndjson', ['{"a":1}\n{"a"', ':2}\n'], '{"a', ['{"a":1}', '{"a":2}']],
  ['application/json', ['{"a":"}\\"', '{"}{\n"b":[2]}'], '\n{"c', ['{"a":"}\\"{"}', '{\n"b":[2]}']],
  ['application/json', ['{"created":true}'], '', ['{"created":true}']],
  [
    'text/plain',
    ['{"a":1}\npanic: "x\n', '[2] at main\n'],
    '',
    ['{"a":1}', 'panic: "x', '[2]', 'at main'],
  ],
  ['text/event-stream', ['data: a\r\rdata: b\r', '\ndata: c\r\r'], 'data: d', ['a', 'b\nc']],
  ['text/plain', ['[info] one\ntwo\n'], 'thr', ['[info] one', 'two']],
])(
  'the events of %s are progress, and at the timeout they are the result',
  async (type, pieces, rest, events) => {
    expect(await watch(sending(type, [...pieces, rest]))).toMatchObject({
      isError: false,
      text: pieces.join(''),
      all: expect.stringContaining(
        `still open at timeoutMs. This is what had come by then: ${events.length} event`,
      ),
      events,
    });
  },
);

test.each([
  [
    'application/json',
    '{"id":9007199254740993}{\n"id":1.10}\n{}',
    '9007199254740993\n1.10\nnull',
    /^$/,
  ],
  [
    'text/event-stream',
    ': hi\n\ndata: {"id":1}\n\ndata: {"id":2}\n\ndata: [DONE]',
    '1\n2',
    /left out 1 event/,
  ],
  [
    'application/jsonl',
    '{"a":1}\n{"a":2}\n',
    'null\nnull',
    /each event, matched nothing.*fields: a/,
  ],
  ['text/plain', '{"id":1}\n{"id":2}\nand words', '{"id":1}\n{"id":2}\nand words', /not applied/],
  ['application/json-seq', '\x1e{"id":7}\n\x1e{"id":8}\n', '7\n8', /^$/],
  [
    'text/event-stream',
    'data: {"id":1}\n\nevent: error\ndata: {"why":"quota"}\n\ndata: {"id":2}\n\n',
    '1\nnull\n2',
    /error.*quota/,
  ],
  ['text/plain', '[info] {"id":1}\n', '[info] {"id":1}\n', /not applied/],
])('_select applies to each event of %s, or says why not: %j', async (type, sent, wanted, note) => {
  const answer = sending(type, [sent], (response) => response.end());
  const { call } = await serveApi(NOTES, { answer });
  const { text, content } = await call('listNotes', { _select: 'id' });
  expect([text, content[1]?.text ?? '']).toEqual([wanted, expect.stringMatching(note)]);
});

test('a stream that a POST opens, one at the size limit and one that breaks keep what came', async () => {
  const pieces = ['{"a":1}\n', '{"a":2}\n', '{"a":3}\n'];
  expect(await watch(sending('application/json', pieces), { name: 'addNote' })).toMatchObject({
    isError: false,
    text: pieces.join('').trim(),
  });
  expect(
    await watch(sending('application/jsonl', pieces), {
      config: { limits: { responseBytes: 20 } },
    }),
  ).toMatchObject({
    text: pieces[0] + pieces[1],
    all: expect.stringContaining('reached limits.responseBytes'),
  });
  expect(
    await watch(sending('application/jsonl', pieces, (response) => response.destroy())),
  ).toMatchObject({
    all: expect.stringContaining('broke off'),
    requests: 1,
  });
});

test('a compressed stream is read as it comes, and its secrets are hidden', async () => {
  const answer = ({ headers }, response) => {
    const zip = createGzip();
    zip.pipe(
      response.writeHead(200, { 'content-type': 'text/event-stream', 'content-encoding': 'gzip' }),
    );
    zip.write(`data: ${headers['x-api-key']}\n\n`);
    zip.flush();
    return null;
  };
  expect(await watch(answer, { headers: { 'X-Api-Key': 'q7Vx2LmZ9tRb4KcW' } })).toMatchObject({
    text: 'data: [redacted]\n\n',
    events: ['[redacted]'],
  });
});

test.each(['text/event-stream', 'application/json'])(
  'a compressed stream of %s that breaks off keeps its events',
  async (type) => {
    const events = type.endsWith('json') ? '{"a":1}{"a":2}' : 'data: 1\n\ndata: 2\n\n';
    const answer = (_request, response) => {
      response.writeHead(200, { 'content-type': type, 'content-encoding': 'gzip' });
      response.write(gzipSync(events).subarray(0, -8), () => response.destroy());
      return null;
    };
    expect(await watch(answer, { retries: 0 })).toMatchObject({
      text: events,
      all: expect.stringContaining('broke off'),
    });
  },
);

test('one JSON value that breaks off is an error', async () => {
  const pieces = ['[{"a":1},\n', '{"a":2},\n'];
  expect(await watch(sending('application/json', pieces))).toMatchObject({
    isError: true,
    events: [],
  });
  expect(
    await watch(
      sending('application/json', pieces, (response) => response.destroy()),
      { retries: 0 },
    ),
  ).toMatchObject({ isError: true });
});

test.each([
  ['filename="../../.profile"', 'profile'],
  ["filename*=UTF-8''r%C3%A9sum%C3%A9%20%2F..%5C-a%20b.pdf", 'a_b.pdf'],
  [`filename="${Buffer.from('Übersicht हिन्दी.pdf').toString('latin1')}"`, 'Übersicht_हिन्दी.pdf'],
  ["filename*=ISO-8859-1''%DCbersicht.pdf", 'Übersicht.pdf'],
  ['', 'notes.pdf'],
])('a large download with %s is saved as %s, over no other file', async (disposition, name) => {
  const body = Buffer.alloc(7 * 1024 * 1024, 255);
  const downloadDir = join(folderWith(), 'new');
  const headers = {
    'content-type': 'application/pdf',
    'content-disposition': `attachment; ${disposition}`,
  };
  const { call } = await serveApi(NOTES, { answer: () => ({ body, headers }), downloadDir });
  expect((await call('listNotes')).json).toEqual({
    path: join(downloadDir, name),
    mimeType: 'application/pdf',
    size: body.length,
  });
  const { path } = (await call('listNotes')).json;
  expect(path).toBe(join(downloadDir, name.replace(/(\.pdf)?$/, '-2$1')));
  expect(readFileSync(path).equals(body)).toBe(true);
});
