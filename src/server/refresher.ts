// The one path from a source into the registry, for a start, a login, a timer, a changed file and SIGHUP.

import { heldWarnings } from '../api-tools/loading/versions.js';
import { messageOf, type Problem, SetupError, type Warn } from '../base/errors.js';
import { stampOf } from '../base/file-watch.js';
import { cached } from '../base/once.js';
import type { Primitives } from '../registry/primitives.js';
import type { Registry } from '../registry/registry.js';
import type { LoadCause, Source } from '../registry/source.js';

const WATCH_INTERVAL_MS = 300;

export interface RefresherDependencies {
  registry: Registry;
  warn: Warn;
  /** Called after a running server has changed. Resolves when the calls on the old tools have ended. */
  onChange(): Promise<void>;
  /** Called after each load of a running server, with the reasons for a refusal. */
  onRefresh?(problems: Problem[]): void;
}

/** Keeps one source's primitives in the registry. They are listed in the order in which refreshers are made. */
export class Refresher {
  #queue = Promise.resolve();
  readonly #waiting = new Map<LoadCause, Promise<void>>();
  readonly #lastWarnings = new Map<LoadCause, string>();
  /** What stops each timer, by its seconds, and each watch, by its path. */
  readonly #triggers = new Map<number | string, () => void>();
  #follows: { files: boolean } | undefined;
  #isClosed = false;

  constructor(
    private readonly source: Source,
    private readonly dependencies: RefresherDependencies,
  ) {
    dependencies.registry.replace(source, {});
  }

  /**
   * Loads the source, one load at a time. If that fails, it rejects and nothing has changed.
   * Loads that wait their turn for the same cause become one.
   */
  refresh(cause: LoadCause): Promise<void> {
    return cached(this.#waiting, cause, () => {
      const refreshing = this.#queue.then(() => {
        this.#waiting.delete(cause);
        if (cause === 'start') return this.#take(cause, this.dependencies.warn);
        return this.#isClosed ? undefined : this.#takeWhileServing(cause);
      });
      // A failure is in the log, so a caller may ignore it.
      this.#queue = refreshing.catch(() => {});
      return refreshing;
    });
  }

  /** From now on, reloads at the source's `refreshSeconds` and, with `files`, when one of its files changes. */
  keepFresh(files: boolean): void {
    this.#follows = { files };
    this.#follow();
  }

  /** Takes no more loads, and leaves the source open for running calls. */
  stop(): void {
    this.#isClosed = true;
    this.#follows = undefined;
    this.#follow();
  }

  async close(): Promise<void> {
    this.stop();
    const tools = closeTools(this.dependencies.registry.primitivesOf(this.source));
    await Promise.all([tools, this.source.close()]);
  }

  async #take(cause: LoadCause, warn: Warn): Promise<void> {
    const { registry, onChange } = this.dependencies;
    const { primitives, commit } = await this.source.load(cause, warn);
    if (this.#isClosed) return;
    const old = registry.primitivesOf(this.source);
    if (primitives) registry.replace(this.source, primitives);
    commit?.();
    if (primitives && cause !== 'start') void onChange().then(() => closeTools(old));
  }

  /** Logs either the new version's warnings or why it was refused, unless the last load logged the same. */
  async #takeWhileServing(cause: LoadCause): Promise<void> {
    const warnings = heldWarnings(this.dependencies.warn);
    let told = warnings.held;
    try {
      await this.#take(cause, warnings.warn);
      this.dependencies.onRefresh?.([]);
    } catch (error) {
      told = refusalOf(error);
      this.dependencies.onRefresh?.(problemsOf(error));
      throw error;
    } finally {
      warnings.release(JSON.stringify(told) === this.#lastWarnings.get(cause) ? [] : told);
      this.#lastWarnings.set(cause, JSON.stringify(told));
      // A file may have changed between its reading and the start of its watch.
      if (this.#follow().some((added) => typeof added === 'string')) void this.refresh('watch');
    }
  }

  /** Makes the timers and watches those that the source now asks for. Returns the new ones. */
  #follow(): (number | string)[] {
    const { refreshSeconds = [], files = [] } = this.#follows ? this.source : {};
    const wanted = new Set([...refreshSeconds, ...(this.#follows?.files ? files : [])]);
    for (const [trigger, stop] of this.#triggers) {
      if (wanted.delete(trigger)) continue;
      stop();
      this.#triggers.delete(trigger);
    }
    for (const trigger of wanted) this.#triggers.set(trigger, this.#arm(trigger));
    return [...wanted];
  }

  #arm(trigger: number | string): () => void {
    if (typeof trigger === 'number') {
      const timer = setInterval(
        () => void this.refresh(`every ${trigger}`),
        trigger * 1000,
      ).unref();
      return () => clearInterval(timer);
    }
    // Node's `watchFile` takes its first look late, and misses a change before that.
    let last = stampOf(trigger);
    const timer = setInterval(() => {
      const before = last;
      last = stampOf(trigger);
      if (last !== before) void this.refresh('watch');
    }, WATCH_INTERVAL_MS).unref();
    return () => clearInterval(timer);
  }
}

export function problemsOf(error: unknown): Problem[] {
  return error instanceof SetupError ? [...error.problems] : [{ message: messageOf(error) }];
}

export function refusalOf(error: unknown): Problem[] {
  return problemsOf(error).map((problem) => ({
    ...problem,
    message: `${problem.message} The old version goes on serving.`,
  }));
}

async function closeTools({ tools = [] }: Primitives): Promise<void> {
  await Promise.allSettled(tools.filter((tool) => tool.close).map((tool) => tool.close?.()));
}
