import { hash, randomBytes } from 'node:crypto';
import aws4 from 'aws4';
import { expect, test, vi } from 'vitest';
import { NOTES, startApi, withSchemes } from '../support/api.js';
import { connectAs, FILES_API, keptIn, PDF, put, serveFiles, startPut } from '../support/files.js';

const LARGE = randomBytes(3e6);
const done = () => undefined;

test.for([PDF, LARGE])(
  'an upload reaches the API raw, in a form and in JSON: case %#',
  async (bytes) => {
    const { ann, api, upload } = await serveFiles({ answer: done });
    const file = await upload(bytes, {
      'content-type': 'application/pdf',
      'content-disposition': "attachment; filename*=UTF-8''..%2Fmy%0D%0A%20scan%C3%A9.pdf",
    });
    await ann.call('putRaw', { body: file });
    await ann.call('postForm', { body: { title: 'é', scan: file } });
    await ann.call('postJson', { body: { content: file } });
    const [raw, form, json] = api.requests;
    for (const { headers, bytes: sent } of api.requests)
      expect(headers['content-length']).toBe(String(sent.length));
    expect([raw.headers['content-type'], raw.bytes.equals(bytes)]).toEqual([
      'application/zip',
      true,
    ]);
    const scan = (await new Response(form.bytes, { headers: form.headers }).formData()).get('scan');
    expect([scan.name, scan.type]).toEqual(['my scané.pdf', 'application/pdf']);
    expect(Buffer.from(await scan.arrayBuffer()).equals(bytes)).toBe(true);
    expect(JSON.parse(json.text).content === bytes.toString('base64')).toBe(true);
  },
);

test('a file is sent whole again after a new sign-in', async () => {
  const provider = await startApi((_request, _response, count) => ({
    body: { access_token: `token-number-${count}` },
  }));
  const flows = { clientCredentials: { tokenUrl: provider.url, scopes: {} } };
  const spec = withSchemes(
    { ...FILES_API, security: [{ oauth: [] }] },
    { oauth: { type: 'oauth2', flows } },
  );
  const { ann, api, upload } = await serveFiles({
    answer: (_request, _response, count) => ({ status: count === 2 ? 401 : 200 }),
    openapi: {
      spec,
      credentials: { oauth: { clientId: 'app', clientSecret: 'secret-of-the-app' } },
    },
  });
  await ann.call('getReport');
  expect((await ann.call('putRaw', { body: await upload(LARGE) })).isError).toBe(false);
  expect(
    api.requests.slice(1).map(({ headers, bytes }) => [headers.authorization, bytes.equals(LARGE)]),
  ).toEqual([
    ['Bearer token-number-1', true],
    ['Bearer token-number-2', true],
  ]);
});

test.for(['s3', 'execute-api'])('a file on disk is signed for %s', async (service) => {
  const keys = { accessKeyId: 'AKIDEXAMPLE', secretAccessKey: 'secret-key-of-the-test' };
  const scope = { service, region: 'eu-west-1' };
  const openapi = { credentials: { aws: { aws: { ...keys, ...scope } } } };
  const { ann, api, upload } = await serveFiles({ answer: done, openapi });
  await ann.call('putRaw', { body: await upload(LARGE) });
  const [{ headers: sent, url: path }] = api.requests;
  const names = /SignedHeaders=([^,]+)/.exec(sent.authorization)[1].split(';');
  const headers = Object.fromEntries(names.map((name) => [name, sent[name]]));
  const request = { method: 'PUT', path, headers, body: LARGE, doNotModifyHeaders: true, ...scope };
  expect(sent['x-amz-content-sha256']).toBe(hash('sha256', LARGE));
  const signer = Object.assign(new aws4.RequestSigner(request, keys), {
    datetime: sent['x-amz-date'],
  });
  expect(sent.authorization).toBe(signer.authHeader());
});

test('only its owner can name a file', async () => {
  const { ann, api, url, upload, newLink } = await serveFiles();
  const bob = await connectAs('bob', url);
  const own = [await upload(PDF), (await ann.call('getReport')).json, await newLink()];
  for (const { file } of [...own, { file: `../${own[0].file}` }])
    expect((await bob.call('putRaw', { body: { file } })).text).toContain('no file of yours');
  expect((await ann.call('putRaw', { body: { file: own[2].file } })).text).toContain(
    'not been uploaded',
  );
  expect(api.requests).toHaveLength(1);
});

test('a link takes one file, and never gives it back', async () => {
  const { newLink, dir } = await serveFiles();
  const { url } = await newLink();
  const answers = await Promise.all([put(url, LARGE), put(url, LARGE)]);
  expect(answers.map(({ status }) => status).sort()).toEqual([201, 409]);
  expect(await (await fetch(url)).text()).toContain('has its file');
  expect(keptIn(dir)).toEqual(['data', 'json']);
});

test('an upload that broke off leaves nothing, and may be tried again', async () => {
  const { newLink, dir } = await serveFiles();
  const { url } = await newLink();
  const sending = startPut(url);
  await vi.waitFor(() => expect(keptIn(dir)).toContain('part'));
  sending.destroy();
  await vi.waitFor(() => expect(keptIn(dir)).toEqual(['ticket']));
  expect((await put(url, PDF)).status).toBe(201);
});

test.for([
  ['with its length', () => LARGE],
  ['in chunks', () => new Blob([LARGE]).stream()],
])('a file past the share is refused, and costs no older file: %s', async ([, body]) => {
  const { newLink, upload, dir } = await serveFiles({ files: { bytesPerCaller: 1e6 } });
  await upload(PDF);
  const response = await fetch((await newLink()).url, {
    method: 'PUT',
    body: body(),
    duplex: 'half',
  });
  expect([response.status, await response.text()]).toEqual([
    413,
    expect.stringContaining('files.bytesPerCaller'),
  ]);
  expect(keptIn(dir)).toEqual(['data', 'json', 'ticket']);
});

test.for([
  ['an operation takes a file', {}, true],
  ['none takes one', { openapi: { spec: NOTES } }, false],
  ['only another role may send one', { openapi: { rolesPermitted: ['bob'] } }, false],
  ['the key is absent', { files: null }, false],
])('request_upload is listed, or not, where %s', async ([, settings, isListed]) => {
  const { client } = (await serveFiles(settings)).ann;
  const listed = JSON.stringify(await client.listTools());
  expect([listed.includes('request_upload'), listed.includes('"file"')]).toEqual([
    isListed,
    isListed,
  ]);
});
