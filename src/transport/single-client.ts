import { randomUUID } from 'node:crypto';
import type { Transport } from '@modelcontextprotocol/server';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import type { Caller } from '../access/caller.js';
import { McpConnection } from './mcp-connection.js';
import { relayEvents } from './relay.js';
import type { Endpoint, Service } from './service.js';

/** Serves the one client at the other end of any SDK transport. */
export async function serveTransport(
  service: Service,
  caller: Caller,
  transport: Transport,
): Promise<Endpoint> {
  const peer = { caller, sessionId: randomUUID() };
  const connect = ({ era }: { era: string }) => {
    const connection = new McpConnection(service, peer);
    relayEvents(service, connection, { isFiltered: era === 'modern' });
    return connection;
  };
  const onerror = (error: Error) =>
    service.log.warn({ reason: error.message.split('\n')[0] }, 'bad message');
  let handle: { close(): Promise<void> };
  // The SDK's entry for both eras works on any plain channel, but drops what HTTP adds to a message.
  if ('handleRequest' in transport || 'handlePostMessage' in transport) {
    const connection = connect({ era: 'legacy' });
    await connection.connect(transport);
    handle = connection;
  } else {
    handle = serveStdio(connect, { transport, onerror });
  }
  return {
    async close(graceMs) {
      await service.pipeline.drain(graceMs);
      await handle.close();
    },
  };
}
