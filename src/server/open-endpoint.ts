// Opens a transport. The SDK is imported while the documents are on their way from the disk or the network.

import { setImmediate } from 'node:timers/promises';
import type { Transport } from '@modelcontextprotocol/server';
import type { Caller } from '../access/caller.js';
import { claimStdout, divertConsole } from '../base/log/stdout.js';
import { DEFAULTS, withDefaults } from '../config/defaults.js';
import { checkExposure } from '../transport/exposure.js';
import type { HttpOptions } from '../transport/http/route.js';
import type { Peer } from '../transport/request-context.js';
import type { Endpoint, Service } from '../transport/service.js';
import { StdioTransport } from '../transport/stdio.js';
import type { Version } from './version.js';

interface Loadable {
  version: Version;
  caller: Caller;
  load(callsPerMinute: number, awaitsLogin?: boolean): Promise<Service>;
}

export async function listenOverHttp(server: Loadable): Promise<Endpoint> {
  const options = httpOptionsOf(server);
  checkExposure(options.transport.host, server.version.config.access, server.version.warn);
  const [service, { listen }] = await Promise.all([
    server.load(DEFAULTS.callsPerMinuteOverHttp),
    setImmediate().then(() => import('../transport/http/listen.js')),
  ]);
  return listen(service, options);
}

export async function serveInsideApp(server: Loadable) {
  const [service, { serveInApp }] = await Promise.all([
    server.load(DEFAULTS.callsPerMinuteOverHttp),
    setImmediate().then(() => import('../transport/http/app.js')),
  ]);
  return serveInApp(service, httpOptionsOf(server));
}

export async function serveOverChannel(server: Loadable, channel: Transport): Promise<Endpoint> {
  const local = localityOf(channel);
  const [service, { serveTransport }] = await Promise.all([
    server.load(0, local === 'stdio'),
    setImmediate().then(() => import('../transport/single-client.js')),
  ]);
  return serveTransport(service, () => server.caller, channel, local);
}

/** Guards standard output before any module is imported, as a module may print while it loads. */
export function channelOf(given: Transport | undefined, onHangUp: () => void) {
  if (given) return { channel: given, stdout: usesStdout(given) ? divertConsole() : undefined };
  const stdout = claimStdout();
  return { channel: new StdioTransport(stdout, onHangUp), stdout };
}

export function httpOptionsOf({ version: { config, limits } }: Loadable): HttpOptions {
  return { transport: withDefaults(DEFAULTS.transport, config.transport), limits };
}

function usesStdout(transport: Transport): boolean {
  return transport instanceof StdioTransport || Object.values(transport).includes(process.stdout);
}

/** Only stdio and the in-memory transport are known to stay on this machine. */
function localityOf(transport: Transport): Peer['local'] {
  if (usesStdout(transport)) return 'stdio';
  return transport.constructor.name === 'InMemoryTransport' ? 'memory' : undefined;
}
