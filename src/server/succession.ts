import { Pending } from '../base/pending.js';
import { VERSION } from '../base/version.js';
import { DEFAULTS } from '../config/defaults.js';
import type { ConfigOrigin } from '../config/load.js';
import type { Config } from '../handlers/types.js';
import type { Service } from '../transport/service.js';
import type { ProgramRegistrations } from './program-registrations.js';
import type { LastingParts, LoadOptions } from './version.js';
import { Version } from './version.js';

/** The version that serves, and the older ones whose calls are still running. */
export class Succession {
  current: Version;
  readonly #retiring = new Set<Version>();
  readonly #closing = new Pending();
  readonly #listeners = new Set<() => void>();

  constructor(
    config: Config,
    private readonly lasting: LastingParts,
    private readonly registrations: ProgramRegistrations,
  ) {
    this.current = new Version(config, lasting.launch, lasting);
  }

  /** Loads a whole new version beside the old, and then swaps the two. If that rejects, nothing has changed. */
  async replace(config: Config, origin: ConfigOrigin, options: LoadOptions): Promise<void> {
    const old = this.current;
    const next = new Version(config, origin, this.lasting, old);
    try {
      await this.registrations.repeatIn(next.custom, () => next.load(options));
    } catch (error) {
      old.served.claimConnections();
      void this.#closing.add(next.close());
      throw error;
    }
    this.current = next;
    next.served.claimConnections();
    next.keepFresh();
    void this.#retire(old);
    for (const listener of this.#listeners) listener();
    next.registry.announceInPlaceOf(old.registry);
  }

  /** The versions as the transports see them: each getter gives that of the version that serves. */
  serviceFor(onListed: Service['onListed']): Service {
    const { name = DEFAULTS.name, log } = this.current.config;
    const now = () => this.current;
    return {
      name,
      logsToClient: log?.toClient ?? false,
      events: this.lasting.events,
      log: this.lasting.log,
      get version() {
        return now().config.version ?? VERSION;
      },
      get instructions() {
        return now().instructions;
      },
      get registry() {
        return now().registry;
      },
      get pipeline() {
        return now().pipeline;
      },
      get access() {
        return now().config.access;
      },
      get authorizationServer() {
        return now().connector;
      },
      onListed,
      onReload: (listener) => void this.#listeners.add(listener),
      drain: async (ms) => {
        const all = [this.current, ...this.#retiring];
        await Promise.all(all.map(({ pipeline }) => pipeline.running.drain(ms)));
      },
    };
  }

  async close(): Promise<void> {
    for (const old of this.#retiring) this.#closeRetired(old);
    await this.#closing.settled();
    // The last version closes the program's packages too.
    this.lasting.packages.clear();
    await this.current.close();
  }

  async #retire(old: Version): Promise<void> {
    this.#retiring.add(old);
    old.documents.stop();
    await old.pipeline.running.settled();
    this.#closeRetired(old);
  }

  #closeRetired(old: Version): void {
    if (this.#retiring.delete(old)) void this.#closing.add(old.close());
  }
}
