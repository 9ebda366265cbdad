// `expect.request`: a part of a request that went out.

import { decodePercent } from '../../base/decode.js';
import type { JsonObject } from '../../base/json/json.js';
import { isObject, parseKeepingDigits, textOf } from '../../base/json/json.js';
import { oneLine, shorten } from '../../base/wording.js';
import type { TestConfig } from '../../config/config.generated.js';
import type { Exchange, ShownMessage } from '../../upstream/exchanges.js';

type Wanted = NonNullable<NonNullable<TestConfig['expect']>['request']>;

const SHOWN_REQUESTS = 5;

/** Nothing where one of the call's requests has all that is wanted. */
export function unmetRequest(wanted: Wanted, exchanges: readonly Exchange[]): string[] {
  const sent = exchanges.filter(({ traceId }) => traceId);
  if (sent.some((one) => matches(wanted, one))) return [];
  const lines = sent.slice(0, SHOWN_REQUESTS).map(({ request }) => {
    const { method, url, headers, body = '' } = request;
    const named = Object.keys(wanted.headers ?? {}).map(
      (name) => `[${name}: ${headers[name.toLowerCase()] ?? '(none)'}]`,
    );
    return shorten(oneLine([method, url, ...named, body].join(' ')), 600);
  });
  return [
    `expected: a request with ${JSON.stringify(wanted)}`,
    ...(lines.length > 0 ? lines : ['no request']).map((line) => `sent:     ${line}`),
  ];
}

function matches(wanted: Wanted, { request, basePath = '' }: Exchange): boolean {
  const { method = request.method, path, query = {}, headers = {}, body } = wanted;
  const { pathname, searchParams } = new URL(request.url);
  const paths = [path, `${basePath}${path}`];
  return (
    method.toUpperCase() === request.method &&
    (path === undefined || paths.includes(pathname) || paths.includes(decodePercent(pathname))) &&
    hasPairs(searchParams, query) &&
    Object.entries(headers).every(
      ([name, value]) => request.headers[name.toLowerCase()] === textOf(value),
    ) &&
    (body === undefined || hasBody(request, body))
  );
}

function hasBody({ headers, body = '' }: ShownMessage, wanted: unknown): boolean {
  if (isObject(wanted) && headers['content-type']?.includes('x-www-form-urlencoded'))
    return hasPairs(new URLSearchParams(body), wanted);
  const json = parseKeepingDigits(body);
  return isPartOf(json, wanted) || (typeof wanted === 'string' && body.includes(wanted));
}

/** A list stands for a name that is repeated. */
function hasPairs(pairs: URLSearchParams, wanted: JsonObject): boolean {
  return Object.entries(wanted).every(([name, value]) =>
    isPartOf(pairs.getAll(name), [value].flat().map(textOf)),
  );
}

/** An object may have further fields. A list must have the same items, in order. */
function isPartOf(actual: unknown, wanted: unknown): boolean {
  if (Array.isArray(wanted)) {
    const isAsLong = Array.isArray(actual) && actual.length === wanted.length;
    return isAsLong && wanted.every((item, index) => isPartOf(actual[index], item));
  }
  if (!isObject(wanted)) return actual === wanted;
  return isObject(actual) && Object.keys(wanted).every((key) => isPartOf(actual[key], wanted[key]));
}
