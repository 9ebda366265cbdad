import { X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { beforeAll, expect, test } from 'vitest';
import { NOTES, startApi } from '../support/api.js';
import { selfSigned } from '../support/certificate.js';
import { run } from '../support/command.js';
import { configFlags, folderWith } from '../support/folder.js';
import { serveApi } from '../support/in-process.js';

let paths;
let pem;

// One self-signed certificate is the CA, the server's and the client's.
beforeAll(() => {
  ({ paths, pem } = selfSigned());
});

test('a private CA is trusted only when it is configured, and the client certificate is shown', async () => {
  const answer = ({ socket }) => ({ body: socket.getPeerCertificate().subject.CN });
  const { url: baseUrl } = await startApi(answer, { ...pem, ca: pem.cert, requestCert: true });
  const callWith = async (tls) =>
    (await serveApi(NOTES, { baseUrl, tls, retries: 0 })).call('listNotes');
  expect((await callWith(undefined)).text).toMatch(
    /TLS with .* failed.*tls.ca.*tls.fingerprint.*tls.insecure/,
  );
  expect((await callWith({ ca: paths.cert })).isError).toBe(true);
  expect((await callWith({ ca: paths.cert, ...paths })).text).toBe('tester');
});

test('a reload takes up a changed certificate file', async () => {
  const { url: baseUrl } = await startApi(undefined, pem);
  const directory = folderWith({ 'ca.pem': rootCertificates[0] });
  const tls = { ca: join(directory, 'ca.pem') };
  const { call, server } = await serveApi(NOTES, { baseUrl, tls, retries: 0 });
  expect((await call('listNotes')).text).toMatch(/TLS with .* failed/);
  writeFileSync(tls.ca, pem.cert);
  const { config } = server.assembly.version;
  await server.assembly.reload({ config, directory, secrets: [], locate: (one) => one });
  expect((await call('listNotes')).json).toEqual({ ok: true });
});

test('a fingerprint trusts one certificate, and insecure any', async () => {
  const api = await startApi(undefined, pem);
  const callWith = async (tls) =>
    (await serveApi(NOTES, { baseUrl: api.url, tls })).call('listNotes');
  expect((await callWith({ fingerprint: 'ab'.repeat(32) })).isError).toBe(true);
  expect(api.requests).toEqual([]);
  expect(
    (await callWith({ fingerprint: new X509Certificate(pem.cert).fingerprint256 })).isError,
  ).toBe(false);
  const flags = configFlags({
    openapi: { spec: NOTES, baseUrl: api.url, tls: { insecure: true } },
  });
  expect(await run(['call', 'listNotes', ...flags])).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('is not checked'),
  });
});

test('HTTPS_PROXY is used, but not for the hosts and ranges of NO_PROXY', async () => {
  const api = await startApi(undefined, pem);
  const proxy = await startApi();
  const tunnels = [];
  proxy.server.on('connect', ({ url }, socket) => {
    tunnels.push(url);
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    const onward = connect(api.port, '127.0.0.1').on('error', () => {});
    socket
      .on('error', () => {})
      .pipe(onward)
      .pipe(socket);
  });
  const flags = configFlags({
    openapi: { spec: NOTES, baseUrl: api.url, tls: { ca: paths.cert } },
  });
  for (const bypassed of ['10.0.0.0/8', '127.0.0.1', 'other.test, 127.0.0.0/8']) {
    const env = { HTTPS_PROXY: proxy.url, NO_PROXY: bypassed, no_proxy: bypassed };
    expect(await run(['call', 'listNotes', ...flags], { env })).toMatchObject({ code: 0 });
  }
  expect([tunnels, api.requests.length]).toEqual([[`127.0.0.1:${api.port}`], 3]);
});

test('tls.ca adds to NODE_EXTRA_CA_CERTS', async () => {
  const api = await startApi(undefined, pem);
  const ca = join(folderWith({ 'other.pem': rootCertificates[0] }), 'other.pem');
  const flags = configFlags({ openapi: { spec: NOTES, baseUrl: api.url, tls: { ca } } });
  const env = { NODE_EXTRA_CA_CERTS: paths.cert };
  expect(await run(['call', 'listNotes', ...flags], { env })).toMatchObject({ code: 0 });
});

test('a 403 over TLS mentions a client certificate, unless one was shown', async () => {
  const { url: baseUrl } = await startApi(() => ({ status: 403 }), pem);
  const textWith = async (tls) =>
    (await (await serveApi(NOTES, { baseUrl, tls })).call('listNotes')).all;
  expect(await textWith({ ca: paths.cert })).toContain('tls.cert');
  expect(await textWith({ ca: paths.cert, ...paths })).not.toContain('tls.cert');
});
