// Opens a transport. The SDK is imported while the documents are on their way from the disk or the network.

import { setImmediate } from 'node:timers/promises';
import type { Transport } from '@modelcontextprotocol/server';
import type { Caller } from '../access/caller.js';
import { SetupError } from '../base/errors.js';
import { claimStdout, divertConsole } from '../base/log/stdout.js';
import { isLoopback } from '../base/uri.js';
import { DEFAULTS, withDefaults } from '../config/defaults.js';
import { checkExposure } from '../transport/exposure.js';
import type { HttpOptions } from '../transport/http/route.js';
import type { Peer } from '../transport/request-context.js';
import type { Endpoint, Service } from '../transport/service.js';
import { StdioTransport } from '../transport/stdio.js';
import type { LastingParts, Version } from './version.js';

const NO_PUBLIC_URL = {
  key: ['files'],
  message: "Links need the endpoint's URL as clients see it. Set transport.publicUrl.",
};

interface Loadable {
  version: Version;
  caller: Caller;
  load(callsPerMinute: number, awaitsLogin?: boolean): Promise<Service>;
}

export async function listenOverHttp(server: Loadable, lasting: LastingParts): Promise<Endpoint> {
  const options = httpOptionsOf(server);
  checkExposure(options.transport.host, server.version.config.access, server.version.warn);
  const [service, { listen }] = await Promise.all([
    server.load(DEFAULTS.callsPerMinuteOverHttp),
    setImmediate().then(() => import('../transport/http/listen.js')),
  ]);
  const { host, publicUrl } = options.transport;
  if (lasting.files && !publicUrl && !isLoopback(host)) server.version.warn(NO_PUBLIC_URL);
  const endpoint = await listen(service, await withLinks(options, lasting));
  lasting.files?.publishAt(publicUrl || String(endpoint.url));
  return endpoint;
}

export async function serveInsideApp(server: Loadable, lasting: LastingParts) {
  const options = httpOptionsOf(server);
  const { publicUrl = '' } = options.transport;
  if (server.version.config.files && !publicUrl) throw new SetupError(NO_PUBLIC_URL);
  const [service, { serveInApp }] = await Promise.all([
    server.load(DEFAULTS.callsPerMinuteOverHttp),
    setImmediate().then(() => import('../transport/http/app.js')),
  ]);
  lasting.files?.publishAt(publicUrl);
  return serveInApp(service, await withLinks(options, lasting));
}

async function withLinks(options: HttpOptions, { files, shared, log }: LastingParts) {
  if (!files) return options;
  return { ...options, links: await files.open(options, (await shared()).cluster, log) };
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
