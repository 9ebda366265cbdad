// What carries one request and brings back its answer. Retries, redirects and credentials lie above it.

import type { Stop } from '../base/deadline.js';
import type { Secrets } from '../base/secrets/secrets.js';
import type { OpenApiDocument } from '../openapi/document.js';
import type { Operation } from '../openapi/operation.js';
import type { HttpRequest } from '../request/http-request.js';
import type { BodyReceiver, HttpResponse, ResponseWatcher } from './http-response.js';
import type { RedactRule } from './redact.js';

export interface SendOptions {
  maxBytes: number;
  onProgress?: (bytes: number) => void;
  watcher?: ResponseWatcher;
  /** May take an answer's body as it comes. `maxBytes` then binds only a stream. */
  receiverFor?(head: HttpResponse): BodyReceiver | undefined;
  /** A wire gives its answer as it came. One that also keeps the answer must keep what `apply` makes of it. */
  redaction?: Redaction;
  /** Absent for the requests of a sign-in. */
  purpose?: Purpose;
  /** Those of the call, which has all of the server's too. */
  secrets?: Secrets;
  /** Of the client's call that the request serves. */
  traceId?: string;
}

/** What a request is for. A call's next pages and polls have the purpose of its first request. */
export type Purpose =
  | { kind: 'operation'; operation: Operation; document: OpenApiDocument; baseUrl: URL | undefined }
  | { kind: 'handler' }
  /** `api` is the key in the config of the API that the document is for. */
  | { kind: 'document'; api?: string };

/** Stands between the server and its APIs, to watch their exchanges or to answer in their place. */
export interface Interceptor {
  wrap(inner: Wire): Wire;
  /** No call reaches an API, so no credential is obtained. A mark stands in the place of each. */
  isOffline?: boolean;
}

export function anyOffline(interceptors: readonly Interceptor[] = []): boolean {
  return interceptors.some(({ isOffline }) => isOffline);
}

/** The first interceptor lies next to the network. */
export function intercepted(network: Wire, interceptors: readonly Interceptor[] = []): Wire {
  return interceptors.reduce((wire, { wrap }) => wrap(wire), network);
}

/** The config's `redact` for one call. */
export interface Redaction {
  rule: RedactRule;
  /** The response with nothing in its `body` and `headers` that the rule names. */
  apply(response: HttpResponse): Promise<HttpResponse>;
}

export interface Wire {
  send(request: HttpRequest, options: SendOptions, stop: Stop): Promise<HttpResponse>;
  /** Loads what the first request would wait for. Nothing goes on the network. */
  warm?(): Promise<unknown>;
  close(): Promise<void>;
}

export interface TlsOptions {
  /** Decides on a certificate that no CA vouches for, by its host and its SHA-256 fingerprint. */
  trusts?: (hostname: string, fingerprint: string) => boolean;
  /** PEM contents. */
  ca?: Buffer;
  cert?: Buffer;
  key?: Buffer;
}
