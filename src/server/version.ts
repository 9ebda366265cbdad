import type { Caller } from '../access/caller.js';
import { localCaller } from '../access/caller.js';
import type { Api } from '../api-tools/api.js';
import { isOperationTool } from '../api-tools/derived-tool.js';
import type { Problem, Warn } from '../base/errors.js';
import { allOrProblems, formatProblem, mapProblems } from '../base/errors.js';
import { noteFile } from '../base/file-watch.js';
import type { Log } from '../base/log/log.js';
import { once } from '../base/once.js';
import type { Secrets } from '../base/secrets/secrets.js';
import type { Cache } from '../cache/cache.js';
import type { Cluster } from '../cluster/cluster.js';
import type { EventBus } from '../cluster/event-bus.js';
import { Scripts } from '../code-mode/scripts.js';
import type { Limits } from '../config/defaults.js';
import { DEFAULTS, limitsOf } from '../config/defaults.js';
import type { ConfigOrigin } from '../config/load.js';
import type { Connector } from '../connector/connector.js';
import type { Files } from '../files/files.js';
import { CustomPrimitives } from '../handlers/custom-primitives.js';
import type { Config, HandlerPackage, Registrar } from '../handlers/types.js';
import { MOCK, MOCK_NOTE } from '../mock/mock.js';
import { Pipeline } from '../pipeline/pipeline.js';
import type { RequestStates } from '../pipeline/request-states.js';
import { Registry } from '../registry/registry.js';
import { forGemini } from '../schema/gemini.js';
import type { Interceptor } from '../upstream/wire.js';
import type { LaunchOptions } from './launch-options.js';
import { Refresher } from './refresher.js';
import { ServedApis } from './served-apis.js';

/** The parts that outlive a reload. */
export interface LastingParts {
  server: Registrar;
  launch: LaunchOptions;
  events: EventBus;
  secrets: Secrets;
  log: Log;
  cache: Cache | undefined;
  /** Reports each exchange to the log and to `launch.onExchange`. */
  reporter: Interceptor;
  /** The packages that a program has registered. They are set up and closed once. */
  packages: Set<HandlerPackage>;
  shared(): Promise<{ cluster: Cluster; states: RequestStates }>;
  /** Set by `openFiles`, except on stdio. */
  files?: Files;
  openFiles(): Promise<void>;
  isServing(version: Version): boolean;
  onDocumentsChange(): void;
}

/** All that is made from one reading of the config and its modules. A reload makes a new version. */
export class Version {
  readonly limits: Limits;
  readonly caller: Caller;
  readonly registry: Registry;
  readonly served: ServedApis;
  readonly custom: CustomPrimitives;
  readonly documents: Refresher;
  readonly present: (problem: Problem) => Problem;
  readonly warn: Warn;
  connector: Connector | undefined;
  /** Set by `load`. */
  pipeline!: Pipeline;
  readonly #scripts: Scripts;
  readonly #handlers: Refresher;
  #awaitsLogin = false;

  constructor(
    readonly config: Config,
    origin: ConfigOrigin,
    private readonly lasting: LastingParts,
    previous?: Version,
  ) {
    const { launch, events, secrets, log, cache } = lasting;
    const { directory, path: configPath, emptyVariables } = origin;
    const { present, warn } = reportersOf(origin, lasting);
    const limits = limitsOf(config.limits);
    const registry = new Registry(
      {
        // Clients hear nothing of a version that may yet be refused.
        publish: (event) => void (lasting.isServing(this) && events.publish(event)),
        subscribe: (listener) => events.subscribe(listener),
      },
      config.schemaProfile === 'gemini' ? forGemini : undefined,
    );
    const scripts = new Scripts(registry, limits);
    const isReported = launch.onExchange || /debug|trace/.test(config.log?.level ?? '');
    const interceptors = [
      ...(config.mock ? [MOCK] : []),
      ...(launch.interceptors ?? []),
      ...(isReported ? [lasting.reporter] : []),
    ];
    const common = { directory, interceptors, limits, secrets, warn };
    this.present = present;
    this.warn = warn;
    this.limits = limits;
    this.registry = registry;
    this.#scripts = scripts;
    this.caller = localCaller(config.access);
    this.served = new ServedApis(
      {
        config,
        environment: { ...common, configPath, emptyVariables, cache, files: storeOf(lasting) },
        uploadTool: (operations) => lasting.files?.toolFor(operations),
        registry,
        scripts,
        start: previous
          ? {}
          : { onDownload: launch.onDownload, checksDocument: launch.checksDocument },
        awaitsLogin: () => this.#awaitsLogin,
        onLogin: () => this.documents.refresh('login'),
      },
      previous?.served,
    );
    this.custom = new CustomPrimitives(
      {
        ...common,
        // A tool that a handler registers belongs to the handler's version, and goes with it.
        server: Object.create(lasting.server, { registrations: { get: () => this.custom } }),
        registry,
        scripts,
        isReadOnly: origin.isReadOnly ?? false,
        serverName: config.name ?? DEFAULTS.name,
        log,
        logsToClient: config.log?.toClient ?? false,
        hasAccess: config.access !== undefined,
      },
      config.handlers,
      lasting.packages,
    );
    const refreshing = {
      registry,
      warn,
      onRefresh: (problems: Problem[]) => launch.onRefresh?.(problems.map(present)),
      onChange: async () => {
        lasting.onDocumentsChange();
        await this.pipeline?.running.settled();
      },
    };
    this.documents = new Refresher(this.served, refreshing);
    this.#handlers = new Refresher(this.custom, refreshing);
    this.#addExtras();
  }

  get apis(): Api[] {
    return this.served.apis;
  }

  get instructions(): string | undefined {
    const { mock, instructions } = this.config;
    const text = mock ? `${MOCK_NOTE}\n\n${instructions ?? ''}`.trim() : instructions;
    return text && this.lasting.secrets.redactData(text);
  }

  /** Loads the APIs and the modules. */
  async load({ callsPerMinute, awaitsLogin }: LoadOptions): Promise<void> {
    const { config, registry } = this;
    const { log, secrets } = this.lasting;
    this.#awaitsLogin = awaitsLogin;
    const { cluster, states } = await this.#loadOnce();
    const uses = config.limits?.callsPerMinute ?? callsPerMinute;
    this.pipeline = new Pipeline({
      registry,
      log,
      secrets,
      confirm: config.confirm ?? 'never',
      onCall: this.lasting.launch.onCall,
      resultNote: config.mock ? MOCK_NOTE : undefined,
      resultChars: this.limits.resultChars,
      rate: uses > 0 ? cluster.quota({ name: 'calls', uses, seconds: 60 }) : undefined,
      states,
    });
  }

  /** Starts the timers and watches of the documents. */
  keepFresh(): void {
    this.documents.keepFresh(this.lasting.launch.watch ?? false);
    this.served.watchLogins();
  }

  async close(): Promise<void> {
    // A package's `close` may still call an API.
    await this.#handlers.close();
    await this.documents.close();
    await this.#scripts.close();
    await this.connector?.close();
  }

  /** Runs once, since a program may call a tool before it starts the server. */
  readonly #loadOnce = once(async () => {
    const { config, registry, lasting } = this;
    const { secrets, log } = lasting;
    try {
      if (config.files) await lasting.openFiles();
      await allOrProblems([this.documents.refresh('start'), this.#handlers.refresh('start')]);
      registry.checkCalls();
      const shared = await lasting.shared();
      if (!config.access?.login) return shared;
      const { openConnector } = await import('../connector/connector.js');
      this.connector = await openConnector(config.access.login, {
        name: config.name ?? DEFAULTS.name,
        config,
        apis: () => this.apis,
        registry,
        cluster: shared.cluster,
        secrets,
        log,
      });
      return shared;
    } catch (error) {
      // A version that did not get to serve must not become the last good copy.
      lasting.cache?.dropUnwritten();
      // The mend may come in a document, which no refresher follows yet.
      this.served.files.forEach(noteFile);
      throw mapProblems(error, this.present);
    }
  });

  #addExtras(): void {
    const { extraTools = [], extraResources: resources, extraPrompts: prompts } = this.config;
    // The APIs are the source of the tools with `operation`.
    const own = extraTools.flatMap((tool, index) => (isOperationTool(tool) ? [] : { tool, index }));
    const tools = own.map(({ tool }) => tool);
    const keys = { tools: 'extraTools', resources: 'extraResources', prompts: 'extraPrompts' };
    this.custom.add({ tools, resources, prompts }, (kind, index) => ({
      key: [keys[kind], (kind === 'tools' && own[index]?.index) || index],
    }));
  }
}

/** The defaults that depend on the transport. */
export interface LoadOptions {
  callsPerMinute: number;
  awaitsLogin: boolean;
}

/** Made outside the class, as the reporters are. */
function storeOf(lasting: LastingParts) {
  return () => lasting.files?.store;
}

/** Made outside the class, so that a connection that outlives its version does not keep the version in memory. */
function reportersOf({ locate }: ConfigOrigin, { secrets, log, launch }: LastingParts) {
  /** A problem as it is shown: with its file and line, and with no secret. */
  const present = (problem: Problem) =>
    locate({ ...problem, message: secrets.redact(problem.message) });
  const warn = (problem: Problem): void => {
    if (launch.onWarning) launch.onWarning(present(problem));
    else log.warn(formatProblem(present(problem)));
  };
  return { present, warn };
}
