// The one request whose URL a stranger chooses. `HttpClient` does not send it, since a proxy or a kept connection would skip the check of the address.

import { once } from 'node:events';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { get } from 'node:https';
import { isIP } from 'node:net';
import { isPublicAddress, lookupPublic, notPublic } from './public-address.js';

export const LARGEST_DOCUMENT = 10 * 1024;
const TIMEOUT_MS = 5000;

export interface FetchedDocument {
  status: number;
  headers: IncomingHttpHeaders;
  /** Absent where the body is too large. */
  text?: string;
}

/** Follows no redirect. Rejects where no whole answer comes in time. */
export async function fetchDocument(url: URL, mayBePrivate: boolean): Promise<FetchedDocument> {
  // A socket does not look up a host that is an address.
  const host = url.hostname.replace(/^\[|\]$/g, '');
  if (!mayBePrivate && isIP(host) && !isPublicAddress(host)) throw notPublic(host);
  const request = get(url, {
    agent: false,
    lookup: mayBePrivate ? undefined : lookupPublic,
    signal: AbortSignal.timeout(TIMEOUT_MS),
    headers: { accept: 'application/json', 'user-agent': 'openapi-mcp' },
  });
  // A late error also ends the body, and is thrown there.
  request.on('error', () => {});
  const [response] = (await once(request, 'response')) as [IncomingMessage];
  const head = { status: response.statusCode ?? 0, headers: response.headers };
  let body = Buffer.alloc(0);
  for await (const chunk of response) {
    body = Buffer.concat([body, chunk]);
    if (body.length > LARGEST_DOCUMENT) return head;
  }
  return { ...head, text: body.toString() };
}
