interface PoolOptions<Worker, Kind> {
  /** `onExit` is to be called when the worker ends by itself. */
  start(kind: Kind, onExit: () => void): Worker;
  end(worker: Worker): void;
  mostIdle?: number;
  /** Without it, a worker is kept until `close`. */
  idleMs?: number;
}

/** Keeps workers between jobs, since they are slow to start. A worker that is taken is the taker's to release or end. */
export class IdlePool<Worker, Kind = void> {
  readonly #idle = new Map<Worker, { kind: Kind; timer?: NodeJS.Timeout }>();

  constructor(private readonly options: PoolOptions<Worker, Kind>) {}

  /** An idle worker of this kind, or else a new one. */
  take(kind: Kind): Worker {
    for (const [worker, idle] of this.#idle) {
      if (idle.kind !== kind) continue;
      this.#forget(worker);
      return worker;
    }
    const worker: Worker = this.options.start(kind, () => this.#forget(worker));
    return worker;
  }

  /** Keeps a worker for the next job, or ends it where enough are idle. */
  release(worker: Worker, kind: Kind): void {
    const { mostIdle = Number.POSITIVE_INFINITY, idleMs } = this.options;
    const timer = idleMs ? setTimeout(() => this.end(worker), idleMs).unref() : undefined;
    this.#idle.set(worker, { kind, timer });
    if (this.#idle.size > mostIdle) this.end(worker);
  }

  end(worker: Worker): void {
    this.#forget(worker);
    this.options.end(worker);
  }

  /** Ends the idle workers. */
  close(): void {
    for (const worker of this.#idle.keys()) this.end(worker);
  }

  #forget(worker: Worker): void {
    clearTimeout(this.#idle.get(worker)?.timer);
    this.#idle.delete(worker);
  }
}
