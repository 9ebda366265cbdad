// The response headers that a model may need, as notes.

import { own } from '../base/json/json.js';
import { nextInLinkHeader } from '../upstream/headers.js';
import type { HttpResponse } from '../upstream/http-response.js';
import { JOB_HEADERS } from '../upstream/jobs.js';

const ALWAYS_SHOWN = ['ETag', 'Last-Modified', 'Content-Range'];
const TOTAL =
  /(^|-)(total|(result|record|item|page)s?-?count|totalpages|totalcount)(-|$)|^x-pagination$/;
/** These have a note of their own, or would hand the model a session. */
const NEVER_SHOWN = /^((operation-)?location|azure-asyncoperation|retry-after|set-cookie2?)$/;
const LONGEST_HEADER = 4000;

export function headerLines(
  { headers, request }: HttpResponse,
  wanted: readonly string[],
): string[] {
  const ofHead = request.method === 'HEAD' ? ['Content-Type', 'Content-Length'] : [];
  const totals = Object.keys(headers).filter((name) => TOTAL.test(name));
  const lines = new Map<string, string>();
  const named = wanted.flatMap((name) =>
    /.\*$/.test(name)
      ? Object.keys(headers).filter((one) => one.startsWith(name.slice(0, -1).toLowerCase()))
      : name,
  );
  for (const name of [...ofHead, ...ALWAYS_SHOWN, ...named, ...totals]) {
    const key = name.toLowerCase();
    const value = own(headers, key);
    // These two were about the bytes before they were unpacked.
    const isStale =
      /^content-(encoding|length)$/.test(key) &&
      headers['content-encoding'] &&
      request.method !== 'HEAD';
    if (!value || isStale || lines.has(key) || NEVER_SHOWN.test(key)) continue;
    lines.set(key, `${name}: ${value.length > LONGEST_HEADER ? '(too long to show)' : value}`);
  }
  return [...lines.values()];
}

/** The headers that say where or when to go on. */
export function pointerLines({ headers }: HttpResponse): string[] {
  const lines: string[] = [];
  const next = headers.link && nextInLinkHeader(headers.link);
  for (const name of ['Location', ...JOB_HEADERS]) {
    const value = headers[name.toLowerCase()];
    if (value) lines.push(`${name}: ${value}`);
  }
  if (next) lines.push(`Next page: ${next}`);
  if (headers['retry-after']) lines.push(`Retry-After: ${headers['retry-after']}`);
  return lines;
}
