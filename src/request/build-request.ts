import { CallError } from '../base/errors.js';
import { stringifyExact } from '../base/json/exact-json.js';
import { isObject } from '../base/json/json.js';
import type { Operation } from '../openapi/operation.js';
import { type BodyOptions, encodeBody, type GivenBody } from './body.js';
import { headersOfMap } from './header-maps.js';
import { defaultHeaders, encodeLiteral, type HttpRequest, headerValue } from './http-request.js';
import { contentText } from './media.js';
import { type Argument, fillPath } from './path.js';
import { queryRouteOf } from './query-route.js';
import { namesIn, type ReservedName, refuseReserved } from './reserved-names.js';
import {
  type Encode,
  encodeReservedInCookie,
  encodeReservedInQuery,
  encodeStrictly,
  joinPairs,
  type Pair,
  toPairs,
  toText,
  verbatim,
} from './styles.js';

export interface RequestInput extends BodyOptions {
  operation: Operation;
  baseUrl: URL;
  accept: string;
  /** The parameters that have a value. */
  given: readonly Argument[];
  body: GivenBody | undefined;
  isWrite: boolean;
}

/** The request that an operation and its arguments amount to, without credentials. */
export async function buildRequest(input: RequestInput): Promise<HttpRequest> {
  const { operation, baseUrl, given, isWrite } = input;
  const { path, query: fixedQuery } = fillPath(operation, given, isWrite);
  const route = queryRouteOf(baseUrl);
  const inBase = baseUrl.search.slice(1);
  const query = [
    route === undefined
      ? inBase
      : inBase.replace(/\/+$/, '') + path.replace(/[&+=;]/g, encodeURIComponent),
    fixedQuery,
  ];
  const reserved = route?.includes('=')
    ? [...input.reserved, ...namesIn(route).map((name) => ({ in: 'query', name }))]
    : input.reserved;
  const cookies: string[] = [];
  const headers = defaultHeaders(input.accept);

  for (const argument of given) {
    const { parameter, name, value } = argument;
    if (parameter.headerPrefix) {
      Object.assign(headers, headersOfMap(parameter.headerPrefix, value, name));
    } else if (parameter.in === 'header') {
      const text = parameter.content
        ? contentText(parameter.content, value)
        : toText(parameter.name, value, parameter, verbatim);
      headers[parameter.name.toLowerCase()] = headerValue(text, name);
      if (/^cookie$/i.test(parameter.name)) checkNames(argument, 'cookie', text, input.reserved);
    } else if (parameter.in !== 'path') {
      const text = spellingOf(argument);
      checkNames(argument, parameter.in, text, reserved);
      if (parameter.in === 'cookie') cookies.push(text);
      else if (!fixedQuery?.split('&').includes(text)) query.push(text);
    }
  }
  const cookie = [headers.cookie, ...cookies].filter(Boolean).join('; ');
  if (cookie) headers.cookie = cookie;

  const search = query.filter(Boolean).join('&');
  const pathname =
    route === undefined ? baseUrl.pathname.replace(/\/+$/, '') + path : baseUrl.pathname;
  const target = `${pathname}${search && `?${search}`}`;
  const request = { method: operation.method, isWrite, origin: baseUrl.origin, target, headers };
  if (!input.body) return request;
  const encoded = await encodeBody(input.body, { ...input, reserved });
  Object.assign(headers, encoded.headers);
  return Object.assign(request, { body: encoded.body });
}

/** The text of an argument that goes in the query or the cookies. */
export function spellingOf(argument: Argument): string {
  return argument.parameter.in === 'cookie' ? cookieText(argument) : queryText(argument);
}

function pairsOf({ parameter, value }: Argument, encode: Encode, encodeName: Encode): Pair[] {
  const { name, queryStyle } = parameter;
  if (queryStyle === 'brackets' && (isObject(value) || Array.isArray(value)))
    return toPairs(
      name.replace(/\[\]$/, ''),
      value,
      { style: 'deepObject', explode: true },
      encode,
      encodeName,
    );
  if ((queryStyle === 'commas' || queryStyle === 'repeat') && Array.isArray(value))
    return toPairs(
      name,
      value,
      { style: 'form', explode: queryStyle === 'repeat' },
      encodeStrictly,
    );
  if (queryStyle === 'json' && [value].flat().some(isObject))
    return [[encodeName(name), encode(stringifyExact(value))]];
  if (!parameter.content) return toPairs(parameter.name, value, parameter, encode, encodeName);
  return [[encodeName(parameter.name), encode(contentText(parameter.content, value))]];
}

function queryText(argument: Argument): string {
  const { parameter, value } = argument;
  if (parameter.in === 'querystring' && parameter.content) {
    const text = contentText(parameter.content, value);
    if (parameter.content.kind !== 'form') return encodeStrictly(text);
    return isObject(value) ? text : encodeLiteral(text).replaceAll('#', '%23');
  }
  const encode = parameter.allowReserved ? encodeReservedInQuery : encodeStrictly;
  return joinPairs(pairsOf(argument, encode, encodeStrictly), '&');
}

function cookieText(argument: Argument): string {
  const { parameter, name } = argument;
  if (parameter.style !== 'cookie') {
    const encode = parameter.allowReserved ? encodeReservedInCookie : encodeStrictly;
    return joinPairs(pairsOf(argument, encode, encodeStrictly), '; ');
  }
  // The cookie style encodes nothing, so what would start another cookie has to be refused.
  const pairs = pairsOf(argument, verbatim, verbatim);
  if (pairs.some(([key, text]) => /[;=\s]/.test(key) || text.includes(';'))) {
    throw new CallError('invalid', `${name} goes in a cookie as it is, so it cannot hold ";".`);
  }
  return headerValue(joinPairs(pairs, '; '), name);
}

/** An exploded object chooses its own names. Many servers merge the query with the body's fields. */
function checkNames(
  argument: Argument,
  location: string,
  text: string,
  all: readonly ReservedName[],
) {
  if (all.length === 0 || argument.isFixed) return;
  const reserved = all.filter((one) => (one.in === 'cookie') === (location === 'cookie'));
  refuseReserved(argument.name, argument.parameter.name, namesIn(text), reserved);
}
