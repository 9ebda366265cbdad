import { randomUUID } from 'node:crypto';
import {
  classifyInboundRequest,
  createMcpHandler,
  type McpHttpHandler,
  type ServerEventBus,
  WebStandardStreamableHTTPServerTransport as SessionTransport,
} from '@modelcontextprotocol/server';
import { asObject } from '../../base/json/json.js';
import type { Limits } from '../../config/defaults.js';
import { McpConnection } from '../mcp-connection.js';
import { LISTEN, Notices } from '../notices.js';
import { authInfoFor, peerOf } from '../request-context.js';
import type { Service } from '../service.js';
import { noSlotLeft, type SessionSlot, slotToTake } from './fair-share.js';
import { KEEP_ALIVE_MS, streamingWhenSlow } from './keep-alive.js';
import { Refusal } from './refusal.js';
import type { Admitted } from './route.js';
import { whenClosed } from './route.js';
import type { Sessions } from './sessions.js';

/** Streamable HTTP: 2026 requests each on their own, and 2025 clients in `sessions` if given. */
export class Streamable {
  readonly #handler: McpHttpHandler;
  readonly #streams = new Set<SessionSlot & { close(): Promise<void> }>();

  constructor(
    private readonly service: Service,
    private readonly sessions: Sessions | undefined,
    private readonly limits: Limits,
  ) {
    this.#handler = this.#createHandler();
  }

  async serve(admitted: Admitted): Promise<Response> {
    const { request, body } = admitted;
    if (this.sessions && isLegacy(admitted)) return serveInSession(this.sessions, admitted);
    if (asObject(body).method === LISTEN) return this.#listen(admitted);
    return this.#handler.fetch(request, optionsOf(admitted));
  }

  async close(): Promise<void> {
    await Promise.all([this.#handler, ...this.#streams].map((one) => one.close()));
  }

  #createHandler(bus?: ServerEventBus): McpHttpHandler {
    const handler = createMcpHandler(
      ({ authInfo }) => {
        const peer = peerOf(authInfo);
        if (!peer) throw new Error('A request reached MCP without a caller.');
        return new McpConnection(this.service, peer);
      },
      { bus, keepAliveMs: KEEP_ALIVE_MS, maxRequestBodySize: this.limits.requestBytes },
    );
    return { ...handler, fetch: streamingWhenSlow(handler.fetch) };
  }

  /** The SDK answers this itself, and knows nothing of roles or of fairness. So each stream gets a handler. */
  async #listen(admitted: Admitted): Promise<Response> {
    const { request, outlet, body, caller } = admitted;
    if (this.#streams.size >= this.limits.sessions) {
      const taken = slotToTake([...this.#streams], caller.identity);
      if (!taken) throw noSlotLeft('listening streams', this.limits.sessions, asObject(body).id);
      this.#streams.delete(taken);
      void taken.close();
    }
    const notices = new Notices(this.service, { caller, stream: outlet });
    notices.subscribeAsAsked(body);
    const handler = this.#createHandler(notices);
    const stream = {
      identity: caller.identity,
      use: 'listening' as const,
      close: () => handler.close(),
    };
    this.#streams.add(stream);
    whenClosed(outlet, () => this.#streams.delete(stream));
    return handler.fetch(request, optionsOf(admitted));
  }
}

function optionsOf({ caller, outlet, body }: Admitted) {
  return { authInfo: authInfoFor(caller, outlet), parsedBody: body };
}

function isLegacy({ request: { method, headers }, body }: Admitted): boolean {
  const outcome = classifyInboundRequest({
    httpMethod: method,
    protocolVersionHeader: headers.get('mcp-protocol-version') ?? undefined,
    mcpMethodHeader: headers.get('mcp-method') ?? undefined,
    mcpNameHeader: headers.get('mcp-name') ?? undefined,
    body,
  });
  return outcome.kind === 'legacy';
}

async function serveInSession(sessions: Sessions, admitted: Admitted): Promise<Response> {
  const { request, body } = admitted;
  const id = request.headers.get('mcp-session-id') ?? undefined;
  const { method, params } = asObject(body);
  if (id === undefined) return openSession(sessions, admitted);
  const transport = sessions.resume(id, admitted, SessionTransport);
  const response = await transport.handleRequest(request, optionsOf(admitted));
  // A cancelled call is never answered, so its stream would stay open, and keep the session alive.
  const { requestId } = asObject(params);
  if (method === 'notifications/cancelled') transport.closeSSEStream(requestId as string | number);
  return response;
}

async function openSession(sessions: Sessions, admitted: Admitted): Promise<Response> {
  const { request, body } = admitted;
  if (request.method !== 'POST') {
    throw new Refusal(405, 'invalid', 'Without a session, only POST is served here.', {
      headers: { allow: 'POST' },
    });
  }
  if (asObject(body).method !== 'initialize') {
    const message =
      'The Mcp-Session-Id header is missing. Send "initialize" first, and then the id that it gives.';
    throw new Refusal(400, 'invalid', message, { id: asObject(body).id });
  }
  const id = randomUUID();
  const transport = await sessions.open(admitted, () => [
    id,
    new SessionTransport({
      sessionIdGenerator: () => id,
      keepAliveMs: KEEP_ALIVE_MS,
    }),
  ]);
  const response = await transport.handleRequest(request, optionsOf(admitted));
  if (transport.sessionId === undefined) await transport.close();
  return response;
}
