// The config's APIs. They are one source, because `mode` and search are decided over all their operations.

import { isDeepStrictEqual } from 'node:util';
import type { Api } from '../api-tools/api.js';
import { derivedTools, isOperationTool } from '../api-tools/derived-tool.js';
import { type ApiTools, joinTools } from '../api-tools/loading/api-tools.js';
import type { ApiConnection, ApiEnvironment } from '../api-tools/loading/connection.js';
import { regressions } from '../api-tools/loading/regressions.js';
import {
  type Candidate,
  firstVersion,
  nextVersion,
  type StartOptions,
} from '../api-tools/loading/versions.js';
import type { OperationTool } from '../api-tools/operation-tool.js';
import { takenByReadOnly } from '../api-tools/selection/served-operations.js';
import { allOrProblems, type KeyPath, SetupError, type Warn } from '../base/errors.js';
import { once } from '../base/once.js';
import type { Scripts } from '../code-mode/scripts.js';
import { apiEntriesOf } from '../config/api-entries.js';
import type { Settings } from '../config/config.generated.js';
import type { Limits } from '../config/defaults.js';
import type { PersonLogin } from '../credentials/credential.js';
import { type RunnableTool, textResult } from '../registry/primitives.js';
import type { Registry } from '../registry/registry.js';
import type { LoadCause, Source, Update } from '../registry/source.js';
import { declareTool, READS } from '../search-mode/search-tools.js';
import { releaseConnection, takeConnection } from './kept-connections.js';
import { toolsForMode } from './mode.js';

const LOGIN_POLL_MS = 250;

export interface ServedApisDependencies {
  config: Settings & { extraTools?: readonly unknown[] };
  environment: ApiEnvironment & { limits: Limits };
  registry: Registry;
  scripts: Scripts;
  start: StartOptions;
  /** Undefined where the server keeps no files. */
  uploadTool(operations: readonly OperationTool[]): RunnableTool | undefined;
  /** Whether a document that needs a person's login may wait for it, rather than fail the start. */
  awaitsLogin(): boolean;
  /** Refreshes this source. */
  onLogin(): Promise<void>;
}

export class ServedApis implements Source {
  readonly #connections: ApiConnection[] = [];
  #versions = new Map<ApiConnection, ApiTools>();
  /** The files that each API's latest load asked for, whether or not its version was accepted. */
  readonly #requestedFiles = new Map<ApiConnection, string[]>();
  #loginPoll: NodeJS.Timeout | undefined;

  /** The APIs of the config before a reload. Dropped after the first load, so that no chain of them builds up. */
  #previous: ServedApis | undefined;

  constructor(
    private readonly dependencies: ServedApisDependencies,
    previous?: ServedApis,
  ) {
    this.#previous = previous;
  }

  get versions(): ApiTools[] {
    return [...this.#versions.values()];
  }

  get apis(): Api[] {
    return this.versions.map(({ api }) => api);
  }

  get files(): string[] {
    return this.#connections.flatMap((connection) => this.#filesOf(connection));
  }

  get refreshSeconds(): number[] {
    return this.#connections.flatMap(({ entry }) => entry.config.refreshSeconds || []);
  }

  /** The credentials for which a person logs in. */
  get logins(): { name: string; key: KeyPath; login: PersonLogin }[] {
    const ofDocuments = this.#locked.flatMap(({ entry, lockout }) =>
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

  async load(cause: LoadCause, warn: Warn): Promise<Update> {
    const { config, environment, registry, scripts } = this.dependencies;
    const earlier = this.#previous ? this.#previous.#versions : new Map<ApiConnection, ApiTools>();
    this.#previous = undefined;
    const found = await allOrProblems(
      apiEntriesOf(config).map(async (entry, index) => {
        this.#connections[index] ??= takeConnection(entry, environment, [...earlier.keys()]);
        const candidate = await this.#candidateOf(this.#connections[index], cause, warn);
        // Under the same settings, a document may lose no more in a reload of the config than in its own.
        const [, before] = [...earlier].find(([one]) => isDeepStrictEqual(one.entry, entry)) ?? [];
        const problems = before && candidate ? regressions(before, candidate.version) : [];
        if (problems.length > 0) throw new SetupError(problems);
        return candidate;
      }),
    );
    const candidates = found.filter((candidate) => candidate !== undefined);
    const keepCopies = () => {
      for (const { copies } of candidates) copies?.keep();
    };
    const isNew = ({ connection, version }: Candidate) =>
      version.api.document.digest !== this.#versions.get(connection)?.api.document.digest;
    if (cause !== 'start' && !candidates.some(isNew)) return { commit: keepCopies };

    const operations = joinTools(candidates.map(({ version }) => version));
    // With no API there is nothing to search, but a script can still call custom tools.
    const mode = candidates.length > 0 || config.mode === 'code' ? config.mode : 'all';
    const leftOut = new Map(candidates.flatMap(({ version }) => [...version.leftOut]));
    const served = toolsForMode({ ...config, mode }, operations, leftOut, registry, scripts);
    const entries = config.extraTools ?? [];
    const versions = candidates.map(({ version }) => version);
    const derived = await derivedTools(entries, versions, candidates.length === found.length);
    const logIn = candidates.length < found.length ? [this.#logInTool()] : [];
    const upload = this.dependencies.uploadTool(operations) ?? [];
    const commit = () => {
      this.#versions = new Map(candidates.map(({ connection, version }) => [connection, version]));
      this.claimConnections();
      for (const tool of operations) tool.listed = served.listsAll || !!tool.settings?.pinned;
      if (logIn.length === 0) clearInterval(this.#loginPoll);
      keepCopies();
    };
    const writes = once(() => candidates.flatMap(({ version }) => takenByReadOnly(version.api)));
    // A locked document may have any name.
    const withholds = (name: string) =>
      logIn.length > 0 ||
      writes().some((one) => one.name === name) ||
      entries.some((one) => isOperationTool(one) && one.name === name);
    return {
      primitives: { tools: [logIn, served.tools, derived, upload].flat(), withholds },
      commit,
    };
  }

  /** Tells each connection which document serves, since a reload shares connections between two configs. */
  claimConnections(): void {
    for (const [connection, version] of this.#versions) connection.serving = version;
  }

  /** Notices a login for a locked document, whichever process has made it. */
  watchLogins(): void {
    if (this.#locked.length === 0) return;
    let before = 0;
    this.#loginPoll = setInterval(() => {
      const ready = this.#locked.filter(({ lockout }) => lockout && !lockout.login.check()).length;
      // The log has the reason for a failure.
      if (ready > before) this.dependencies.onLogin().catch(() => {});
      before = ready;
    }, LOGIN_POLL_MS).unref();
  }

  async finishSignIns(): Promise<void> {
    await Promise.all(this.#connections.map((connection) => connection.finishSignIns()));
  }

  async close(): Promise<void> {
    clearInterval(this.#loginPoll);
    await Promise.allSettled(this.#connections.map(releaseConnection));
  }

  /** The APIs with no version yet, because their document needed a login. */
  get #locked(): ApiConnection[] {
    return this.#connections.filter((connection) => !this.#versions.has(connection));
  }

  #filesOf(connection: ApiConnection): string[] {
    const serving = this.#versions.get(connection)?.api.document.files ?? [];
    return [...serving, ...(this.#requestedFiles.get(connection) ?? [])];
  }

  /** An API that the cause is not about keeps its version, and so cannot fail the load. */
  #isDue(connection: ApiConnection, cause: LoadCause): boolean {
    if (cause === 'start' || cause === 'signal') return true;
    if (cause === 'login') return !this.#versions.has(connection);
    if (cause === 'watch') return this.#filesOf(connection).length > 0;
    return cause === `every ${connection.entry.config.refreshSeconds}`;
  }

  /** Undefined where the document waits for a login. */
  async #candidateOf(
    connection: ApiConnection,
    cause: LoadCause,
    warn: Warn,
  ): Promise<Candidate | undefined> {
    const version = this.#versions.get(connection);
    if (!this.#isDue(connection, cause)) return version && { connection, version };
    const files: string[] = [];
    this.#requestedFiles.set(connection, files);
    const options = { warn, onFile: (path: string) => void files.push(path) };
    if (version) return nextVersion(connection, version, options);
    connection.lockout = undefined;
    const start = cause === 'start' ? this.dependencies.start : {};
    return firstVersion(connection, { ...start, ...options }).catch((error: unknown) => {
      if (!this.dependencies.awaitsLogin() || !connection.lockout) throw error;
      return undefined;
    });
  }

  /** Stands in for the tools of the locked documents. */
  #logInTool(): RunnableTool {
    const description =
      "Log the user in. The API's tools are listed once that is done, so call this first.";
    const run = async () => {
      await this.dependencies.onLogin();
      for (const { lockout } of this.#locked) if (lockout) throw lockout.error;
      return textResult("The user is logged in, and the API's tools are listed.");
    };
    return { ...declareTool('log_in', READS, {}, () => description), run };
  }
}
