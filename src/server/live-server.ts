// A server that follows its config file, for `serve` and `dev`.

import type { Api } from '../api-tools/api.js';
import type { Problem } from '../base/errors.js';
import { messageOf, SetupError } from '../base/errors.js';
import type { ConfigOrigin, LoadedConfig } from '../config/load.js';
import type { Config } from '../handlers/types.js';
import type { Pipeline } from '../pipeline/pipeline.js';
import type { Registry } from '../registry/registry.js';
import type { Assembly, LaunchOptions } from './assembly.js';
import { OpenAPIServer } from './server.js';

export interface LiveOptions {
  /** Reads the config, at each load. */
  read(): Promise<LoadedConfig>;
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

  constructor(private readonly options: LiveOptions) {}

  get current(): Serving | undefined {
    return this.assembly?.serving;
  }

  /** Calls `listener` after each load, passed or failed. Returns what ends the subscription. */
  subscribe(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Starts the server, or reloads it. A failure is in `problems`, and does not reject. */
  async load(): Promise<void> {
    try {
      if (this.assembly) await this.assembly.reload();
      else {
        const loaded = await this.options.read();
        const server = new OpenAPIServer(loaded.config, { ...loaded, ...this.options.launch });
        await this.options.start(server);
        this.assembly = server.assembly;
      }
      this.problems = [];
    } catch (error) {
      this.problems =
        error instanceof SetupError ? error.problems : [{ message: messageOf(error) }];
    }
    for (const listener of this.#listeners) listener();
  }

  async close(): Promise<void> {
    await this.assembly?.close();
  }
}
