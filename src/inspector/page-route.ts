// The page's files and actions, behind its token.

import { randomBytes, timingSafeEqual } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { messageOf } from '../base/errors.js';
import { stringifyExact } from '../base/json/exact-json.js';
import { packageFile } from '../base/package-files.js';
import { readJsonBody } from '../transport/http/body.js';
import type { Answer, ConnInfo } from '../transport/http/route.js';
import type { Handlers } from './actions.js';

export const PAGE_PREFIX = '/_dev/';
const LARGEST_REQUEST = 10_000_000;

const HTML = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>openapi-mcp</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="page.css">
<script type="module" src="page.js"></script>
`;

const FILES = new Map([
  ['', { type: 'text/html', read: async () => HTML }],
  [
    'page.js',
    { type: 'text/javascript', read: () => readFile(packageFile('dist/page.js'), 'utf8') },
  ],
  ['page.css', { type: 'text/css', read: () => readFile(packageFile('dist/page.css'), 'utf8') }],
]);

const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'x-frame-options': 'DENY',
  'x-content-type-options': 'nosniff',
  // The token is in the address.
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-store',
};

function reply(status: number, body = '', type = 'text/plain'): Response {
  const headers = { ...HEADERS, 'content-type': `${type}; charset=utf-8` };
  return new Response(body, { status, headers });
}

/** `path` is the page's, with a new token in it. */
export function pageRoute(handlers: Handlers): { path: string; answer: Answer } {
  const path = `${PAGE_PREFIX}${randomBytes(24).toString('base64url')}/`;
  const hasToken = (given: string) => {
    const start = Buffer.from(given).subarray(0, path.length);
    return start.length === path.length && timingSafeEqual(start, Buffer.from(path));
  };

  const answer: Answer = async (request, info) => {
    if (!hasToken(info.path) || !isOwn(request, info)) return reply(403);
    const name = info.path.slice(path.length);
    try {
      const file = request.method === 'GET' && FILES.get(name);
      if (file) return reply(200, await file.read(), file.type);
      if (request.method !== 'POST' || !Object.hasOwn(handlers, name)) return reply(404);
      const given = await readJsonBody(request, info, LARGEST_REQUEST);
      const result = await handlers[name as keyof Handlers](given as never, request.signal);
      return reply(200, stringifyExact(result), 'application/json');
    } catch (error) {
      return reply(400, messageOf(error));
    }
  };
  return { path, answer };
}

/** Stricter than MCP's guard, which admits any page on loopback and the config's own hosts. */
function isOwn({ headers }: Request, { host, isLoopback }: ConnInfo): boolean {
  const origin = headers.get('origin');
  return (
    isLoopback &&
    /^(127\.0\.0\.1|localhost)(:\d+)?$/.test(host) &&
    (origin === null || origin === `http://${host}`)
  );
}
