// Links to files in a real browser, and at two replicas behind nginx. With SCREENSHOTS set to a folder, pages are saved there.
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { freePort, startApi } from '../support/api.js';
import { startHttp } from '../support/command.js';
import {
  asPdf,
  bytesAt,
  connectAs,
  FILES_API,
  keptIn,
  PDF,
  put,
  serveFiles,
  startPut,
} from '../support/files.js';
import { configFlags, folderWith } from '../support/folder.js';
import { keysFor } from '../support/team.js';
import { startChromium, startNginx } from './programs.js';

async function openPhone() {
  const viewport = { width: 360, height: 640 };
  const page = await (await startChromium()).newPage({ viewport });
  const snap = (name) =>
    process.env.SCREENSHOTS &&
    page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
  return { page, snap };
}

test('a person uploads by keyboard on a phone, and sees progress, a failure and the end', async () => {
  const { ann, api, newLink } = await serveFiles({ answer: () => undefined });
  const { url, file } = await newLink();
  const { page, snap } = await openPhone();
  const buffer = randomBytes(3e6);
  const name = "Ann's <b>scan é.pdf";
  await page.goto(url);
  const chooser = page.waitForEvent('filechooser');
  await page.keyboard.press('Tab');
  await page.keyboard.press('Space');
  await (await chooser).setFiles({ name, mimeType: 'application/pdf', buffer });
  await page.keyboard.press('Tab');

  const network = await page.context().newCDPSession(page);
  const line = { latency: 0, downloadThroughput: -1, uploadThroughput: 1e6 };
  await network.send('Network.enable');
  await network.send('Network.emulateNetworkConditions', { ...line, offline: true });
  await page.keyboard.press('Enter');
  await page.getByText('broke off').waitFor();
  await network.send('Network.emulateNetworkConditions', { ...line, offline: false });
  await page.keyboard.press('Enter');
  const progress = () =>
    page.getByRole('progressbar').evaluate((bar) => bar.value > 0 && bar.value < 1);
  await expect.poll(progress, { timeout: 10_000 }).toBe(true);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  await snap('upload-progress');
  await page.getByText(`${name} has arrived`).waitFor();
  await snap('upload-done');

  await ann.call('postForm', { body: { scan: { file } } });
  const [{ bytes }] = api.requests;
  expect([bytes.includes(`filename="${name}"`), bytes.includes(buffer)]).toEqual([true, true]);
});

test.for([
  ['text/html', '<html>'],
  ['image/svg+xml', '<svg xmlns="http://www.w3.org/2000/svg">'],
])('%s is downloaded, and never shown', async ([type, start]) => {
  const body = `${start}<script>document.title = 'ran'</script>${'<g>text</g>'.repeat(20_000)}`;
  const { ann } = await serveFiles({ answer: () => ({ headers: { 'content-type': type }, body }) });
  const [link] = /http:[^"]+\/files\/\w+/.exec((await ann.call('getReport')).all);
  const { page } = await openPhone();
  const download = page.waitForEvent('download');
  await expect(page.goto(link)).rejects.toThrow('Download is starting');
  expect(readFileSync(await (await download).path(), 'utf8')).toBe(body);
  expect([page.url(), await page.title()]).toEqual(['about:blank', '']);
});

async function startReplicas() {
  const api = await startApi(() => asPdf());
  const [port, dir] = [await freePort(), folderWith()];
  const publicUrl = `http://127.0.0.1:${port}/team/mcp`;
  const flags = configFlags({
    openapi: { spec: FILES_API, baseUrl: api.url },
    access: keysFor('ann'),
    transport: { publicUrl },
    cluster: { secret: randomBytes(20).toString('hex') },
    files: { dir },
  });
  const start = () => startHttp(flags, {});
  const [one, other] = await Promise.all([start(), start()]);
  // Calls go to one replica, and links to the other.
  await startNginx(
    port,
    `location = /team/mcp { proxy_pass ${one.url}; }
    location /team/mcp/files/ { proxy_pass ${other.url}/files/;
      client_max_body_size 0; proxy_request_buffering off; proxy_buffering off; proxy_http_version 1.1; }`,
  );
  return { api, dir, other, start, ann: await connectAs('ann', publicUrl) };
}

test('a link from one replica works at the other', async () => {
  const { ann, api } = await startReplicas();
  expect((await bytesAt((await ann.call('getReport')).json.url)).equals(PDF)).toBe(true);
  const { url, file } = (await ann.call('request_upload')).json;
  const bytes = randomBytes(5e6);
  expect((await put(url, bytes)).status).toBe(201);
  await ann.call('putRaw', { body: { file } });
  expect(api.requests[1].bytes.equals(bytes)).toBe(true);
});

test('a start sweeps the transfer of a killed replica, and not that of a living one', async () => {
  const { ann, dir, other, start } = await startReplicas();
  startPut((await ann.call('request_upload')).json.url);
  await vi.waitFor(() => expect(keptIn(dir)).toContain('part'), { timeout: 10_000 });
  await start();
  await other.stop('SIGKILL');
  expect(keptIn(dir)).toEqual(['part', 'ticket']);
  await start();
  expect(keptIn(dir)).toEqual(['ticket']);
});
