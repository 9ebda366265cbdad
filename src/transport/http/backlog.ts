import type { Caller } from '../../access/caller.js';
import type { Outlet } from './route.js';

const SWEEP_MS = 1000;
const LONGEST_STALL_MS = 60_000;
const MOST_UNREAD_BYTES = 32 * 1024 * 1024;

/** Bounds what waits for clients that do not read, by hanging up on them. */
export class Backlog {
  readonly #open = new Map<Outlet, { identity: string; stalledSince?: number }>();
  readonly #timer = setInterval(() => this.#sweep(), SWEEP_MS).unref();

  watch({ identity }: Caller, outlet: Outlet): void {
    if (outlet.closed) return;
    this.#open.set(outlet, { identity });
    outlet.on('close', () => this.#open.delete(outlet));
  }

  close(): void {
    clearInterval(this.#timer);
  }

  #sweep(): void {
    const unread = new Map<string, number>();
    for (const [outlet, entry] of this.#open) {
      const waiting = outlet.writableLength;
      entry.stalledSince = waiting > 0 ? (entry.stalledSince ?? Date.now()) : undefined;
      if (entry.stalledSince === undefined) continue;
      const earlier = unread.get(entry.identity) ?? 0;
      const isStalled = Date.now() - entry.stalledSince > LONGEST_STALL_MS;
      if (isStalled || earlier > MOST_UNREAD_BYTES) outlet.destroy();
      else unread.set(entry.identity, earlier + waiting);
    }
  }
}
