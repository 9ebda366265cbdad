import {
  type AuthInfo,
  CLIENT_CAPABILITIES_META_KEY,
  CLIENT_INFO_META_KEY,
  type ClientCapabilities,
  type ServerContext,
} from '@modelcontextprotocol/server';
import { isSpanContextValid, trace } from '@opentelemetry/api';
import type { Caller } from '../access/caller.js';
import { asObject } from '../base/json/json.js';
import { type Trace, traceOf } from '../base/log/trace.js';
import type { RequestContext } from '../registry/call.js';
import type { Host } from './hosts.js';
import type { Outlet } from './http/route.js';

/** Who is at the other end of a connection. */
export interface Peer {
  caller: Caller;
  sessionId?: string;
  /** Set where the client is known to run on this machine. */
  local?: 'stdio' | 'memory';
  /** The answer that carries what the server sends unasked. */
  stream?: Outlet;
}

/** How a request's caller and outlet ride through the SDK. */
export function authInfoFor(caller: Caller, stream: Outlet): AuthInfo {
  return { token: '', clientId: caller.id, scopes: [], extra: { peer: { caller, stream } } };
}

export function peerOf(authInfo: AuthInfo | undefined): Peer | undefined {
  return authInfo?.token === '' ? (authInfo.extra?.peer as Peer | undefined) : undefined;
}

/** A 2026 client runs the rounds of a call itself, and an SDK's, which always names itself, stops after this many. */
const SDK_CLIENT_ROUNDS = 10;

const ignore = () => {};

/** A 2026 request declares the client's capabilities itself. A 2025 client has `declared` them once. */
export function requestContextOf(
  context: ServerContext,
  peer: Peer,
  declared: ClientCapabilities | undefined,
  host: Host | undefined,
): RequestContext {
  const { mcpReq: request, http } = context;
  const progressToken = request._meta?.progressToken;
  const state: unknown = request.requestState();
  const own = asObject(request.envelope)[CLIENT_CAPABILITIES_META_KEY] as
    | ClientCapabilities
    | undefined;
  const { caller, stream } = peerOf(http?.authInfo) ?? peer;
  // What a client is not reading is dropped, and one that has gone is no reason for a handler to fail.
  const tell = (send: () => Promise<void>) => {
    if (!(stream?.writableEnded ? peer.stream : stream)?.writableNeedDrain) send().catch(ignore);
  };
  return {
    caller,
    signal: request.signal,
    trace: traceIn(context),
    sessionId: context.sessionId ?? peer.sessionId,
    headers: http?.req?.headers,
    capabilities: own ?? declared ?? {},
    isLocal: peer.local !== undefined,
    mayStartLogin: peer.local === 'stdio' && !host?.isUnattended,
    resultBytes: host?.resultBytes,
    mostRounds: CLIENT_INFO_META_KEY in asObject(request.envelope) ? SDK_CLIENT_ROUNDS : undefined,
    answers: request.inputResponses,
    state: typeof state === 'string' ? state : undefined,

    progress:
      progressToken === undefined
        ? undefined
        : (progress, total, message) => {
            const params = { progressToken, progress, total, message };
            tell(() => request.notify({ method: 'notifications/progress', params }));
          },
    sendLog: 'log' in request ? (level, data) => tell(() => request.log(level, data)) : undefined,
  };
}

/** The operator's tracer knows best, then the request's `_meta`, then its HTTP headers. */
function traceIn({ mcpReq: { _meta: meta }, http }: ServerContext): Trace {
  const span = trace.getActiveSpan()?.spanContext();
  const headers = http?.req?.headers;
  const given = meta?.traceparent
    ? traceOf(meta.traceparent, meta.tracestate)
    : traceOf(headers?.get('traceparent'), headers?.get('tracestate'));
  if (!span || !isSpanContextValid(span) || (given.headers && given.id !== span.traceId)) {
    return given;
  }
  const flags = span.traceFlags.toString(16).padStart(2, '0');
  return traceOf(`00-${span.traceId}-${span.spanId}-${flags}`, given.headers?.tracestate);
}
