import type { Secrets } from '../base/secrets/secrets.js';
import { isSafeMethod } from '../openapi/operation.js';
import type { HttpRequest, RedirectStep } from '../request/http-request.js';
import type { HttpResponse, Outcome } from './http-response.js';

const REDIRECTS = new Set([301, 302, 303, 307, 308]);

/** All that another origin gets. Any other header may be a credential. */
const HARMLESS_HEADERS = ['accept', 'accept-encoding', 'user-agent', 'range'];

/** Where a response redirects to, if it does. */
export function locationOf({
  status,
  headers: { location },
  request,
}: RedirectStep): URL | undefined {
  const base = request.origin + request.target;
  if (!REDIRECTS.has(status) || !location || !URL.canParse(location, base)) return undefined;
  const url = new URL(location, base);
  return /^https?:$/.test(url.protocol) ? url : undefined;
}

/** Whether a redirect leads to the request's own address, but for the origin or a last slash. The API has then seen nothing. */
function onlyMoves(response: RedirectStep): boolean {
  const url = locationOf(response);
  const asked = new URL(response.request.origin + response.request.target);
  const plain = ({ pathname, search }: URL) => pathname.replace(/\/$/, '') + search;
  return url !== undefined && url.href !== asked.href && plain(url) === plain(asked);
}

/** Whether it is a 302 or 303 that points at another resource. */
export function refersElsewhere(response: RedirectStep): boolean {
  return (response.status === 302 || response.status === 303) && !onlyMoves(response);
}

/** What a redirect says of the request that it answers. Only a 303 says "done, and the result is there". */
export function outcomeOfRedirect(response: RedirectStep): Outcome {
  const { status, request } = response;
  if (!request.isWrite || !refersElsewhere(response)) {
    // A 303 to the same origin with a slash added is how a form leads back to its list.
    const isForm =
      request.isWrite && status === 303 && locationOf(response)?.origin === request.origin;
    return isForm ? 'done' : 'refused';
  }
  return status === 303 ? 'done' : 'unknown';
}

/** The request that a response redirects to, or undefined where it is not to be followed. */
export function redirectOf(
  response: HttpResponse,
  secrets: Secrets,
  isOwnOrigin: (origin: string) => boolean,
): HttpRequest | undefined {
  const { status, request } = response;
  const url = locationOf(response);
  if (!url) return undefined;

  if (request.isWrite && status === 303 && outcomeOfRedirect(response) !== 'done') return undefined;
  const becomesGet = status === 303 && request.method !== 'HEAD';
  const staysOnOrigin =
    url.origin === request.origin ||
    (isOwnOrigin(request.origin) && isOwnOrigin(url.origin) && url.protocol === 'https:');
  if (!becomesGet && !isSafeMethod(request.method) && !(status >= 307 && staysOnOrigin))
    return undefined;
  const next = { ...request, origin: url.origin, target: url.pathname + url.search };
  if (becomesGet) {
    const { 'content-type': _, ...headers } = request.headers;
    Object.assign(next, { method: 'GET', isWrite: false, headers, body: undefined });
  }
  if (staysOnOrigin) return next;

  // A server that redirects often carries the query over, API key and all.
  const query = url.search
    .slice(1)
    .split('&')
    .filter((pair) => pair && !secrets.occurIn(pair, { orOrdinary: true }));
  const target = url.pathname + (query.length > 0 ? `?${query.join('&')}` : '');
  if (next.body !== undefined || secrets.occurIn(target)) return undefined;
  const headers = Object.entries(next.headers).filter(([name]) => HARMLESS_HEADERS.includes(name));
  return { ...next, target, headers: Object.fromEntries(headers), sign: undefined };
}
