import { Readable } from 'node:stream';
import { TLSSocket } from 'node:tls';
import {
  Agent,
  buildConnector,
  type Dispatcher,
  EnvHttpProxyAgent,
  Pool as OriginPool,
} from 'undici';
import type { Stop } from '../base/deadline.js';
import { DiskBody } from '../request/disk-body.js';
import type { HttpRequest } from '../request/http-request.js';
import { decodingFor, decompress } from './decompress.js';
import { proxyFrom, unproxiedRanges, usualCertificates } from './environment.js';
import { TooLargeError } from './faults.js';
import type { HttpResponse } from './http-response.js';
import type { SendOptions, TlsOptions, Wire } from './wire.js';

const NO_BYTES = Buffer.alloc(0);

/** Connections, through the proxy that the environment names, if any. */
export class Pool implements Wire {
  readonly #direct: Dispatcher;
  readonly #proxied?: { agent: Dispatcher; skips(origin: string): boolean };

  constructor({ ca, cert, key, trusts }: TlsOptions) {
    // A private CA adds to the public ones: the token URL may be on the open internet.
    const files = { cert, key, ca: ca && [...usualCertificates(), ca] };
    // A resumed session shows no certificate.
    const tls = trusts ? { ...files, rejectUnauthorized: false, maxCachedSessions: 0 } : files;
    // The call's own deadline is the only one.
    const options = {
      connect: tls,
      headersTimeout: 0,
      bodyTimeout: 0,
      ...(trusts && { factory: checkingFactory(trusts) }),
    };
    const [httpProxy = '', httpsProxy = ''] = ['HTTP_PROXY', 'HTTPS_PROXY'].map(proxyFrom);
    this.#direct = new Agent(options);
    if (httpProxy || httpsProxy) {
      const agent = new EnvHttpProxyAgent({
        ...options,
        httpProxy,
        httpsProxy,
        requestTls: tls,
        proxyTunnel: false,
      });
      this.#proxied = { agent, skips: unproxiedRanges() };
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.#direct.destroy(), this.#proxied?.agent.destroy()]);
  }

  /**
   * Sends a request once, and gives up on its answer as soon as that is too large. undici's `request` would make a
   * stream and a signal for each call, which most have no use for.
   */
  send(
    request: HttpRequest,
    { maxBytes, onProgress, watcher, receiverFor }: SendOptions,
    stop: Stop,
  ): Promise<HttpResponse> {
    const { method, origin, target: path } = request;
    const sent = payloadOf(request);
    const chunks: Buffer[] = [];
    const headers: Record<string, string | undefined> = {};
    let status = 0;
    let size = 0;
    let cookies: string[] | undefined;
    let stream: Readable | undefined;
    let onChunk: ((chunk: Buffer) => void) | undefined;
    const dispatcher =
      this.#proxied && !this.#proxied.skips(origin) ? this.#proxied.agent : this.#direct;
    return new Promise((resolve, reject) => {
      dispatcher.dispatch(
        { method, origin, path, headers: sent.headers, body: sent.body },
        {
          onRequestStart(controller) {
            stop.onStop = (reason) => controller.abort(reason);
            if (stop.reason) controller.abort(stop.reason);
          },
          onResponseStart(controller, statusCode, received) {
            if (statusCode < 200) return;
            status = statusCode;
            for (const name in received) {
              const value = received[name];
              if (name === 'set-cookie') cookies = [value ?? []].flat();
              headers[name] = Array.isArray(value) ? value.join(', ') : value;
            }
            const head = { status, headers, cookies, body: NO_BYTES, request };
            onChunk = watcher?.watch(head);
            const receive = status === 204 || method === 'HEAD' ? undefined : receiverFor?.(head);
            const decode = receive && decodingFor(headers['content-encoding']);
            if (!receive || !decode) return;
            stream = new Readable({ read: () => controller.resume() });
            receive(decode(stream)).then(
              (taken) => resolve({ ...head, ...taken }),
              (error: Error) => {
                reject(error);
                controller.abort(error);
              },
            );
          },
          onResponseData(controller, chunk) {
            const room = maxBytes - size;
            size += chunk.length;
            if (room > 0) onChunk?.(chunk.length > room ? chunk.subarray(0, room) : chunk);
            // A receiver takes one large value past the limit. A stream ends there.
            const isOver =
              size > maxBytes && (!stream || (room >= 0 && onChunk && watcher?.isStream));
            if (isOver) return controller.abort(new TooLargeError(maxBytes));
            if (stream) return void (stream.push(chunk) || controller.pause());
            chunks.push(chunk);
            onProgress?.(size);
          },
          onResponseEnd() {
            if (stream) return void stream.push(null);
            const response = { status, headers, cookies, body: Buffer.concat(chunks), request };
            const coding = headers['content-encoding'];
            resolve(
              coding
                ? decompress(response.body, coding, maxBytes).then((body) => ({
                    ...response,
                    body,
                  }))
                : response,
            );
          },
          onResponseError: (_controller, error) =>
            stream ? void stream.destroy(error) : reject(error),
        },
      );
    });
  }
}

/** A body on disk goes as a new stream with its length, since many servers refuse a chunked upload. */
function payloadOf({ headers, body }: HttpRequest) {
  if (!(body instanceof DiskBody)) return { headers, body };
  return {
    headers: { ...headers, 'content-length': String(body.length) },
    body: Readable.from(body.chunks(), { objectMode: false }),
  };
}

/** Checks each new connection before anything is sent on it, also one through a proxy's tunnel. */
function checkingFactory(trusts: NonNullable<TlsOptions['trusts']>) {
  return (origin: string | URL, options: OriginPool.Options): Dispatcher => {
    const open =
      typeof options.connect === 'function' ? options.connect : buildConnector(options.connect);
    const connect: buildConnector.connector = (target, done) =>
      open(target, (error, socket) => {
        if (error) return done(error, null);
        const isTrusted =
          !(socket instanceof TLSSocket) ||
          socket.authorized ||
          trusts(new URL(origin).hostname, socket.getPeerCertificate().fingerprint256 ?? '');
        if (isTrusted) return done(null, socket);
        const { fingerprint256 } = socket.getPeerCertificate();
        socket.destroy();
        const message = `its certificate, with the fingerprint ${fingerprint256}, is not trusted`;
        done(Object.assign(new Error(message), { code: 'CERT_UNTRUSTED' }), null);
      });
    return new OriginPool(origin, { ...options, connect });
  };
}
