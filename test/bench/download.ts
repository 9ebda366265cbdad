// What a file of 1 GB adds to the server's peak memory, on each way that it can take. Each way gets a new server.
// The server has a secret, so each byte of a download is searched for it.

import assert from 'node:assert/strict';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { request } from 'undici';
import { connectUrl } from '../support/clients.js';
import { BIN, startHttp } from '../support/command.js';
import { FILES_API } from '../support/files.js';
import { printHardware, scratchFile, timed } from './measure.js';
import { memoryOf, StdioProcess } from './stdio-process.js';

const SIZE = 1e9;
const MOST_ADDED_MB = 100;

const megabytes = Array.from({ length: 7 }, () => randomBytes(1e6));
const gigabyte = () =>
  Readable.from(Array.from({ length: SIZE / 1e6 }, (_, index) => megabytes[index % 7]));

/** Of a file's bytes, or of the one part of a form, which starts after the first empty line. */
async function digestOf(chunks, isForm = false) {
  const digest = createHash('sha1');
  let head = isForm ? Buffer.alloc(0) : undefined;
  let left = isForm ? SIZE : Number.POSITIVE_INFINITY;
  for await (let chunk of chunks) {
    if (head) {
      head = Buffer.concat([head, chunk]);
      if (!head.includes('\r\n\r\n')) continue;
      [chunk, head] = [head.subarray(head.indexOf('\r\n\r\n') + 4), undefined];
    }
    digest.update(chunk.subarray(0, Math.max(left, 0)));
    left -= chunk.length;
  }
  return digest.digest('hex');
}

const api = createServer(async (incoming, response) => {
  const { url, method, headers } = incoming;
  if (url.includes('q='))
    return gigabyte().pipe(response.writeHead(200, { 'content-type': 'application/zip' }));
  const digest = method === 'GET' ? '' : await digestOf(incoming, url === '/form');
  response.setHeader('content-type', 'application/json');
  response.end(JSON.stringify({ digest, length: Number(headers['content-length']) }));
});
await once(api.listen(0, '127.0.0.1'), 'listening');
const wanted = await digestOf(gigabyte());
const dir = mkdtempSync(join(tmpdir(), 'download-'));
process.once('exit', () => rmSync(dir, { recursive: true, force: true }));
const config = scratchFile('download.json', {
  openapi: {
    spec: FILES_API,
    baseUrl: `http://127.0.0.1:${api.address().port}`,
    downloadDir: dir,
    headers: { 'X-Api-Key': randomBytes(16).toString('hex') },
    timeoutMs: 300_000,
  },
  files: { dir, bytesPerCaller: SIZE },
});

async function measure(way, { pid }, call, transfer) {
  await call('getReport', {});
  const before = memoryOf(pid, 'VmHWM');
  const ms = await timed(async () => assert.equal(await transfer(call), wanted));
  const added = memoryOf(pid, 'VmHWM') - before;
  console.log(`${way}: ${Math.round(ms)} ms, ${Math.round(added)} MB more at the peak, same bytes`);
  if (added >= MOST_ADDED_MB) process.exitCode = 1;
  rmSync(dir, { recursive: true });
}

const uploadTo = (tool, bodyOf) => async (call) => {
  const { url, file } = await call('request_upload', {});
  await (await request(url, { method: 'PUT', body: gigabyte() })).body.dump();
  const { digest, length } = await call(tool, { body: bodyOf({ file }) });
  assert.ok(length >= SIZE);
  return digest;
};

const OVER_HTTP = {
  'down, by a link': async (call) =>
    digestOf((await request((await call('getReport', { q: 'all' })).url)).body),
  'up, by a link, as the body': uploadTo('putRaw', (file) => file),
  'up, by a link, in a form': uploadTo('postForm', (scan) => ({ scan })),
};

printHardware();
const local = await StdioProcess.start([BIN, 'serve', '--config', config]);
await measure(
  'down, to downloadDir',
  local.child,
  async (name, args) => JSON.parse(await local.call(name, args)),
  async (call) => digestOf(createReadStream((await call('getReport', { q: 'all' })).path)),
);
await local.stop();

for (const [way, transfer] of Object.entries(OVER_HTTP)) {
  const server = await startHttp(['--config', config], {});
  const { client, call } = await connectUrl({ sdk: 2, era: 2026 }, server.url);
  await measure(
    way,
    server.child,
    async (name, args) => (await call(name, args, { timeout: 300_000 })).json,
    transfer,
  ).finally(() => client.close().then(() => server.stop()));
}
api.close().closeAllConnections();
