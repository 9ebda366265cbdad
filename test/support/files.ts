// A shared server that keeps files, in front of an API that gives and takes them.
import { randomBytes } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { request } from 'node:http';
import { bodyOf, documentOf, fields, parameter, startApi } from './api.js';
import { later } from './cleanup.js';
import { connectUrl } from './clients.js';
import { folderWith } from './folder.js';
import { keysFor, serveTeam } from './team.js';

const BINARY = { type: 'string', format: 'binary' };
const IN_JSON = bodyOf(fields({ content: { type: 'string', format: 'byte' } }));
const FORM = bodyOf(fields({ title: { type: 'string' }, scan: BINARY }), 'multipart/form-data');

export const FILES_API = documentOf({
  '/report': {
    get: {
      operationId: 'getReport',
      parameters: [parameter('q')],
      responses: { 200: { description: 'A report.', ...IN_JSON } },
    },
  },
  '/raw': { put: { operationId: 'putRaw', requestBody: bodyOf(BINARY, 'application/zip') } },
  '/form': { post: { operationId: 'postForm', requestBody: FORM } },
  '/json': { post: { operationId: 'postJson', requestBody: IN_JSON } },
});

export const PDF = Buffer.concat([Buffer.from('%PDF-'), randomBytes(100_000)]);
export const asPdf = (body = PDF, headers = {}) => ({
  body,
  headers: { 'content-type': 'application/pdf', ...headers },
});

export const connectAs = (user, url, options = {}) =>
  connectUrl({ sdk: 2, era: 2026 }, url, { token: `key-of-${user}`, ...options });

/** The endings of the files in a folder, at any depth. */
export const keptIn = (dir) =>
  readdirSync(dir, { recursive: true, encoding: 'utf8' })
    .flatMap((name) => /\.(\w+)$/.exec(name)?.[1] ?? [])
    .sort();

export const bytesAt = async (url) => Buffer.from(await (await fetch(url)).arrayBuffer());
export const put = (url, body, headers = {}) => fetch(url, { method: 'PUT', body, headers });

/** Sends the first half of an upload, and leaves it open. */
export function startPut(url) {
  const sending = request(url, { method: 'PUT', headers: { 'content-length': 200_000 } });
  sending.on('error', () => {}).write(Buffer.alloc(100_000));
  later(() => sending.destroy());
  return sending;
}

export async function serveFiles({
  answer = () => asPdf(),
  files = {},
  openapi = {},
  ...config
} = {}) {
  const api = await startApi(answer);
  const dir = folderWith();
  const team = await serveTeam({
    openapi: { spec: FILES_API, baseUrl: api.url, ...openapi },
    access: keysFor('ann', 'bob'),
    files: files === null ? undefined : { dir, ...files },
    ...config,
  });
  const ann = await connectAs('ann', team.url);
  const newLink = async () => (await ann.call('request_upload')).json;
  async function upload(bytes, headers = {}) {
    const { url, file } = await newLink();
    await put(url, bytes, headers);
    return { file };
  }
  return { ...team, api, dir, ann, newLink, upload };
}
