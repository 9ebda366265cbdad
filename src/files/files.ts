// The `files` key. Nothing of this folder is loaded without it.

import { accessSync, constants, mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import type { OperationTool } from '../api-tools/operation-tool.js';
import { SetupError } from '../base/errors.js';
import type { Log } from '../base/log/log.js';
import { diskFaultOf } from '../base/part-file.js';
import type { Cluster } from '../cluster/cluster.js';
import type { Settings } from '../config/config.generated.js';
import { DEFAULTS, withDefaults } from '../config/defaults.js';
import type { RunnableTool } from '../registry/primitives.js';
import type { HttpOptions, Route } from '../transport/http/route.js';
import { SWEEP_MS } from './folder.js';
import { linkPrefixOf, linkRoute } from './route.js';
import { FileStore } from './store.js';
import { uploadTool } from './upload-tool.js';

const GUESSES = { name: 'links', uses: 30, seconds: 60 };

/** The store with its tool, route and sweeps. It outlives a reload. */
export class Files {
  readonly store: FileStore;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly config: Pick<Settings, 'name' | 'files' | 'cluster'>,
    directory: string,
  ) {
    const { dir, minutes, bytesPerCaller } = withDefaults(DEFAULTS.files, config.files);
    this.store = new FileStore({
      dir: resolve(directory, dir),
      lifetimeMs: Math.ceil(minutes * 60_000),
      bytesPerCaller,
      secret: config.cluster?.secret ?? '',
    });
  }

  toolFor(operations: readonly OperationTool[]): RunnableTool {
    return uploadTool(this.store, operations);
  }

  /** Makes the folder, sweeps it now and from now on, and gives the route of the links. */
  async open({ transport }: HttpOptions, cluster: Cluster, log: Log): Promise<Route> {
    const { store } = this;
    const { dir, lifetimeMs } = store.options;
    try {
      mkdirSync(dir, { recursive: true, mode: 0o700 });
      accessSync(dir, constants.W_OK);
    } catch (error) {
      const message = `Files cannot be kept in ${dir} (${diskFaultOf(error)}). Name a folder that this user may write to.`;
      throw new SetupError({ key: ['files', 'dir'], message });
    }
    await store.sweep();
    const everyMs = Math.min(SWEEP_MS, Math.max(lifetimeMs, 1000));
    this.#timer = setInterval(() => void store.sweep(), everyMs).unref();
    const site = this.config.name ?? DEFAULTS.name;
    return linkRoute({ store, site, transport, guesses: cluster.quota(GUESSES), log });
  }

  /** Links lie under the endpoint's URL, as clients see it. */
  publishAt(endpoint: string): void {
    this.store.linkPrefix = linkPrefixOf(endpoint);
  }

  close(): void {
    clearInterval(this.#timer);
  }
}
