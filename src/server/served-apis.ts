// The APIs that a server has at the moment, and their replacement when a document changes.

import { unwatchFile, watchFile } from 'node:fs';
import type { Api } from '../api-tools/api.js';
import { joinTools } from '../api-tools/loading/api-tools.js';
import { ApiConnection, type ApiEnvironment } from '../api-tools/loading/connection.js';
import {
  type Candidate,
  firstVersion,
  heldWarnings,
  nextVersion,
  type StartOptions,
} from '../api-tools/loading/versions.js';
import {
  allOrProblems,
  type KeyPath,
  messageOf,
  type Problem,
  SetupError,
} from '../base/errors.js';
import { apiEntriesOf } from '../config/api-entries.js';
import type { Settings } from '../config/config.generated.js';
import type { Limits } from '../config/defaults.js';
import type { PersonLogin } from '../credentials/credential.js';
import type { Tool } from '../registry/primitives.js';
import type { Registry } from '../registry/registry.js';
import { LockedDocuments } from './locked-documents.js';
import { toolsForMode } from './mode.js';

const WATCH_INTERVAL_MS = 300;

export interface ServedApisDependencies {
  config: Settings;
  environment: ApiEnvironment & { limits: Limits };
  registry: Registry;
  /** Called once the tools are new. It ends when the calls that may use the old ones have. */
  onChange(): Promise<void>;
}

export class ServedApis {
  readonly #connections: ApiConnection[] = [];
  #serving: Omit<Candidate, 'copies'>[] = [];
  #tools: Tool[] = [];
  #reloading = Promise.resolve();
  #isReloadQueued = false;
  #isClosed = false;
  /** The files that the latest reading asked for, whether or not its version was accepted. */
  readonly #wanted = new Set<string>();
  #watched: Set<string> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #lastWarnings = '';
  readonly #locked = new LockedDocuments(() => {
    const admitting = this.#reloading.then(() => this.#admit());
    this.#reloading = admitting.catch(() => {});
    return admitting;
  });

  constructor(private readonly dependencies: ServedApisDependencies) {}

  get apis(): Api[] {
    return this.#serving.map(({ version }) => version.api);
  }

  /** The credentials for which a person logs in. */
  get logins(): { name: string; key: KeyPath; login: PersonLogin }[] {
    const ofDocuments = [...this.#locked.connections].flatMap(({ entry, lockout }) =>
      lockout ? { ...lockout, key: entry.key } : [],
    );
    const ofApis = this.apis.flatMap(({ key, credentials }) =>
      credentials.logins.map(([name, login]) => ({ name, key, login })),
    );
    return [...ofDocuments, ...ofApis].map(({ name, key, login }) => ({
      name,
      key: [...key, 'credentials', name],
      login,
    }));
  }

  /** Registers the tools. Gives the step that keeps their last good copies, for when the rest has loaded too. */
  async load(options: StartOptions & { awaitsLogin?: boolean }): Promise<() => void> {
    const { config, environment } = this.dependencies;
    const candidates = await allOrProblems(
      apiEntriesOf(config).map(async (entry) => {
        const connection = new ApiConnection(entry, environment);
        this.#connections.push(connection);
        return this.#firstVersion(connection, options);
      }),
    );
    this.#serve(candidates.flat());
    return () => keepCopies(candidates.flat());
  }

  async finishSignIns(): Promise<void> {
    await Promise.all(this.#connections.map((connection) => connection.finishSignIns()));
  }

  /** Reloads at each API's `refreshSeconds` and, with `watchesFiles`, when one on disk changes. */
  keepFresh(watchesFiles: boolean): void {
    const seconds = Math.min(
      ...this.apis.map(({ config }) => config.refreshSeconds ?? Number.POSITIVE_INFINITY),
    );
    if (Number.isFinite(seconds)) this.#timer = setInterval(this.reload, seconds * 1000).unref();
    this.#locked.watch((error) =>
      this.dependencies.environment.warn({ message: messageOf(error) }),
    );
    if (watchesFiles) this.#watch(this.#files);
  }

  /** One at a time. Whatever goes wrong, the old version goes on serving. */
  readonly reload = (): Promise<void> => {
    if (this.#isReloadQueued || this.#isClosed) return this.#reloading;
    this.#isReloadQueued = true;
    this.#reloading = this.#reloading.then(() => {
      this.#isReloadQueued = false;
      return this.#reload();
    });
    return this.#reloading;
  };

  async close(): Promise<void> {
    this.#isClosed = true;
    clearInterval(this.#timer);
    this.#locked.close();
    this.#watch(new Set());
    await retire([...this.#connections, ...this.#tools]);
  }

  readonly #onFile = (path: string): void => void this.#wanted.add(path);

  get #files(): Set<string> {
    return new Set([...this.apis.flatMap(({ document }) => document.files), ...this.#wanted]);
  }

  /** None where the document waits for a login. */
  async #firstVersion(
    connection: ApiConnection,
    options: StartOptions & { awaitsLogin?: boolean },
  ): Promise<Candidate[]> {
    connection.lockout = undefined;
    try {
      return [await firstVersion(connection, { ...options, onFile: this.#onFile })];
    } catch (error) {
      if (!options.awaitsLogin || !connection.lockout) throw error;
      this.#locked.connections.add(connection);
      return [];
    }
  }

  async #admit(): Promise<void> {
    const { connections } = this.#locked;
    const admitted = (
      await allOrProblems(
        [...connections].map((one) => this.#firstVersion(one, { awaitsLogin: true })),
      )
    ).flat();
    if (admitted.length === 0 || this.#isClosed) return;
    for (const { connection } of admitted) connections.delete(connection);
    const all = [...this.#serving, ...admitted];
    const oldTools = this.#tools;
    this.#serve(
      this.#connections.flatMap((one) => all.filter(({ connection }) => connection === one)),
    );
    keepCopies(admitted);
    void this.dependencies.onChange().then(() => retire(oldTools));
  }

  #serve(candidates: readonly Candidate[]): void {
    const { config, registry, environment } = this.dependencies;
    const tools = joinTools(candidates.map(({ version }) => version));
    // With no API there is nothing to search, but a script can still call custom tools.
    const mode = candidates.length > 0 || config.mode === 'code' ? config.mode : 'all';
    const served = [
      ...this.#locked.tools,
      ...toolsForMode({ mode, scripts: config.scripts }, tools, registry, environment.limits),
    ];
    registry.prepend(served, this.#tools);
    for (const { connection, version } of candidates) connection.serving = version;
    this.#serving = candidates.map(({ connection, version }) => ({ connection, version }));
    this.#tools = served;
  }

  async #reload(): Promise<void> {
    const { environment, onChange } = this.dependencies;
    const [oldApis, oldTools] = [this.apis, this.#tools];
    const warnings = heldWarnings(environment.warn);
    const options = { warn: warnings.warn, onFile: this.#onFile };
    let told: Problem[] = warnings.held;
    this.#wanted.clear();
    try {
      const candidates = await allOrProblems(
        this.#serving.map(({ connection, version }) => nextVersion(connection, version, options)),
      );
      const isNew = candidates.some(
        ({ version }, index) => version.api.document.digest !== oldApis[index]?.document.digest,
      );
      if (isNew && !this.#isClosed) {
        this.#serve(candidates);
        void onChange().then(() => retire(oldTools));
      }
      if (!this.#isClosed) keepCopies(candidates);
    } catch (error) {
      const problems =
        error instanceof SetupError ? error.problems : [{ message: messageOf(error) }];
      told = problems.map((one) => ({
        ...one,
        message: `${one.message} The old version goes on serving.`,
      }));
    }
    // Each look would repeat the warnings of the last.
    warnings.release(JSON.stringify(told) === this.#lastWarnings ? [] : told);
    this.#lastWarnings = JSON.stringify(told);
    // A file may have changed between its reading and the start of its watch.
    if (this.#watched && !this.#isClosed && this.#watch(this.#files)) void this.reload();
  }

  /**
   * By polling, which also sees a file that is replaced, or a link that is turned, as in Kubernetes.
   * Tells whether any of the paths is new.
   */
  #watch(paths: Set<string>): boolean {
    const before = this.#watched ?? new Set();
    const added = [...paths].filter((path) => !before.has(path));
    for (const path of before) if (!paths.has(path)) unwatchFile(path, this.reload);
    for (const path of added)
      watchFile(path, { interval: WATCH_INTERVAL_MS, persistent: false }, this.reload);
    this.#watched = paths;
    return added.length > 0;
  }
}

function keepCopies(candidates: readonly Candidate[]): void {
  for (const { copies } of candidates) copies?.keep();
}

async function retire(parts: readonly Pick<Tool, 'close'>[]): Promise<void> {
  await Promise.allSettled(parts.map((part) => part.close?.()));
}
