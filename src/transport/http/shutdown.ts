import { Pending } from '../../base/pending.js';
import { type Outlet, whenClosed } from './route.js';

/** The requests that a shutdown waits for: those that came before it. */
export class Shutdown {
  hasBegun = false;
  readonly #pending = new Pending();
  readonly #accepted = new WeakMap<Outlet, () => void>();

  accept(outlet: Outlet): void {
    if (this.hasBegun) return;
    const answered = new Promise<void>((resolve) => {
      this.#accepted.set(outlet, resolve);
      whenClosed(outlet, resolve);
    });
    void this.#pending.add(answered);
  }

  isLate(outlet: Outlet): boolean {
    return !this.#accepted.has(outlet);
  }

  /** For a stream of notices, which has no end to wait for. */
  release(outlet: Outlet): void {
    this.#accepted.get(outlet)?.();
  }

  begin(graceMs: number): Promise<void> {
    this.hasBegun = true;
    return this.#pending.drain(graceMs);
  }
}
