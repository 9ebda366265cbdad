import { randomBytes } from 'node:crypto';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { NOWHERE, startApi } from '../support/api.js';
import { connectUrl, KINDS } from '../support/clients.js';
import {
  asPdf,
  bytesAt,
  connectAs,
  FILES_API,
  keptIn,
  PDF,
  put,
  serveFiles,
} from '../support/files.js';
import { folderWith } from '../support/folder.js';
import { newServer, serveApi } from '../support/in-process.js';

const SECRET = 'a-long-secret-of-the-server-7f3a';

test.for(KINDS)('a PDF comes as a link that needs no sign-in: SDK $sdk, $era', async (kind) => {
  const { url } = await serveFiles();
  const result = await (await connectUrl(kind, url, { token: 'key-of-ann' })).call('getReport');
  expect(result.json).toEqual({
    url: expect.stringContaining(`${url}/files/`),
    file: expect.any(String),
    mimeType: 'application/pdf',
    size: PDF.length,
    expires: expect.stringMatching(/Z$/),
  });
  expect(result.content[1]).toMatchObject({
    type: 'resource_link',
    uri: result.json.url,
    name: 'report.pdf',
  });
  expect((await bytesAt(result.json.url)).equals(PDF)).toBe(true);
  expect((await put(result.json.url, 'other')).status).toBe(405);
});

test.for(['text/html', 'image/svg+xml', 'text/javascript'])(
  '%s is served as inert bytes',
  async (type) => {
    const headers = {
      'content-type': type,
      'content-disposition': 'inline; filename="../a\\"<b>.html"',
    };
    const { ann } = await serveFiles({
      answer: () => ({ headers, body: '<p>text</p>'.repeat(20_000) }),
    });
    const response = await fetch(/http:[^"]+/.exec((await ann.call('getReport')).all)[0], {
      method: 'HEAD',
    });
    expect(Object.fromEntries(response.headers)).toMatchObject({
      'content-type': 'application/octet-stream',
      'content-disposition': expect.stringMatching(/^attachment; filename="a_b_\.html"/),
      'content-security-policy': expect.stringContaining('sandbox'),
      'referrer-policy': 'no-referrer',
      'x-content-type-options': 'nosniff',
    });
  },
);

test('a long base64 field becomes a link', async () => {
  const { ann } = await serveFiles({
    answer: () => ({ body: { content: PDF.toString('base64') } }),
  });
  const { content } = (await ann.call('getReport')).json;
  expect((await bytesAt(content.url)).equals(PDF)).toBe(true);
});

test('a kept text has no redacted field and no secret', async () => {
  const body = Array.from({ length: 5000 }, (_, id) => ({ id, salary: 987_654, note: SECRET }));
  const openapi = { redact: ['salary'], headers: { 'X-Api-Key': SECRET } };
  const { ann } = await serveFiles({ answer: () => ({ body }), openapi });
  const text = String(await bytesAt(/http:[^"]+/.exec((await ann.call('getReport')).all)[0]));
  expect(JSON.parse(text)).toHaveLength(5000);
  expect(text).not.toMatch(new RegExp(`987654|${SECRET}`));
});

test.for([
  ['holds a secret', { openapi: { headers: { 'X-Api-Key': SECRET } } }],
  ['files.bytesPerCaller', { files: { bytesPerCaller: 7e6 } }],
])('a download that is refused leaves nothing: %s', async ([reason, settings]) => {
  const body = Buffer.concat([randomBytes(8e6), Buffer.from(SECRET)]);
  const { ann, dir } = await serveFiles({ answer: () => asPdf(body), ...settings });
  expect(await ann.call('getReport')).toMatchObject({
    isError: true,
    text: expect.stringContaining(reason),
  });
  expect(keptIn(dir)).toEqual([]);
});

test('a folder that cannot be written gives an error without its path', async () => {
  const { ann, dir } = await serveFiles();
  rmSync(dir, { recursive: true });
  writeFileSync(dir, '');
  for (const tool of ['getReport', 'request_upload']) {
    const { text } = await ann.call(tool);
    expect(text).toContain('Check files.dir');
    expect(text).not.toContain(dir);
  }
});

test('a caller past their share loses their own oldest file', async () => {
  const { ann, url } = await serveFiles({ files: { bytesPerCaller: 250_000 } });
  const links = [];
  for (const caller of [await connectAs('bob', url), ann, ann, ann])
    links.push((await caller.call('getReport')).json.url);
  const answers = await Promise.all(links.map((link) => fetch(link, { method: 'HEAD' })));
  expect(answers.map(({ status }) => status)).toEqual([200, 404, 200, 200]);
});

test('an expired link is swept, and gets the page of a wrong one', async () => {
  const { ann, url, dir, newLink } = await serveFiles({ files: { minutes: 0.005 } });
  writeFileSync(join(dir, 'notes.txt'), 'Not the server’s.');
  const links = [(await ann.call('getReport')).json.url, (await newLink()).url];
  await vi.waitFor(() => expect(keptIn(dir)).toEqual(['txt']), { timeout: 5000 });
  const pages = await Promise.all([...links, `${url}/files/wrong`].map(bytesAt));
  expect(new Set(pages.map(String))).toEqual(new Set([expect.stringContaining('has expired')]));
});

test('guesses are rated by address', async () => {
  const { url } = await serveFiles({ transport: { trustProxy: true } });
  const guess = async (address) =>
    (await fetch(`${url}/files/${'0'.repeat(64)}`, { headers: { 'x-forwarded-for': address } }))
      .status;
  for (let count = 0; count < 30; count++) expect(await guess('192.0.2.1')).toBe(404);
  expect([await guess('192.0.2.1'), await guess('192.0.2.2')]).toEqual([429, 404]);
});

test('no link is in the log', async () => {
  const file = join(folderWith(), 'log');
  const { ann, server, newLink } = await serveFiles({ log: { level: 'trace', file } });
  const links = [(await ann.call('getReport')).json.url, (await newLink()).url];
  for (const link of [...links, ...links]) await Promise.all([bytesAt(link), put(link, 'a')]);
  await server.close();
  const log = readFileSync(file, 'utf8');
  expect(log).toContain('uploaded');
  for (const link of links) expect(log).not.toContain(link.slice(-40));
});

test('files outlive a reload', async () => {
  const { ann, server } = await serveFiles();
  const { url, file } = (await ann.call('getReport')).json;
  const config = { ...server.assembly.version.config, instructions: 'New.' };
  await server.assembly.reload({
    config,
    directory: '/',
    secrets: [],
    locate: (problem) => problem,
  });
  expect((await bytesAt(url)).equals(PDF)).toBe(true);
  expect((await ann.call('putRaw', { body: { file } })).isError).toBe(false);
});

test('links work through fetchHandler, with no user', async () => {
  const api = await startApi(() => asPdf());
  const publicUrl = `${NOWHERE}/mcp`;
  const handle = await newServer({
    openapi: { spec: FILES_API, baseUrl: api.url },
    files: { dir: folderWith() },
    transport: { publicUrl },
  }).fetchHandler();
  const ann = await connectAs('ann', publicUrl, {
    fetch: (url, init) => handle(new Request(url, init), { user: { id: 'ann', roles: [] } }),
  });
  const down = await handle(new Request((await ann.call('getReport')).json.url));
  const { url, file } = (await ann.call('request_upload')).json;
  await handle(new Request(url, { method: 'PUT', body: down.body, duplex: 'half' }));
  await ann.call('putRaw', { body: { file } });
  expect(api.requests[1].bytes.equals(PDF)).toBe(true);
});

test('an app must say where its links lie', async () => {
  const server = newServer({ files: { dir: folderWith() } });
  await expect(server.fetchHandler()).rejects.toThrow('transport.publicUrl');
});

test('the key changes no tool for a local client', async () => {
  const plain = await serveApi(FILES_API);
  const keyed = await serveApi(FILES_API, { config: { files: { dir: folderWith() } } });
  expect(await keyed.tools()).toEqual(await plain.tools());
});
