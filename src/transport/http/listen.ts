import { once as nextEvent } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { codeOf, messageOf, SetupError } from '../../base/errors.js';
import type { Endpoint, Service } from '../service.js';
import { nodeListener } from './node.js';
import type { HttpOptions } from './route.js';
import { Router } from './router.js';

// Longer than load balancers keep a connection, so that it is never this side that hangs up first.
const KEEP_ALIVE_MS = 65_000;
/** Node's own limit on a request, of five minutes, would end a large upload on a slow line. */
const UPLOAD_MS = 3_600_000;
const FLUSH_MS = 1000;
const SWEEP_MS = 20;

export async function listen(service: Service, options: HttpOptions): Promise<Endpoint> {
  const { host, port, path } = options.transport;
  const router = new Router(service, options);
  const server = createServer(
    { keepAliveTimeout: KEEP_ALIVE_MS, ...(options.links && { requestTimeout: UPLOAD_MS }) },
    nodeListener(router.answer, path),
  );
  server.on('connection', router.mcp.turns.noteConnection);
  await bind(server, host, port);
  const name = { '0.0.0.0': '127.0.0.1', '::': '::1' }[host] ?? host;
  const authority = `${name.includes(':') ? `[${name}]` : name}:${(server.address() as AddressInfo).port}`;

  return {
    url: `http://${authority}${path}`,
    async close(graceMs) {
      // It goes on listening meanwhile, for probes and for the answers that running calls wait for.
      await router.close(graceMs);
      const closed = new Promise((resolve) => server.close(resolve));
      // The last answers are still on their way out.
      const sweep = setInterval(() => server.closeIdleConnections(), SWEEP_MS);
      const cutOff = setTimeout(() => server.closeAllConnections(), FLUSH_MS);
      await closed;
      clearInterval(sweep);
      clearTimeout(cutOff);
    },
  };
}

async function bind(server: Server, host: string, port: number): Promise<void> {
  try {
    await nextEvent(server.listen(port, host.replace(/^\[|\]$/g, '')), 'listening');
  } catch (error) {
    const otherPort = 'Choose another with --port or transport.port.';
    const faults: Record<string, [key: string, message: string]> = {
      EADDRINUSE: ['port', `Port ${port} is already in use on ${host}. ${otherPort}`],
      EACCES: ['port', `Port ${port} needs more rights than this process has. ${otherPort}`],
    };
    const [key, message] = faults[codeOf(error) ?? ''] ?? [
      'host',
      `Cannot listen on ${host}: ${messageOf(error)}. Use an address of this machine.`,
    ];
    throw new SetupError({ key: ['transport', key], message });
  }
}
