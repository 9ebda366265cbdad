import { resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { Transport } from '@modelcontextprotocol/server';
import { appCaller, type Caller, localCaller } from '../access/caller.js';
import { isOperationTool } from '../api-tools/derived-tool.js';
import {
  allOrProblems,
  formatProblem,
  mapProblems,
  type Problem,
  type Warn,
} from '../base/errors.js';
import type { JsonObject } from '../base/json/json.js';
import { createLog, type Log } from '../base/log/log.js';
import { claimStdout, divertConsole, type Stdout } from '../base/log/stdout.js';
import { once } from '../base/once.js';
import { Pending } from '../base/pending.js';
import type { Secrets } from '../base/secrets/secrets.js';
import { VERSION } from '../base/version.js';
import { Cache } from '../cache/cache.js';
import { type Cluster, joinCluster } from '../cluster/cluster.js';
import { EventBus } from '../cluster/event-bus.js';
import { Scripts } from '../code-mode/scripts.js';
import { secretsOf } from '../config/config-secrets.js';
import { DEFAULTS, type Limits, limitsOf, withDefaults } from '../config/defaults.js';
import type { ConfigOrigin } from '../config/load.js';
import type { Connector } from '../connector/connector.js';
import { CustomPrimitives } from '../handlers/custom-primitives.js';
import type { Config, Registrar } from '../handlers/types.js';
import { MOCK, MOCK_NOTE } from '../mock/mock.js';
import { Pipeline } from '../pipeline/pipeline.js';
import { RequestStates } from '../pipeline/request-states.js';
import { Registry } from '../registry/registry.js';
import { forGemini } from '../schema/gemini.js';
import { checkExposure } from '../transport/exposure.js';
import type { HttpOptions } from '../transport/http/route.js';
import type { Peer } from '../transport/request-context.js';
import type { Endpoint, Service } from '../transport/service.js';
import { StdioTransport } from '../transport/stdio.js';
import type { Exchange } from '../upstream/exchanges.js';
import { reportExchanges } from '../upstream/exchanges.js';
import type { Interceptor } from '../upstream/wire.js';
import { callDirectly } from './direct-call.js';
import { Refresher } from './refresher.js';
import { ServedApis } from './served-apis.js';
import { warmUp } from './warm-up.js';

/** Where the config came from, and the command line's options. */
export interface LaunchOptions extends ConfigOrigin {
  /** Takes warnings in place of the log. */
  onWarning?: Warn;
  onDownload?: (bytes: number) => void;
  /** Takes each document as it is now, and never its last good copy. */
  checksDocument?: boolean;
  /** A document that is only given to someone who has logged in does not stop the start. */
  awaitsLogin?: boolean;
  /** Reloads when a document on disk changes. */
  watch?: boolean;
  interceptors?: readonly Interceptor[];
  /** Is told of each HTTP exchange, with no secret in it. */
  onExchange?: (exchange: Exchange) => void;
}

/** The warm-up starts after the first tool list, or after this long if no client asks for one. */
const UNLISTED_MS = 500;
const GRACE_MS = 30_000;
// A host that has closed stdin is waiting for the exit, and soon kills the process.
const HANG_UP_GRACE_MS = 3000;

/** The parts of a server, put together, started and stopped in order. */
export class Assembly {
  readonly events = new EventBus();
  readonly registry: Registry;
  readonly cache: Cache | undefined;
  readonly custom: CustomPrimitives;
  readonly secrets: Secrets;
  readonly log: Log;
  /** The caller on stdio and on the command line. A test may set another. */
  caller: Caller;
  readonly #name: string;
  readonly #limits: Limits;
  readonly #scripts: Scripts;
  readonly served: ServedApis;
  readonly #refreshers: Refresher[];
  readonly #directCalls = new Pending();
  readonly #loadForCalls = once(() => this.load());
  #awaitsLogin = false;
  #pipeline: Pipeline | undefined;
  #cluster: Cluster | undefined;
  #connector: Connector | undefined;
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
    private readonly config: Config,
    private readonly launch: LaunchOptions,
    server: Registrar,
  ) {
    const { directory } = launch;
    const { level, file, toClient = false } = config.log ?? {};
    this.#name = config.name ?? DEFAULTS.name;
    this.#limits = limitsOf(config.limits);
    this.caller = localCaller(config.access);
    this.secrets = secretsOf(config, launch.secrets);
    this.log = createLog({ level, file: file && resolve(directory, file) }, this.secrets);
    this.registry = new Registry(
      this.events,
      config.schemaProfile === 'gemini' ? forGemini : undefined,
    );
    this.cache =
      config.cache === false ? undefined : new Cache((bytes) => this.secrets.occurInBytes(bytes));
    const { secrets, warn, cache } = this;
    const interceptors = [...(config.mock ? [MOCK] : []), ...(launch.interceptors ?? [])];
    if (launch.onExchange) interceptors.push(reportExchanges(launch.onExchange, secrets));
    this.#scripts = new Scripts(this.registry, this.#limits);
    this.served = new ServedApis({
      config,
      environment: {
        directory,
        configPath: launch.path,
        emptyVariables: launch.emptyVariables,
        interceptors,
        limits: this.#limits,
        secrets,
        warn,
        cache,
      },
      registry: this.registry,
      scripts: this.#scripts,
      start: { onDownload: launch.onDownload, checksDocument: launch.checksDocument },
      awaitsLogin: () => this.#awaitsLogin,
      onLogin: () => apis.refresh('login'),
    });
    this.custom = new CustomPrimitives(
      {
        server,
        registry: this.registry,
        scripts: this.#scripts,
        isReadOnly: launch.isReadOnly ?? false,
        serverName: this.#name,
        interceptors,
        directory,
        limits: this.#limits,
        secrets: this.secrets,
        log: this.log,
        logsToClient: toClient,
        hasAccess: config.access !== undefined,
        warn: this.warn,
      },
      config.handlers,
    );
    const refreshing = { registry: this.registry, warn, onChange: () => this.#afterChange() };
    const apis: Refresher = new Refresher(this.served, refreshing);
    this.#refreshers = [apis, new Refresher(this.custom, refreshing)];
    // The APIs are the source of the tools with `operation`.
    const own = (config.extraTools ?? []).flatMap((tool, index) =>
      isOperationTool(tool) ? [] : { tool, index },
    );
    const tools = own.map(({ tool }) => tool);
    const { extraResources: resources, extraPrompts: prompts } = config;
    const keys = { tools: 'extraTools', resources: 'extraResources', prompts: 'extraPrompts' };
    this.custom.add({ tools, resources, prompts }, (kind, index) => ({
      key: [keys[kind], (kind === 'tools' && own[index]?.index) || index],
    }));
  }

  get serving() {
    const { config, registry, served } = this;
    return this.#pipeline && { config, registry, pipeline: this.#pipeline, apis: served.apis };
  }

  get url(): string | undefined {
    return this.#endpoint?.url;
  }

  /** A problem as it is shown: with its file and line, and with no secret. */
  readonly present = (problem: Problem): Problem =>
    this.launch.locate({ ...problem, message: this.secrets.redact(problem.message) });

  readonly warn = (problem: Problem): void => {
    const located = this.present(problem);
    if (this.launch.onWarning) this.launch.onWarning(located);
    else this.log.warn(formatProblem(located));
  };

  /** Runs once, since a program may call a tool before it starts the server. */
  readonly #loadParts = once(async () => {
    const { config, events, log } = this;
    await allOrProblems(this.#refreshers.map((one) => one.refresh('start')))
      .then(() => this.registry.checkCalls())
      .catch((error: unknown) => {
        // A version that did not get to serve must not become the last good copy.
        this.cache?.dropUnwritten();
        throw mapProblems(error, this.present);
      });
    const cluster = await joinCluster(config.cluster?.redisUrl, this.#name, events, log);
    this.#cluster = cluster;
    return { cluster, authorizationServer: await this.#openConnector(cluster) };
  });

  /** Loads the APIs and the modules, and opens no transport. */
  async load(defaultCallsPerMinute = 0, awaitsLogin = this.launch.awaitsLogin): Promise<Service> {
    const { config, registry, events, log, secrets } = this;
    this.#awaitsLogin = awaitsLogin ?? false;
    const { cluster, authorizationServer } = await this.#loadParts();
    const uses = config.limits?.callsPerMinute ?? defaultCallsPerMinute;
    const pipeline = new Pipeline({
      registry,
      log,
      secrets,
      confirm: config.confirm ?? 'never',
      resultNote: config.mock ? MOCK_NOTE : undefined,
      resultChars: this.#limits.resultChars,
      rate: uses > 0 ? cluster.quota({ name: 'calls', uses, seconds: 60 }) : undefined,
      states: new RequestStates({
        secret: config.cluster?.secret,
        cluster,
        requestBytes: this.#limits.requestBytes,
      }),
    });
    this.#pipeline = pipeline;
    const { version = VERSION } = config;
    const instructions = config.mock
      ? `${MOCK_NOTE}\n\n${config.instructions ?? ''}`.trim()
      : config.instructions;
    const logsToClient = config.log?.toClient ?? false;
    return {
      name: this.#name,
      version,
      instructions: instructions && secrets.redactData(instructions),
      logsToClient,
      registry,
      pipeline,
      events,
      log,
      authorizationServer,
      onListed: (rehearse) => this.#warmUpOnce(rehearse),
    };
  }

  /** Only the server's own user may name files of this machine. */
  async callTool(name: string, args: JsonObject, user: unknown, signal: AbortSignal) {
    if (this.#closing) throw new Error('The server has been closed. Make a new one.');
    const isLocal = user === undefined;
    const from = { caller: isLocal ? this.caller : appCaller(user), isLocal, signal };
    const call = async () => {
      await (this.#starting ?? this.#loadForCalls());
      return callDirectly(this.#pipeline as Pipeline, name, args, from);
    };
    return this.#directCalls.add(call());
  }

  /** Loads each source again. A source that fails keeps its old version. */
  readonly reload = async (): Promise<void> => {
    await Promise.allSettled(this.#refreshers.map((one) => one.refresh('signal')));
  };

  async #openConnector(cluster: Cluster) {
    const { config, served, registry, secrets, log } = this;
    if (!config.access?.login) return undefined;
    const { openConnector } = await import('../connector/connector.js');
    const parts = {
      name: this.#name,
      config,
      apis: () => served.apis,
      registry,
      cluster,
      secrets,
      log,
    };
    this.#connector = await openConnector(config.access.login, parts).catch((error: unknown) => {
      throw mapProblems(error, this.present);
    });
    return this.#connector;
  }

  /** The redirect URI to register at each provider. Set with `access.login`. */
  get callbackUrl(): string | undefined {
    return this.#connector?.callbackUrl;
  }

  async start(transport?: Transport): Promise<void> {
    await this.#start(() => this.#open(transport));
  }

  /** In place of `start`, for the user's own HTTP server. */
  readonly serveInApp = once(() =>
    this.#start(async () => {
      const [service, { serveInApp }] = await Promise.all([
        this.load(DEFAULTS.callsPerMinuteOverHttp),
        afterReadsBegin(() => import('../transport/http/app.js')),
      ]);
      return serveInApp(service, this.#httpOptions);
    }),
  );

  get #httpOptions(): HttpOptions {
    const transport = withDefaults(DEFAULTS.transport, this.config.transport);
    return { transport, access: this.config.access, limits: this.#limits };
  }

  async #start<Opened extends Endpoint>(open: () => Promise<Opened>): Promise<Opened> {
    if (this.#starting || this.#closing) {
      throw new Error('The server has been started or closed. Make a new one.');
    }
    const starting = open().then((endpoint) => {
      this.#endpoint = endpoint;
      for (const one of this.#refreshers) one.keepFresh(this.launch.watch ?? false);
      this.served.watchLogins();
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
      await Promise.allSettled([this.#starting]);
      await Promise.all([this.#endpoint?.close(graceMs), this.#directCalls.drain(graceMs)]);
      // A package's `close` may still call an API.
      for (const one of this.#refreshers.toReversed()) await one.close();
      await this.#scripts.close();
      await this.#connector?.close();
      this.cache?.close();
      this.#cluster?.close();
      this.log.flush();
      this.#stdout?.release();
      this.#markClosed();
    })();
    return this.#closing;
  }

  async #open(given: Transport | undefined): Promise<Endpoint> {
    const { transport, access } = this.#httpOptions;
    if (!given && transport.type === 'http') {
      checkExposure(transport.host, access, this.warn);
      const [service, { listen }] = await Promise.all([
        this.load(DEFAULTS.callsPerMinuteOverHttp),
        afterReadsBegin(() => import('../transport/http/listen.js')),
      ]);
      return listen(service, this.#httpOptions);
    }
    const channel = this.#channel(given);
    const local = localityOf(given);
    const [service, { serveTransport }] = await Promise.all([
      this.load(0, local === 'stdio'),
      afterReadsBegin(() => import('../transport/single-client.js')),
    ]);
    return serveTransport(service, () => this.caller, channel, local);
  }

  /** Guards standard output before any module is imported, as one may print while it loads. */
  #channel(given: Transport | undefined): Transport {
    if (given) {
      if (usesStdout(given)) this.#stdout = divertConsole();
      return given;
    }
    const stdout = claimStdout();
    this.#stdout = stdout;
    return new StdioTransport(stdout, () => void this.close(HANG_UP_GRACE_MS));
  }

  #warmUpOnce(rehearse?: () => void): void {
    this.#firstWarmUp ??= this.#warmUp(rehearse).then(this.#markWarm);
  }

  #warmUp(rehearse?: () => void): Promise<void> {
    const { registry, cache, served } = this;
    const isBusy = () => this.#pipeline?.running.isBusy ?? false;
    return warmUp({
      registry,
      cache,
      apis: served.apis,
      rehearse,
      isBusy,
      isClosed: () => this.#closing !== undefined,
    });
  }

  async #afterChange(): Promise<void> {
    this.log.info({}, 'Reloaded the documents');
    void this.#warmUp();
    await this.#pipeline?.running.settled();
  }
}

/** The SDK is imported while the documents are on their way from the disk or the network. */
function afterReadsBegin<T>(load: () => Promise<T>): Promise<T> {
  return setImmediate().then(load);
}

function usesStdout(transport: Transport): boolean {
  return Object.values(transport).includes(process.stdout);
}

/** Only stdio and the in-memory transport are known to stay on this machine. */
function localityOf(transport: Transport | undefined): Peer['local'] {
  if (!transport || usesStdout(transport)) return 'stdio';
  return transport.constructor.name === 'InMemoryTransport' ? 'memory' : undefined;
}
