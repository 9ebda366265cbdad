import { setImmediate as nextTurn } from 'node:timers/promises';

/** Work that is under way, to be waited for at a shutdown. */
export class Pending {
  readonly #running = new Set<Promise<unknown>>();

  get isBusy(): boolean {
    return this.#running.size > 0;
  }

  /** Waits for what is under way now, and not for what is added meanwhile. */
  async settled(): Promise<void> {
    await Promise.allSettled(this.#running);
  }

  add<T>(work: Promise<T>): Promise<T> {
    const forget = () => this.#running.delete(work);
    this.#running.add(work);
    work.then(forget, forget);
    return work;
  }

  /** Waits for all of it, also for what is added meanwhile, but no longer than `ms`. */
  async drain(ms: number): Promise<void> {
    const timeUp = AbortSignal.timeout(Math.max(0, ms));
    const expiry = new Promise((resolve) => timeUp.addEventListener('abort', resolve));
    // Each turn of the event loop lets requests that were just read begin, and answers go out.
    for (await nextTurn(); this.#running.size > 0 && !timeUp.aborted; await nextTurn()) {
      await Promise.race([Promise.allSettled(this.#running), expiry]);
    }
  }
}
