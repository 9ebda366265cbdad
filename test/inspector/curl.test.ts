import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { curlFor } from '../../src/inspector/curl.js';
import { startApi } from '../support/api.js';

const AWKWARD = `it's "$HOME" \`pwd\` $(pwd) \\n 100%s! é`;

async function send({ target = '/', headers = {}, body = '', method = 'POST' }, env = {}) {
  const api = await startApi();
  const bytes = Buffer.byteLength(body);
  const command = curlFor({ method, url: api.url + target, headers, body, bytes });
  await promisify(execFile)('sh', ['-c', command], { env: { PATH: process.env.PATH, ...env } });
  return api.requests[0];
}

test.skipIf(process.platform === 'win32').each([
  ['quotes and expansions', { body: AWKWARD }],
  ['a body that starts like a file', { body: '@body.bin' }],
  ['line ends and controls', { body: `--a\r\n${AWKWARD}\r\n\t\u001b1\r\n` }],
  ['brackets, braces and dots in the URL', { target: "/a/../b?c[0]={1,2}&d='" }],
  ['an empty header and an awkward one', { headers: { 'x-none': '', 'x-odd': "'$(pwd)" } }],
  ['HEAD', { method: 'HEAD' }],
])('curl sends the same request with %s', async (_what, request) => {
  const { method = 'POST', target = '/', body = '', headers = {} } = request;
  expect(await send(request)).toMatchObject({ method, url: target, text: body, headers });
});

test.skipIf(process.platform === 'win32').each(['', '\r\n'])(
  'each secret is a variable of its own, in a body that ends in %j',
  async (end) => {
    const request = {
      target: '/?key=[redacted]',
      headers: { authorization: 'Bearer [redacted]' },
      body: `{"key":"[redacted]"}${end}`,
    };
    const env = { SECRET_KEY: 'a', SECRET_AUTHORIZATION: 'b', SECRET_KEY_3: 'c %s' };
    expect(await send(request, env)).toMatchObject({
      url: '/?key=a',
      headers: { authorization: 'Bearer b' },
      text: `{"key":"c %s"}${end}`,
    });
    await expect(send({ target: request.target })).rejects.toThrow('SECRET_KEY');
  },
);

test('a body that was cut is not sent in part', () => {
  const cut = { method: 'PUT', url: 'http://127.0.0.1:1/', headers: {}, body: 'half', bytes: 9 };
  const command = curlFor({ ...cut, isCut: true });
  expect(command).toContain('@body.bin');
  expect(command).not.toContain('half');
});
