// HTTP+SSE, the transport of 2024-11-05, for clients that know no other. The SDK's takes only Node's objects.

import { randomUUID } from 'node:crypto';
import {
  INVALID_REQUEST,
  type JSONRPCMessage,
  parseJSONRPCMessage,
  type Transport,
} from '@modelcontextprotocol/server';
import { authInfoFor } from '../request-context.js';
import { EVENT_HEADERS, KEEP_ALIVE, KEEP_ALIVE_MS } from './keep-alive.js';
import { Refusal } from './refusal.js';
import type { Admitted } from './route.js';
import { whenClosed } from './route.js';
import type { Sessions } from './sessions.js';

/** A GET opens the stream, whose first event tells the client to POST to `messagesPath`. */
export async function serveSse(
  sessions: Sessions,
  admitted: Admitted,
  messagesPath: string,
): Promise<Response> {
  const { request, outlet, caller, body } = admitted;
  if (request.method === 'GET') {
    const transport = await sessions.open(admitted, () => {
      const opened = new SseTransport(messagesPath);
      return [opened.sessionId, opened];
    });
    whenClosed(outlet, () => void transport.close());
    return new Response(transport.events, { headers: EVENT_HEADERS });
  }
  const id = new URL(request.url).searchParams.get('sessionId') ?? '';
  const transport = sessions.resume(id, admitted, SseTransport);
  transport.onmessage?.(messageIn(body), { request, authInfo: authInfoFor(caller, outlet) });
  return new Response('Accepted', { status: 202 });
}

function messageIn(body: unknown): JSONRPCMessage {
  try {
    return parseJSONRPCMessage(body);
  } catch {
    const details = { code: INVALID_REQUEST };
    throw new Refusal(400, 'invalid', 'The body is not a JSON-RPC message.', details);
  }
}

class SseTransport implements Transport {
  onmessage: Transport['onmessage'];
  onclose: Transport['onclose'];
  readonly sessionId = randomUUID();
  /** Unset once the stream has ended. */
  #queue: ReadableStreamDefaultController<Uint8Array> | undefined;
  readonly events = new ReadableStream<Uint8Array>({
    start: (queue) => {
      this.#queue = queue;
    },
    cancel: () => this.#end(),
  });
  readonly #timer = setInterval(() => this.#write(KEEP_ALIVE), KEEP_ALIVE_MS).unref();

  constructor(private readonly messagesPath: string) {}

  async start(): Promise<void> {
    this.#write(`event: endpoint\ndata: ${this.messagesPath}?sessionId=${this.sessionId}\n\n`);
  }

  async send(message: JSONRPCMessage): Promise<void> {
    this.#write(`event: message\ndata: ${JSON.stringify(message)}\n\n`);
  }

  async close(): Promise<void> {
    this.#queue?.close();
    this.#end();
  }

  #write(text: string): void {
    this.#queue?.enqueue(Buffer.from(text));
  }

  #end(): void {
    if (!this.#queue) return;
    this.#queue = undefined;
    clearInterval(this.#timer);
    this.onclose?.();
  }
}
