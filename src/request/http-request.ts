import { CallError } from '../base/errors.js';
import { VERSION } from '../base/version.js';
import type { DiskBody } from './disk-body.js';

/** A request exactly as it goes on the wire. */
export interface HttpRequest {
  method: string;
  /** Whether it may change something, whatever its method. A write is never sent twice. */
  isWrite: boolean;
  origin: string;
  /** The path and the query, encoded. Nothing normalises it after this. */
  target: string;
  /** By lower-case name. */
  headers: Record<string, string>;
  body?: string | Buffer | DiskBody;
  /** A redirect has led to another origin than the first request's. */
  isForeign?: boolean;
  /** Gives the headers that sign it. It is asked again for each retry, and each redirect on its origin. */
  sign?: (request: HttpRequest) => Promise<Record<string, string>>;
  /** Sees each answer on its way. Where one leads to a login page, no further redirect is followed. */
  findLogin?: (answer: RedirectStep) => LoginRedirect | undefined;
}

export interface RedirectStep {
  status: number;
  headers: Readonly<Record<string, string | undefined>>;
  body: Buffer;
  request: HttpRequest;
}

/** A request was sent to a login page, as its session has ended. */
export interface LoginRedirect {
  /** Without its query. */
  page: string;
  /** It is certain that the request changed nothing, so it may be sent again. */
  isUndone: boolean;
}

export type Destination = Pick<HttpRequest, 'method' | 'origin' | 'target'>;

export function getRequest({ origin, pathname, search }: URL, accept: string): HttpRequest {
  return {
    method: 'GET',
    isWrite: false,
    origin,
    target: pathname + search,
    headers: defaultHeaders(accept),
  };
}

export function defaultHeaders(accept: string): Record<string, string> {
  return { accept, 'accept-encoding': 'gzip, br', 'user-agent': `openapi-mcp/${VERSION}` };
}

/** Makes text fit to be a header's value, or refuses it under the name that the caller knows. */
export function headerValue(text: string, name: string): string {
  if (/^[\t -~]*$/.test(text)) return text;
  if (/(?!\t)\p{Cc}/u.test(text)) {
    throw new CallError(
      'invalid',
      `${name} goes in a header, so it cannot hold a line break or control character.`,
    );
  }
  // Header bytes are written as Latin-1. This way they are the text's UTF-8.
  return Buffer.from(text).toString('latin1');
}

/** Encodes what a path or query cannot hold as it is, and leaves the rest of the text alone. */
export function encodeLiteral(text: string): string {
  return text.toWellFormed().replace(/[^!-~]+|["<>\\^`{|}]/g, encodeURIComponent);
}

export function basicToken(username: string, password: string): string {
  return Buffer.from(`${username}:${password}`).toString('base64');
}
