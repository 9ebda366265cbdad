import { setTimeout as sleep } from 'node:timers/promises';
import type { Dispatcher } from 'undici';
import { withDeadline } from '../base/deadline.js';
import { CallError } from '../base/errors.js';
import { mapValues } from '../base/json.js';
import { cached } from '../base/once.js';
import type { Secrets } from '../base/secrets.js';
import { isSafeMethod } from '../openapi/operation.js';
import type { TlsOptions } from './dispatcher.js';
import {
  describeNetworkError,
  isPassingError,
  isPassingStatus,
  MAY_HAVE_HAPPENED,
  pauseBefore,
  wasNeverSent,
} from './faults.js';
import type { HttpRequest, HttpResponse } from './http-request.js';
import { redirectOf } from './redirect.js';
import { collect, decompress } from './response-body.js';

export interface ExchangeOptions {
  /** Covers everything: tokens, retries, redirects and the body. */
  timeoutMs: number;
  retries: number;
  maxBytes: number;
  signal?: AbortSignal;
  mayRedirectTo?: (url: URL) => boolean;
  onProgress?: (bytes: number) => void;
}

export type Send = (request: HttpRequest) => Promise<HttpResponse>;

const MOST_REDIRECTS = 5;

interface Exchange extends ExchangeOptions {
  signal: AbortSignal;
  endsAt: number;
  /** A write has gone out and has not been turned down. */
  mayHaveWritten: boolean;
}

/** Sends requests over one pool of connections. It loads undici on its first request. */
export class HttpClient {
  readonly #dispatchers = new Map<'home' | 'abroad', Promise<Dispatcher>>();

  constructor(
    private readonly secrets: Secrets,
    private readonly tls: TlsOptions = {},
  ) {}

  request(request: HttpRequest, options: ExchangeOptions): Promise<HttpResponse> {
    return this.exchange(options, (send) => send(request));
  }

  /** Runs work that may send several requests under one deadline. */
  async exchange<T>(options: ExchangeOptions, work: (send: Send) => Promise<T>): Promise<T> {
    const { timeoutMs: ms, signal: outer } = options;
    const message = `The request timed out: no complete answer within ${ms} ms (timeoutMs).`;
    let exchange: Exchange | undefined;
    try {
      return await withDeadline({ ms, signal: outer, message }, (signal) => {
        const started = { ...options, signal, endsAt: Date.now() + ms, mayHaveWritten: false };
        exchange = started;
        return work((request) => this.#follow(request, started));
      });
    } catch (error) {
      if (!(error instanceof CallError) || !exchange?.mayHaveWritten) throw error;
      throw new CallError(error.failure, `${error.message} ${MAY_HAVE_HAPPENED}`);
    }
  }

  async close(): Promise<void> {
    const dispatchers = await Promise.all(this.#dispatchers.values());
    this.#dispatchers.clear();
    await Promise.all(dispatchers.map((dispatcher) => dispatcher.destroy()));
  }

  async #follow(first: HttpRequest, exchange: Exchange): Promise<HttpResponse> {
    let request = first;
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const response = await this.#retry(request, exchange, request.origin === first.origin);
      const next = redirectOf(response, this.secrets);
      if (!next || exchange.mayRedirectTo?.(new URL(next.origin + next.target)) === false) {
        return redirects === 0 ? response : { ...response, isRedirected: true };
      }
      request = next;
    }
    throw new CallError('error', `${first.origin} redirected more than ${MOST_REDIRECTS} times.`);
  }

  async #retry(request: HttpRequest, exchange: Exchange, isHome: boolean): Promise<HttpResponse> {
    const isSafe = isSafeMethod(request.method);
    const dispatcher = await this.#dispatcher(isHome);
    for (let retry = 0; ; retry++) {
      const mayRetry = isSafe && retry < exchange.retries;
      let response: HttpResponse | undefined;
      try {
        exchange.signal.throwIfAborted();
        exchange.mayHaveWritten ||= !isSafe;
        response = await sendOnce(dispatcher, request, exchange);
        if (!isSafe && response.status === 401) exchange.mayHaveWritten = false;
        if (!mayRetry || !isPassingStatus(response.status)) return response;
      } catch (error) {
        if (!isSafe && wasNeverSent(error)) exchange.mayHaveWritten = false;
        if (error instanceof CallError) throw error;
        if (!mayRetry || !isPassingError(error)) {
          throw new CallError('error', describeNetworkError(error, request));
        }
      }
      const pause = pauseBefore(retry, response);
      // The API's own answer, with its Retry-After, is of more use than a timeout.
      if (response && Date.now() + pause >= exchange.endsAt) return response;
      await sleep(pause, undefined, { signal: exchange.signal });
    }
  }

  /** The client certificate is a credential too, so another origin gets a pool without it. */
  #dispatcher(isHome: boolean): Promise<Dispatcher> {
    const pool = isHome || !this.tls.cert ? 'home' : 'abroad';
    const tls = pool === 'home' ? this.tls : { ca: this.tls.ca };
    return cached(this.#dispatchers, pool, async () =>
      (await import('./dispatcher.js')).createDispatcher(tls),
    );
  }
}

async function sendOnce(dispatcher: Dispatcher, request: HttpRequest, exchange: Exchange) {
  const { method, origin, target: path, body } = request;
  const { signal, maxBytes, onProgress } = exchange;
  const answer = await dispatcher.request({
    method,
    origin,
    path,
    headers: request.headers,
    body,
    signal,
  });
  const headers = mapValues(answer.headers, (value) =>
    Array.isArray(value) ? value.join(', ') : value,
  );
  const received = await collect(answer.body, maxBytes, onProgress);
  const encoding = headers['content-encoding'];
  const bytes = encoding ? await decompress(received, encoding, maxBytes) : received;
  return { status: answer.statusCode, headers, body: bytes, request };
}
