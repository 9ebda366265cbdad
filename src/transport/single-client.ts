import { randomUUID } from 'node:crypto';
import { PassThrough, Writable } from 'node:stream';
import type { Transport } from '@modelcontextprotocol/server';
import { StdioServerTransport, serveStdio } from '@modelcontextprotocol/server/stdio';
import type { Caller } from '../access/caller.js';
import { Batch } from '../base/batch.js';
import type { Stdout } from '../base/stdout.js';
import { McpConnection } from './mcp-connection.js';
import { relayEvents } from './relay.js';
import type { Endpoint, Service } from './service.js';

const LARGEST_MESSAGE = 64 * 1024 * 1024;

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

/** Serves the process that started this one. `onHangUp` is called when that has gone. */
export async function serveStandardStreams(
  service: Service,
  caller: Caller,
  stdout: Stdout,
  onHangUp: () => void,
): Promise<Endpoint> {
  // The SDK would drop running calls at the end of its input, so it never sees that end.
  const input = process.stdin.pipe(new PassThrough(), { end: false });
  const batch = new Batch((text) => stdout.write(text));
  const output = new Writable({
    decodeStrings: false,
    write(text: string, _encoding, done) {
      batch.write(text);
      done();
    },
  }).setMaxListeners(0);
  const transport = new StdioServerTransport(input, output, { maxBufferSize: LARGEST_MESSAGE });
  const endpoint = await serveTransport(service, caller, transport);

  const { onclose } = transport;
  transport.onclose = () => {
    onclose?.();
    onHangUp();
  };
  process.stdin.once('end', onHangUp).once('error', onHangUp);
  process.stdout.on('error', onHangUp);
  return {
    async close(graceMs) {
      await endpoint.close(graceMs);
      process.stdin.off('end', onHangUp).unpipe(input).pause();
      batch.flush();
      await new Promise((flushed) => stdout.write('', flushed));
    },
  };
}
