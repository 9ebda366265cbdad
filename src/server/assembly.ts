import { resolve } from 'node:path';
import type { Transport } from '@modelcontextprotocol/server';
import { appCaller, type Caller } from '../access/caller.js';
import { mapProblems, type Problem, SetupError } from '../base/errors.js';
import type { JsonObject } from '../base/json/json.js';
import { createLog, type Log } from '../base/log/log.js';
import type { Stdout } from '../base/log/stdout.js';
import { once } from '../base/once.js';
import { Pending } from '../base/pending.js';
import type { Secrets } from '../base/secrets/secrets.js';
import { Cache } from '../cache/cache.js';
import { type Cluster, joinCluster } from '../cluster/cluster.js';
import { EventBus } from '../cluster/event-bus.js';
import { secretsOf } from '../config/config-secrets.js';
import { DEFAULTS } from '../config/defaults.js';
import type { ConfigOrigin } from '../config/load.js';
import type { Config, Registrar } from '../handlers/types.js';
import { RequestStates } from '../pipeline/request-states.js';
import type { Registry } from '../registry/registry.js';
import { checkExposure } from '../transport/exposure.js';
import type { Endpoint, Service } from '../transport/service.js';
import type { Exchange } from '../upstream/exchanges.js';
import { reportExchanges } from '../upstream/exchanges.js';
import { callDirectly } from './direct-call.js';
import type { LaunchOptions } from './launch-options.js';
import {
  channelOf,
  httpOptionsOf,
  listenOverHttp,
  serveInsideApp,
  serveOverChannel,
} from './open-endpoint.js';
import { ProgramRegistrations } from './program-registrations.js';
import { withRunningValues } from './restart-keys.js';
import type { ServedApis } from './served-apis.js';
import { Succession } from './succession.js';
import type { LastingParts, LoadOptions, Version } from './version.js';
import { warmUp } from './warm-up.js';

/** The warm-up starts after the first tool list, or after this long if no client asks for one. */
const UNLISTED_MS = 500;
const GRACE_MS = 30_000;
// A host that has closed stdin is waiting for the exit, and soon kills the process.
const HANG_UP_GRACE_MS = 3000;

/** The parts of a server that outlive a reload, started and stopped in order. */
export class Assembly {
  readonly events = new EventBus();
  readonly cache: Cache | undefined;
  readonly secrets: Secrets;
  readonly log: Log;
  readonly registrations: ProgramRegistrations;
  readonly #versions: Succession;
  readonly #lasting: LastingParts;
  readonly #reloads = new Pending();
  readonly #directCalls = new Pending();
  readonly #loadForCalls = once(() => this.load());
  #loadOptions: LoadOptions = { callsPerMinute: 0, awaitsLogin: false };
  #isOnChannel = false;
  #caller: Caller | undefined;
  #cluster: Cluster | undefined;
  #stdout: Pick<Stdout, 'release'> | undefined;
  #endpoint: Endpoint | undefined;
  #starting: Promise<Endpoint> | undefined;
  #closing: Promise<void> | undefined;
  #firstWarmUp: Promise<void> | undefined;
  #markClosed = () => {};
  readonly closed = new Promise<void>((resolve) => {
    this.#markClosed = resolve;
  });
  #markWarm = () => {};
  /** Resolves when the first warm-up has filled the cache. */
  readonly warmedUp = new Promise<void>((resolve) => {
    this.#markWarm = resolve;
  });

  constructor(
    config: Config,
    private readonly launch: LaunchOptions,
    server: Registrar,
  ) {
    const { level, file } = config.log ?? {};
    const secrets = secretsOf(config, launch.secrets);
    const log = createLog({ level, file: file && resolve(launch.directory, file) }, secrets);
    const cache =
      config.cache === false ? undefined : new Cache((bytes) => secrets.occurInBytes(bytes));
    this.secrets = secrets;
    this.log = log;
    this.cache = cache;
    this.registrations = new ProgramRegistrations(server, () => this.version.custom);
    const lasting: LastingParts = {
      server,
      launch,
      events: this.events,
      secrets,
      log,
      cache,
      packages: this.registrations.packages,
      reporter: reportExchanges((exchange) => {
        log.debug(logLineOf(exchange), 'exchange');
        launch.onExchange?.(exchange);
      }, secrets),
      shared: once(() => this.#joinCluster()),
      openFiles: once(async () => {
        if (this.#isOnChannel) return;
        const { Files } = await import('../files/files.js');
        lasting.files = new Files(config, launch.directory);
      }),
      isServing: (version) => version === this.#versions?.current,
      onDocumentsChange: () => {
        log.info({}, 'Reloaded the documents');
        void this.#warmUp();
      },
    };
    this.#lasting = lasting;
    this.#versions = new Succession(config, lasting, this.registrations);
  }

  /** The version that serves. Ask anew after a reload. */
  get version(): Version {
    return this.#versions.current;
  }

  get registry(): Registry {
    return this.version.registry;
  }

  get served(): ServedApis {
    return this.version.served;
  }

  /** The caller on stdio and on the command line. A test may set another. */
  get caller(): Caller {
    return this.#caller ?? this.version.caller;
  }

  set caller(caller: Caller) {
    this.#caller = caller;
  }

  get url(): string | undefined {
    return this.#endpoint?.url;
  }

  /** The redirect URI to register at each provider. Set with `access.login`. */
  get callbackUrl(): string | undefined {
    return this.version.connector?.callbackUrl;
  }

  readonly present = (problem: Problem): Problem => this.version.present(problem);
  readonly warn = (problem: Problem): void => this.version.warn(problem);

  /** Loads the APIs and the modules, and opens no transport. */
  async load(callsPerMinute = 0, awaitsLogin = this.launch.awaitsLogin ?? false): Promise<Service> {
    this.#loadOptions = { callsPerMinute, awaitsLogin };
    await this.version.load(this.#loadOptions);
    return this.#versions.serviceFor((rehearse) => this.#warmUpOnce(rehearse));
  }

  /** Only the server's own user may name files of this machine. */
  async callTool(name: string, args: JsonObject, user: unknown, signal: AbortSignal) {
    if (this.#closing) throw new Error('The server has been closed. Make a new one.');
    const isLocal = user === undefined;
    const from = { caller: isLocal ? this.caller : appCaller(user), isLocal, signal };
    const call = async () => {
      await (this.#starting ?? this.#loadForCalls());
      return callDirectly(this.version.pipeline, name, args, from);
    };
    return this.#directCalls.add(call());
  }

  /**
   * Serves a newly read config in place of the old one, or rejects and changes nothing. One call at a time.
   * With no config, only the documents are loaded again, and a failure is in the log.
   */
  async reload(edited?: ConfigOrigin & { config: Config }): Promise<void> {
    if (!edited) return this.version.documents.refresh('signal').catch(() => {});
    if (this.#closing) return;
    const running = this.version.config;
    const warn = (problem: Problem) => this.warn(edited.locate(problem));
    try {
      secretsOf(edited.config, edited.secrets, this.secrets);
      const config = withRunningValues(edited.config, running, warn);
      if (this.url) checkExposure(httpOptionsOf(this).transport.host, config.access, warn);
      // A half-written file must not open the server to everyone.
      if (this.url && running.access && !config.access) {
        throw new SetupError({ key: ['access'], message: 'To serve with no sign-in, restart.' });
      }
      await this.#reloads.add(this.#versions.replace(config, edited, this.#loadOptions));
      this.log.level = config.log?.level ?? 'info';
    } catch (error) {
      throw mapProblems(error, edited.locate);
    }
    this.log.info({ tools: this.registry.listedTools(this.caller).length }, 'Reloaded');
    void this.#warmUp();
  }

  async start(given?: Transport): Promise<void> {
    await this.#start(async () => {
      if (!given && this.version.config.transport?.type === 'http')
        return listenOverHttp(this, this.#lasting);
      this.#isOnChannel = true;
      const { channel, stdout } = channelOf(given, () => void this.close(HANG_UP_GRACE_MS));
      this.#stdout = stdout;
      return serveOverChannel(this, channel);
    });
  }

  /** In place of `start`, for the user's own HTTP server. */
  readonly serveInApp = once(() => this.#start(() => serveInsideApp(this, this.#lasting)));

  async #start<Opened extends Endpoint>(open: () => Promise<Opened>): Promise<Opened> {
    if (this.#starting || this.#closing) {
      throw new Error('The server has been started or closed. Make a new one.');
    }
    const starting = open().then((endpoint) => {
      this.#endpoint = endpoint;
      this.version.keepFresh();
      setTimeout(() => this.#warmUpOnce(), UNLISTED_MS).unref();
      return endpoint;
    });
    this.#starting = starting;
    try {
      return await starting;
    } catch (error) {
      await this.close();
      throw mapProblems(error, this.launch.locate);
    }
  }

  close(graceMs = GRACE_MS): Promise<void> {
    this.#closing ??= (async () => {
      await Promise.allSettled([this.#starting, this.#reloads.settled()]);
      await Promise.all([this.#endpoint?.close(graceMs), this.#directCalls.drain(graceMs)]);
      await this.#versions.close();
      this.#lasting.files?.close();
      this.cache?.close();
      this.#cluster?.close();
      this.log.flush();
      this.#stdout?.release();
      this.#markClosed();
    })();
    return this.#closing;
  }

  async #joinCluster() {
    const { config, limits } = this.version;
    const { redisUrl, secret } = config.cluster ?? {};
    const cluster = await joinCluster(
      redisUrl,
      config.name ?? DEFAULTS.name,
      this.events,
      this.log,
    );
    this.#cluster = cluster;
    const states = new RequestStates({ secret, cluster, requestBytes: limits.requestBytes });
    return { cluster, states };
  }

  #warmUpOnce(rehearse?: () => void): void {
    this.#firstWarmUp ??= this.#warmUp(rehearse).then(this.#markWarm);
  }

  #warmUp(rehearse?: () => void): Promise<void> {
    const { version, cache } = this;
    return warmUp({
      registry: version.registry,
      pipeline: version.pipeline,
      cache,
      apis: version.apis,
      rehearse,
      isBusy: () => version.pipeline.running.isBusy,
      isClosed: () => this.#closing !== undefined || version !== this.version,
    });
  }
}

function logLineOf({ request, response, error, durationMs, traceId }: Exchange) {
  const { method, url } = request;
  return { method, url, status: response?.status, error, durationMs, traceId };
}
