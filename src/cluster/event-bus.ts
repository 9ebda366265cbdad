import type { ServerEvent, ServerEventBus } from '@modelcontextprotocol/server';

/** Carries change events to this replica's clients and, once it is linked, to the other replicas. */
export class EventBus implements ServerEventBus {
  readonly #listeners = new Set<(event: ServerEvent) => void>();
  #relay: ((event: ServerEvent) => void) | undefined;

  publish(event: ServerEvent): void {
    this.deliver(event);
    this.#relay?.(event);
  }

  /** To this replica's clients only. */
  deliver(event: ServerEvent): void {
    for (const listener of this.#listeners) listener(event);
  }

  subscribe(listener: (event: ServerEvent) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  relayTo(relay: (event: ServerEvent) => void): void {
    this.#relay = relay;
  }
}
