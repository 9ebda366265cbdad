// A server that follows its config file, for `serve` and `dev`.

import type { Api } from '../api-tools/api.js';
import type { Problem, Warn } from '../base/errors.js';
import { FileWatch, hasChangedSince } from '../base/file-watch.js';
import { saveEnvFiles } from '../config/env-file.js';
import type { ConfigOrigin, LoadedConfig } from '../config/load.js';
import { forgetOwnModules, ownModules } from '../config/own-modules.js';
import type { Config } from '../handlers/types.js';
import type { Pipeline } from '../pipeline/pipeline.js';
import type { Registry } from '../registry/registry.js';
import type { Assembly } from './assembly.js';
import type { LaunchOptions } from './launch-options.js';
import { problemsOf, refusalOf } from './refresher.js';
import { OpenAPIServer } from './server.js';

export interface LiveOptions {
  /** Reads the config, at each load. `warn` is given once there is a log. */
  read(warn?: Warn): Promise<LoadedConfig>;
  /** Opens the transport, once the config loads. After a failure it is called again, with a new server. */
  start(server: OpenAPIServer): Promise<unknown>;
  launch?: Omit<LaunchOptions, keyof ConfigOrigin>;
}

/** The version that serves. Ask for it anew after each change. */
export interface Serving {
  config: Config;
  registry: Registry;
  pipeline: Pipeline;
  apis: Api[];
}

export class LiveServer {
  /** Undefined until a load has passed, and the same from then on. */
  assembly: Assembly | undefined;
  /** Why the last load failed, each with its file and line in `place`. Empty if it passed. */
  problems: readonly Problem[] = [];
  readonly #listeners = new Set<() => void>();

  readonly #watch: FileWatch | undefined;
  #queue = Promise.resolve();
  #waiting: Promise<void> | undefined;
  #isClosed = false;
  /** A refresh of the documents that passes does not mend a config that has failed. */
  #loadProblems: Problem[] = [];

  constructor(private readonly options: LiveOptions) {
    this.#watch = options.launch?.watch ? new FileWatch(() => void this.load()) : undefined;
  }

  get current(): Serving | undefined {
    return this.assembly?.version;
  }

  /** Calls `listener` after each load, passed or failed. Returns what ends the subscription. */
  subscribe(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** As the first `load`, but rejects with the failure. */
  start(): Promise<Assembly> {
    const starting = this.#attempt();
    this.#queue = starting.then(
      () => {},
      () => {},
    );
    return starting;
  }

  /** Starts the server, or reloads it, one load at a time. A failure is in `problems` and the log, and does not reject. */
  load(): Promise<void> {
    this.#waiting ??= this.#queue.then(async () => {
      this.#waiting = undefined;
      if (this.#isClosed) return;
      await this.#attempt().catch((error: unknown) => {
        for (const problem of refusalOf(error)) this.assembly?.warn(problem);
      });
    });
    this.#queue = this.#waiting;
    return this.#waiting;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#watch?.close();
    await this.#queue;
    await this.assembly?.close();
  }

  async #attempt(): Promise<Assembly> {
    const began = Date.now();
    const restoreVariables = saveEnvFiles();
    if (this.assembly || this.#watch) forgetOwnModules();
    try {
      this.assembly = await this.#take();
      this.#loadProblems = [];
      return this.assembly;
    } catch (error) {
      restoreVariables();
      this.#loadProblems = problemsOf(error).map((one) => this.assembly?.present(one) ?? one);
      throw error;
    } finally {
      this.#follow(began);
      this.#tell([]);
    }
  }

  async #take(): Promise<Assembly> {
    const { assembly, options } = this;
    const loaded = await options.read(assembly?.warn);
    if (assembly) {
      // With no config file, only the documents can have changed.
      await assembly.reload(loaded.path ? loaded : undefined);
      return assembly;
    }
    const onRefresh = (problems: Problem[]) => this.#tell(problems);
    const server = new OpenAPIServer(loaded.config, { ...loaded, ...options.launch, onRefresh });
    await options.start(server);
    return server.assembly;
  }

  #follow(began: number): void {
    const watch = this.#watch;
    if (!watch) return;
    ownModules().forEach(watch.note);
    const files = watch.settle(this.#loadProblems.length === 0);
    const documents = this.assembly?.served.files ?? [];
    if ([...files, ...documents].some((path) => hasChangedSince(path, began))) watch.markChanged();
  }

  #tell(ofDocuments: Problem[]): void {
    this.problems = this.#loadProblems.length > 0 ? this.#loadProblems : ofDocuments;
    for (const listener of this.#listeners) listener();
  }
}
