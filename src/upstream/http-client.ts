import { setTimeout as sleep } from 'node:timers/promises';
import { type Stop, withDeadline } from '../base/deadline.js';
import { CallError } from '../base/errors.js';
import type { Secrets } from '../base/secrets/secrets.js';
import type { HttpRequest } from '../request/http-request.js';
import {
  describeNetworkError,
  isTransientError,
  isTransientStatus,
  pauseBefore,
  UncertainWriteError,
  UnusableAnswerError,
  wasNeverSent,
} from './faults.js';
import type { HttpResponse } from './http-response.js';
import { Network } from './network.js';
import { redirectOf, refersElsewhere } from './redirect.js';
import type { SendOptions, Wire } from './wire.js';

export interface ExchangeOptions extends SendOptions {
  /** Covers everything: tokens, retries, redirects and the body. */
  timeoutMs: number;
  retries: number;
  signal?: AbortSignal;
  mayRedirectTo?: (url: URL, status: number, method: string) => boolean;
  /** Whether the document lists this origin as a server too. From HTTP, credentials follow to it over TLS. */
  isListed?: (origin: string) => boolean;
}

export type Send = (request: HttpRequest) => Promise<HttpResponse>;

const MOST_REDIRECTS = 5;

interface Exchange {
  options: ExchangeOptions;
  stop: Stop;
  endsAt: number;
  /** A write has gone out and has not been turned down. */
  mayHaveWritten: boolean;
  /** The 303 that says that the write is done. Nothing that fails after it undoes that. */
  done?: HttpResponse;
}

/** Sends requests over a wire, with their deadline, retries and redirects. */
export class HttpClient {
  constructor(
    private readonly secrets: Secrets,
    private readonly wire: Wire = new Network(),
  ) {}

  request(request: HttpRequest, options: ExchangeOptions): Promise<HttpResponse> {
    return this.exchange(options, (send) => send(request));
  }

  /** Runs work that may send several requests under one deadline. */
  async exchange(
    options: ExchangeOptions,
    work: (send: Send) => Promise<HttpResponse>,
  ): Promise<HttpResponse> {
    const { timeoutMs: ms, signal } = options;
    const message = `The request timed out: no complete answer within ${ms} ms (timeoutMs).`;
    let exchange: Exchange | undefined;
    try {
      return await withDeadline({ ms, signal, message }, (stop) => {
        const started = { options, stop, endsAt: Date.now() + ms, mayHaveWritten: false };
        exchange = started;
        return work((request) => this.#follow(request, started));
      });
    } catch (error) {
      if (!(error instanceof CallError) || !exchange?.mayHaveWritten) throw error;
      if (exchange.done) return { ...exchange.done, unfollowed: error.message };
      throw error instanceof UnusableAnswerError ? error : new UncertainWriteError(error);
    }
  }

  async warm(): Promise<void> {
    await this.wire.warm?.();
  }

  close(): Promise<void> {
    return this.wire.close();
  }

  async #follow(first: HttpRequest, exchange: Exchange): Promise<HttpResponse> {
    const isOwnOrigin = (origin: string) =>
      origin === first.origin ||
      (first.origin.startsWith('http:') &&
        (origin === first.origin.replace('http:', 'https:') ||
          exchange.options.isListed?.(origin) === true));
    let request = first;
    let isReferred = false;
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const response = await this.#retry(request, exchange);
      if (request.isForeign) response.isForeign = true;
      if (isReferred) response.isReferred = true;
      const login = first.findLogin?.(response);
      if (login) {
        exchange.done = undefined;
        exchange.mayHaveWritten = !login.isUndone;
        return { ...response, login };
      }
      const next = redirectOf(response, this.secrets, isOwnOrigin);
      if (
        !next ||
        exchange.options.mayRedirectTo?.(
          new URL(next.origin + next.target),
          response.status,
          next.method,
        ) === false
      ) {
        if (exchange.done && response.status >= 300) {
          return { ...exchange.done, unfollowed: `HTTP ${response.status}.` };
        }
        return response;
      }
      if (response.status === 303 && request.isWrite) exchange.done = response;
      isReferred ||= refersElsewhere(response);
      request = { ...next, isForeign: !isOwnOrigin(next.origin) };
    }
    throw new CallError('error', `${first.origin} redirected more than ${MOST_REDIRECTS} times.`);
  }

  async #retry(request: HttpRequest, exchange: Exchange): Promise<HttpResponse> {
    const isSafe = !request.isWrite;
    // A wire that cannot start, as with a bad proxy setting, has sent nothing.
    await this.wire.warm?.();
    for (let retry = 0; ; retry++) {
      const mayRetry = isSafe && retry < exchange.options.retries;
      let response: HttpResponse | undefined;
      try {
        const signed = request.sign
          ? { ...request, headers: { ...request.headers, ...(await request.sign(request)) } }
          : request;
        if (exchange.stop.reason) throw exchange.stop.reason;
        exchange.mayHaveWritten ||= !isSafe;
        response = await this.wire.send(signed, exchange.options, exchange.stop);
        response.request = request;
        if (!isSafe && [401, 307, 308].includes(response.status)) exchange.mayHaveWritten = false;
        if (!mayRetry || !isTransientStatus(response.status)) return response;
      } catch (error) {
        if (!isSafe && wasNeverSent(error)) exchange.mayHaveWritten = false;
        if (error instanceof CallError) throw error;
        if (!mayRetry || !isTransientError(error) || exchange.options.watcher?.isStream) {
          throw new CallError('error', describeNetworkError(error, request));
        }
      }
      const pause = pauseBefore(retry, response);
      // The API's own answer, with its Retry-After, is of more use than a timeout.
      if (response && Date.now() + pause >= exchange.endsAt) return response;
      await sleep(pause, undefined, { signal: exchange.stop.signal });
    }
  }
}
