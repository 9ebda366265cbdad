import type { Caller } from '../../access/caller.js';
import type { Service } from '../service.js';
import { type ConnInfo, whenClosed } from './route.js';

export interface OpenStream {
  request: Request;
  info: ConnInfo;
  caller: Caller;
}

const POLL_MS = 2000;

/** The requests that stay open for notices. They signed in once, so a later loss of access has to seek them out. */
export class OpenStreams {
  readonly #streams = new Set<OpenStream>();
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly service: Service) {}

  add(stream: OpenStream): void {
    this.#streams.add(stream);
    whenClosed(stream.info.outlet, () => this.#streams.delete(stream));
    this.#watchLogins();
  }

  /** Hangs up on each stream for which `stays` gives false. */
  async keep(stays: (stream: OpenStream) => Promise<boolean>): Promise<void> {
    const check = async (stream: OpenStream) =>
      (await stays(stream)) || stream.info.outlet.destroy();
    await Promise.all([...this.#streams].map(check));
  }

  /** Asks the store, since no event tells of an expiry, and another replica's event can be lost. */
  #watchLogins(): void {
    if (this.#timer || !this.service.authorizationServer || this.#streams.size === 0) return;
    this.#timer = setTimeout(async () => {
      // One at a time, so that many streams cause no burst at the store.
      for (const { caller, info } of [...this.#streams]) {
        const hasEnded =
          caller.loginId && (await this.service.authorizationServer?.hasEnded(caller.loginId));
        if (hasEnded) info.outlet.destroy();
      }
      this.#timer = undefined;
      this.#watchLogins();
    }, POLL_MS).unref();
  }
}
