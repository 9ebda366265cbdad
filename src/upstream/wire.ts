// What carries one request and brings back its answer. Retries, redirects and credentials lie above it.

import type { Stop } from '../base/deadline.js';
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
