import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { NodeStreamableHTTPServerTransport, toNodeHandler } from '@modelcontextprotocol/node';
import {
  classifyInboundRequest,
  createMcpHandler,
  type McpHttpHandler,
} from '@modelcontextprotocol/server';
import type { Caller } from '../../access/caller.js';
import { asObject } from '../../base/json.js';
import type { Limits } from '../../config/defaults.js';
import { McpConnection } from '../mcp-connection.js';
import { callerOf } from '../origin.js';
import type { Service } from '../service.js';
import { Refusal } from './refusal.js';
import type { Sessions } from './sessions.js';

/** A request that has passed the guards and signed in. */
export interface Admitted {
  request: IncomingMessage;
  response: ServerResponse;
  caller: Caller;
  /** Of a POST. */
  body?: unknown;
}

/** Streamable HTTP: 2026 requests each on their own, and 2025 clients in `sessions` if given. */
export class Streamable {
  readonly #handler: McpHttpHandler;
  readonly #serveStateless: ReturnType<typeof toNodeHandler>;

  constructor(
    private readonly service: Service,
    private readonly sessions: Sessions | undefined,
    limits: Limits,
  ) {
    const sizes = { maxRequestBodySize: limits.requestBytes };
    this.#handler = createMcpHandler(
      ({ authInfo }) => {
        const caller = callerOf(authInfo);
        if (!caller) throw new Error('A request reached MCP without a caller.');
        return new McpConnection(service, { caller });
      },
      { bus: service.events, maxSubscriptions: limits.sessions, ...sizes },
    );
    this.#serveStateless = toNodeHandler(this.#handler, sizes);
  }

  async serve(admitted: Admitted): Promise<void> {
    const { request, response, body, caller } = admitted;
    if (this.sessions && isLegacy(admitted)) return serveInSession(this.sessions, admitted);
    this.#dropForbiddenSubscriptions(body, caller);
    await this.#serveStateless(request, response, body);
  }

  close(): Promise<void> {
    return this.#handler.close();
  }

  /** The SDK answers `subscriptions/listen` itself, and knows nothing of roles. */
  #dropForbiddenSubscriptions(body: unknown, caller: Caller): void {
    const { method, params } = asObject(body);
    const filter = asObject(asObject(params).notifications);
    if (method !== 'subscriptions/listen' || !Array.isArray(filter.resourceSubscriptions)) return;
    filter.resourceSubscriptions = filter.resourceSubscriptions.filter(
      (uri) => typeof uri !== 'string' || this.service.registry.resourceAt(uri, caller),
    );
  }
}

function isLegacy({ request: { method = '', headers }, body }: Admitted): boolean {
  const outcome = classifyInboundRequest({
    httpMethod: method,
    protocolVersionHeader: headers['mcp-protocol-version']?.toString(),
    mcpMethodHeader: headers['mcp-method']?.toString(),
    mcpNameHeader: headers['mcp-name']?.toString(),
    body,
  });
  return outcome.kind === 'legacy';
}

async function serveInSession(sessions: Sessions, admitted: Admitted): Promise<void> {
  const { request, response, caller, body } = admitted;
  const id = request.headers['mcp-session-id']?.toString();
  const { method, params } = asObject(body);
  if (id === undefined) return openSession(sessions, admitted);
  const transport = sessions.resume(id, caller, response, NodeStreamableHTTPServerTransport);
  await transport.handleRequest(request, response, body);
  // A cancelled call is never answered, so its stream would stay open, and keep the session alive.
  const { requestId } = asObject(params);
  if (method === 'notifications/cancelled') transport.closeSSEStream(requestId as string | number);
}

async function openSession(
  sessions: Sessions,
  { request, response, caller, body }: Admitted,
): Promise<void> {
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
  const transport = await sessions.open(caller, response, () => [
    id,
    new NodeStreamableHTTPServerTransport({ sessionIdGenerator: () => id }),
  ]);
  await transport.handleRequest(request, response, body);
  if (transport.sessionId === undefined) await transport.close();
}
