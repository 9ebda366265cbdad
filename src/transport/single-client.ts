import { randomUUID } from 'node:crypto';
import type { Transport } from '@modelcontextprotocol/server';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import type { Caller } from '../access/caller.js';
import { McpConnection } from './mcp-connection.js';
import { Notices } from './notices.js';
import type { Peer } from './request-context.js';
import type { Endpoint, Service } from './service.js';

/** Serves the one client at the other end of any SDK transport. */
export async function serveTransport(
  service: Service,
  callerNow: () => Caller,
  transport: Transport,
  local: Peer['local'],
): Promise<Endpoint> {
  const peer = {
    get caller() {
      return callerNow();
    },
    sessionId: randomUUID(),
    local,
  };
  const notices = new Notices(service, peer);
  const connect = () => {
    const connection = new McpConnection(service, peer, notices);
    connection.relayNotices();
    return connection;
  };
  const onerror = (error: Error) =>
    service.log.warn({ reason: error.message.split('\n')[0] }, 'bad message');
  let handle: { close(): Promise<void> };
  // The SDK's entry for both eras works on any plain channel, but drops what HTTP adds to a message.
  if ('handleRequest' in transport || 'handlePostMessage' in transport) {
    const connection = connect();
    await connection.connect(transport);
    handle = connection;
  } else {
    handle = serveStdio(connect, { transport, onerror });
    // The SDK answers `subscriptions/listen` itself.
    const { onmessage } = transport;
    transport.onmessage = (message, extra) => {
      notices.subscribeAsAsked(message);
      onmessage?.(message, extra);
    };
  }
  return {
    async close(graceMs) {
      await service.drain(graceMs);
      await handle.close();
    },
  };
}
