import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { bodyOf, documentOf, freePort, NOTES, startApi } from '../support/api.js';
import { folderWith } from '../support/folder.js';
import { serveApi } from '../support/in-process.js';

const failure = (pattern) => ({ isError: true, all: expect.stringMatching(pattern) });
const hangUp = (_request, response) => response.destroy() && null;

describe('answers', () => {
  test.each([
    ['gzip', gzipSync],
    ['br', brotliCompressSync],
    ['deflate', deflateSync],
  ])('%s is undone, and the limit counts what comes out', async (coding, compress) => {
    const answer = ({ url }) => ({
      headers: { 'content-encoding': coding },
      body: compress(url.includes('bomb') ? 'a'.repeat(1e6) : '["é"]'),
    });
    const { call } = await serveApi(NOTES, {
      answer,
      config: { limits: { responseBytes: 10_000 } },
    });
    expect((await call('listNotes')).text).toBe('["é"]');
    expect(await call('listNotes', { q: 'bomb' })).toMatchObject(failure(/limits\.responseBytes/));
  });

  test('an endless answer is dropped at the limit', async () => {
    const answer = (_request, response) => {
      const timer = setInterval(() => response.write('x'.repeat(5000)), 1);
      return response.on('close', () => clearInterval(timer)) && null;
    };
    const { api, call } = await serveApi(NOTES, {
      answer,
      config: { limits: { responseBytes: 10_000 } },
    });
    expect(await call('listNotes')).toMatchObject(failure(/larger than 9.8 KiB/));
    await expect.poll(() => api.requests.map(({ socket }) => socket.destroyed)).toEqual([true]);
  });

  test('a body is passed on as it came, but for its white space', async () => {
    const body = '{ "a":  1.10, "a": 2e0 }\n';
    const { call } = await serveApi(NOTES, { answer: () => ({ body }) });
    expect((await call('listNotes')).content).toEqual([
      { type: 'text', text: '{"a":1.10,"a":2e0}' },
    ]);
  });

  test('a long answer is cut to JSON, with a word on what is missing', async () => {
    const body = `{"total":9007199254740993,"few":[1,2],"items":${JSON.stringify(Array(1000).fill({ a: 1 }))}}`;
    const { call } = await serveApi(NOTES, {
      answer: () => ({ body }),
      config: { limits: { resultChars: 200 } },
    });
    const { text, json, content } = await call('listNotes');
    expect([text.length <= 200, text.slice(0, 25), json.few]).toEqual([
      true,
      '{"total":9007199254740993',
      [1, 2],
    ]);
    expect(content[1].text).toMatch(
      new RegExp(`items keeps ${json.items.length} of 1000 items.*_select`),
    );
  });
});

describe('time and retries', () => {
  test('timeoutMs also ends a body that drips', async () => {
    const { api, call } = await serveApi(NOTES, {
      timeoutMs: 500,
      answer: (_request, response) => response.write('[') && null,
    });
    expect(await call('listNotes')).toMatchObject(failure(/timed out.*timeoutMs\)\.$/));
    expect(await call('addNote')).toMatchObject(failure(/timed out.*may have happened/));
    await expect.poll(() => api.requests.every(({ socket }) => socket.destroyed)).toBe(true);
  });

  test('a read is retried after a broken connection and a 503', async () => {
    const answer = (request, response, count) =>
      count === 1 ? hangUp(request, response) : { status: count === 2 ? 503 : 200 };
    const { api, call } = await serveApi(NOTES, { answer });
    expect([(await call('listNotes')).isError, api.requests.length]).toEqual([false, 3]);
  });

  test('a read is retried only so often, and not after a plain error', async () => {
    const answer = ({ url }) => ({
      status: Number(url.slice(-3)),
      headers: { 'retry-after': '0' },
    });
    const { api, call } = await serveApi(NOTES, { answer, retries: 3 });
    await call('listNotes', { q: '429' });
    await call('listNotes', { q: '404' });
    expect(api.requests.map(({ url }) => url.slice(-3))).toEqual([
      '429',
      '429',
      '429',
      '429',
      '404',
    ]);
  });

  test('a Retry-After past the deadline is told, and not waited for', async () => {
    const { api, call } = await serveApi(NOTES, {
      answer: () => ({ status: 429, headers: { 'retry-after': '3600' } }),
    });
    expect(await call('listNotes')).toMatchObject(failure(/429.*Retry-After: 3600/s));
    expect(api.requests).toHaveLength(1);
  });

  test.each([
    ['a broken connection', hangUp, /broke.*may have happened/],
    ['a 503', () => ({ status: 503 }), /503/],
    ['a 504', () => ({ status: 504 }), /504.*may have happened/s],
    [
      'a 301',
      () => ({ status: 301, headers: { location: '/elsewhere' } }),
      /301.*Location: \/elsewhere/s,
    ],
  ])('a write is not sent again after %s', async (_name, answer, message) => {
    const { api, call } = await serveApi(NOTES, { answer });
    expect(await call('deleteNote', { id: '1' })).toMatchObject(failure(message));
    expect(api.requests).toHaveLength(1);
  });

  test('a write that found no server says that nothing was sent', async () => {
    const { call } = await serveApi(NOTES, { baseUrl: `http://127.0.0.1:${await freePort()}` });
    expect(await call('addNote')).toMatchObject(failure(/Cannot reach.*Nothing was sent\.$/));
  });
});

describe('redirects', () => {
  const keyed = {
    ...NOTES,
    components: { securitySchemes: { key: { type: 'apiKey', in: 'query', name: 'key' } } },
  };
  const settings = { credentials: { key: 'query-secret' }, headers: { 'X-Team': 'blue' } };

  test('credentials follow within the origin, and never to another', async () => {
    const other = await startApi();
    const answer = ({ url }, _response, count) => ({
      status: 302,
      headers: { location: `${count === 1 ? '' : other.url}/moved?${url.split('?')[1]}` },
    });
    const { api, call } = await serveApi(keyed, { ...settings, answer });
    expect((await call('listNotes', { q: 'a' })).isError).toBe(false);
    expect(api.requests[1]).toMatchObject({
      url: '/moved?q=a&key=query-secret',
      headers: { 'x-team': 'blue' },
    });
    expect([other.requests[0].url, other.requests[0].headers['x-team']]).toEqual([
      '/moved?q=a',
      undefined,
    ]);
  });

  test('a 303 after a write is fetched, and a circle ends', async () => {
    const { api, call } = await serveApi(NOTES, {
      answer: () => ({ status: 303, headers: { location: '/notes' } }),
    });
    expect((await call('addNote', { body: { a: 1 } })).all).toMatch(
      /is done.*redirected more than 5/,
    );
    expect(api.requests.map(({ method }) => method)).toEqual(['POST', ...Array(5).fill('GET')]);
    expect(await call('listNotes')).toMatchObject(failure(/redirected more than 5/));
  });
});

test('a path uploads a file of uploadDir, and cannot leave it', async () => {
  const folder = folderWith({ 'outbox/a.txt': 'inside', 'outbox-private/b.txt': 'outside' });
  symlinkSync(join(folder, 'outbox-private'), join(folder, 'outbox/link'));
  const spec = documentOf({
    '/file': { put: { operationId: 'put', requestBody: bodyOf({}, 'application/octet-stream') } },
  });
  const { api, call } = await serveApi(spec, { uploadDir: join(folder, 'outbox') });
  for (const path of [
    '../outbox-private/b.txt',
    join(folder, 'outbox-private/b.txt'),
    'link/b.txt',
    '.',
  ]) {
    expect(await call('put', { body: { path } })).toMatchObject(
      failure(/not a file inside the upload folder/),
    );
  }
  await call('put', { body: { path: 'a.txt' } });
  expect(api.requests).toMatchObject([{ text: 'inside' }]);
});
