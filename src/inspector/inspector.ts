import { EventEmitter, once as nextEvent } from 'node:events';
import { joinTools } from '../api-tools/loading/api-tools.js';
import type { Warn } from '../base/errors.js';
import { CallError, formatProblem } from '../base/errors.js';
import { DEFAULTS } from '../config/defaults.js';
import { Catalogue } from '../search-mode/catalogue.js';
import type { LiveOptions } from '../server/live-server.js';
import { LiveServer } from '../server/live-server.js';
import type { Version } from '../server/version.js';
import { CallLog } from './call-log.js';
import type { Status } from './protocol.js';

/** A page that has heard nothing for this long asks again. */
const LONGEST_WAIT_MS = 25_000;
const MOST_WARNINGS = 100;

/** A server that follows its config, and what the page is told of it. */
export class Inspector {
  readonly server: LiveServer;
  readonly log = new CallLog(() => this.#announce());
  /** Where the page and MCP are served. */
  origin = '';
  readonly #changes = new EventEmitter().setMaxListeners(0);
  #revision = 0;
  #version = 0;
  /** Since the config was last read. */
  #warnings = new Set<string>();
  /** A refused load is logged as a warning too, which must not outlast its mending. */
  #refusals = new Set<string>();
  #catalogue: Catalogue | undefined;

  constructor({ read, start }: Omit<LiveOptions, 'launch'>, warn: Warn) {
    const onWarning: Warn = (problem) => {
      warn(problem);
      if (this.#warnings.size < MOST_WARNINGS) this.#warnings.add(formatProblem(problem));
    };
    const { onCall, onExchange } = this.log;
    this.server = new LiveServer({
      read: (located = onWarning) => {
        this.#warnings.clear();
        this.#refusals.clear();
        return read(located);
      },
      start: async (server) => {
        await start(server);
        // A login or a package changes the tools with no load of the config.
        server.assembly.events.subscribe(({ kind }) => {
          if (kind === 'tools_list_changed') queueMicrotask(() => this.#takeVersion());
        });
      },
      launch: { watch: true, onCall, onExchange, onWarning },
    });
    this.server.subscribe(() => {
      for (const { message } of this.server.problems) this.#refusals.add(message);
      this.#takeVersion();
    });
  }

  get mcpUrl(): string {
    return this.origin + (this.server.current?.config.transport?.path ?? DEFAULTS.transport.path);
  }

  get current(): Version {
    const { assembly } = this.server;
    if (!assembly) throw new CallError('unknown', 'No config has loaded yet.');
    return assembly.version;
  }

  /** As in search mode, whatever `mode` says. */
  catalogue(): Catalogue {
    const { versions } = this.current.served;
    const leftOut = () => new Map(versions.flatMap((one) => [...one.leftOut]));
    this.#catalogue ??= new Catalogue(joinTools(versions), leftOut());
    return this.#catalogue;
  }

  async statusAfter(seen: number, signal: AbortSignal): Promise<Status> {
    if (seen === this.#revision) {
      const timer = setTimeout(() => this.#announce(), LONGEST_WAIT_MS);
      await nextEvent(this.#changes, 'change', { signal }).finally(() => clearTimeout(timer));
    }
    const refusals = [...this.#refusals];
    return {
      revision: this.#revision,
      version: this.#version,
      problems: this.server.problems.map(formatProblem),
      warnings: [...this.#warnings].filter((text) => !refusals.some((one) => text.includes(one))),
      mcpUrl: this.mcpUrl,
      calls: this.log.calls.map(({ summary }) => summary),
    };
  }

  #takeVersion(): void {
    if (this.server.assembly) this.#version++;
    this.#catalogue = undefined;
    this.#announce();
  }

  #announce(): void {
    this.#revision++;
    this.#changes.emit('change');
  }
}
