// The adapter for frameworks that have a web `Request`, and no socket.
import { Writable } from 'node:stream';
import type { Answer } from './route.js';
import { sendBody } from './send-body.js';

/** What may wait for the framework before the client counts as slow, as in a socket's buffer. */
const BUFFER_BYTES = 64 * 1024;

export interface FetchOptions {
  findUser?(): unknown;
  address?: string;
  body?: unknown;
}

export async function serveFetch(
  answer: Answer,
  request: Request,
  { findUser, address, body: earlierBody }: FetchOptions,
): Promise<Response> {
  const { outlet, body } = createOutlet(request.signal);
  const url = new URL(request.url);
  const host = request.headers.get('host') ?? url.host;
  const info = { address, isLoopback: false, host, path: url.pathname };
  const response = await answer(request, { ...info, outlet, earlierBody, findUser });
  const { status, headers } = response;
  const sent = new Response(response.body && body, { status, headers });
  void sendBody(response, outlet);
  return sent;
}

/** What is written to `outlet` is read from `body`. Either end can hang up on the other. */
function createOutlet(clientGone: AbortSignal) {
  let queue: ReadableStreamDefaultController<Uint8Array>;
  let release: (() => void) | undefined;
  let isOpen = true;
  const body = new ReadableStream<Uint8Array>(
    {
      start(controller) {
        queue = controller;
      },
      pull() {
        const waiting = release;
        release = undefined;
        waiting?.();
      },
      cancel() {
        isOpen = false;
        outlet.destroy();
      },
    },
    new ByteLengthQueuingStrategy({ highWaterMark: BUFFER_BYTES }),
  );
  const outlet = new Writable({
    write(chunk: Uint8Array, _encoding, done) {
      queue.enqueue(chunk);
      if ((queue.desiredSize ?? 0) > 0) done();
      else release = done;
    },
    destroy(_error, done) {
      clientGone.removeEventListener('abort', hangUp);
      // A framework logs a body's error, and a client that goes away is none.
      if (isOpen && (this.writableFinished || clientGone.aborted)) queue.close();
      else if (isOpen) queue.error(new Error('The connection was closed.'));
      done(null);
    },
  });
  const hangUp = () => void outlet.destroy();
  if (clientGone.aborted) hangUp();
  else clientGone.addEventListener('abort', hangUp);
  return { outlet, body };
}
