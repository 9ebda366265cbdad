// The adapter for Node's `IncomingMessage` and `ServerResponse`. No other file knows them.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { isLoopback } from '../../base/uri.js';
import { Refusal } from './refusal.js';
import { type Answer, type ConnInfo, whenClosed } from './route.js';
import { sendBody } from './send-body.js';

/** How long the headers wait to go out in one packet with the body's start. */
const HEADERS_WAIT_MS = 10;

/** `endpoint` is the path of MCP. `findUser` is the app's own sign-in. */
export function nodeListener(
  answer: Answer,
  endpoint: string,
  findUser?: (request: object) => unknown,
) {
  async function serve(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
    const { remoteAddress, localAddress = '' } = incoming.socket;
    const path = pathOf(incoming, endpoint);
    const earlierBody = await earlierBodyOf(incoming, path === endpoint);
    const info: ConnInfo = {
      address: remoteAddress,
      // In an app with its own sign-in, a proxy on this machine must not make a stranger trusted.
      isLoopback: !findUser && isLoopback(localAddress.replace(/^::ffff:/, '')),
      host: incoming.headers.host ?? '',
      path,
      outlet: outgoing,
      earlierBody,
      findUser: findUser && (() => findUser(incoming)),
    };
    // A web `Request` cannot have this method.
    const response =
      incoming.method === 'TRACE'
        ? new Refusal(405, 'invalid', 'TRACE is not served.').toResponse()
        : await answer(requestOf(incoming, info), info);
    for (const [name, value] of response.headers) {
      if (name === 'set-cookie') outgoing.appendHeader(name, value);
      else outgoing.setHeader(name, value);
    }
    outgoing.statusCode = response.status;
    const flush = setTimeout(
      () => outgoing.headersSent || outgoing.flushHeaders(),
      HEADERS_WAIT_MS,
    );
    await sendBody(response, outgoing);
    clearTimeout(flush);
    // The rest of a refused body is read and dropped: hanging up would lose the refusal on its way.
    if (!incoming.readableEnded) incoming.removeAllListeners('data').resume();
  }
  return (incoming: IncomingMessage, outgoing: ServerResponse): void => {
    serve(incoming, outgoing).catch(() => outgoing.destroy());
  };
}

/** Express cuts the path at which a listener is mounted out of `url`. Either may be the endpoint's. */
function pathOf(incoming: IncomingMessage, endpoint: string): string {
  const [path = '', whole] = [incoming.url, Reflect.get(incoming, 'originalUrl')].map(
    (url: string | undefined) => url?.split('?', 1)[0],
  );
  return whole === endpoint || whole?.startsWith('/.well-known/') ? whole : path;
}

/**
 * The body that a framework has read. An MCP message that came whole with its headers is taken here too:
 * a web stream for it would cost about a twentieth of a call.
 */
async function earlierBodyOf(incoming: IncomingMessage, isMcp: boolean): Promise<unknown> {
  if (incoming.readableEnded) return Reflect.get(incoming, 'body') ?? '';
  // Node reads the rest of the packet before it runs what is awaited.
  await undefined;
  const isWhole = incoming.readableLength === Number(incoming.headers['content-length']);
  return isMcp && isWhole ? (incoming.read() ?? '') : undefined;
}

/** The URL's host is a stand-in, since the client's may not parse. `ConnInfo` has the real one. */
function requestOf(incoming: IncomingMessage, { outlet, earlierBody }: ConnInfo): Request {
  const { method = 'GET', url = '/' } = incoming;
  const hasBody = method !== 'GET' && method !== 'HEAD' && earlierBody === undefined;
  const request = new Request(`http://localhost/${url.replace(/^\//, '')}`, {
    method,
    body: hasBody ? bodyOf(incoming) : undefined,
    duplex: 'half',
  });
  for (const [name, value = ''] of Object.entries(incoming.headers)) {
    if (!name.startsWith(':')) request.headers.append(name, String(value));
  }
  // A signal that is given to the constructor stops working once the request has been collected.
  const hangUp = new AbortController();
  whenClosed(outlet, () => outlet.writableEnded || hangUp.abort());
  return Object.defineProperty(request, 'signal', { get: () => hangUp.signal });
}

/** Nothing is read from the socket before a route asks for it. */
function bodyOf(incoming: IncomingMessage): ReadableStream<Uint8Array> {
  let isOpen = true;
  return new ReadableStream(
    {
      start(queue) {
        const breakOff = () => incoming.readableEnded || queue.error(new Error('aborted'));
        if (incoming.destroyed) breakOff();
        incoming
          .pause()
          .on('data', (chunk: Buffer) => {
            incoming.pause();
            if (isOpen) queue.enqueue(chunk);
          })
          .on('end', () => isOpen && queue.close())
          .on('close', breakOff);
      },
      pull: () => void incoming.resume(),
      cancel() {
        isOpen = false;
      },
    },
    { highWaterMark: 0 },
  );
}
