import { ApiSignInError } from '../oauth/context.js';
import { type Lifetime, tokenToSend } from '../oauth/lifetime.js';

export interface Lease<T> extends Lifetime {
  value: T;
}

const PAUSE_AFTER_REFUSAL_MS = 60_000;

/** A token or session in memory. Concurrent calls share one sign-in, which is repeated at an expiry or a refusal. */
export class Renewable<T> {
  #lease: Lease<T> | undefined;
  #obtaining: Promise<Lease<T>> | undefined;
  #refusal: { error: ApiSignInError; until: number } | undefined;

  constructor(private readonly obtain: () => Promise<Lease<T>>) {}

  async token(): Promise<T> {
    const renew = () => {
      this.#obtaining ??= this.#renew().finally(() => {
        this.#obtaining = undefined;
      });
      return this.#obtaining;
    };
    return (await tokenToSend(() => this.#lease, renew)).value;
  }

  /** Forgets a value that the API has turned down, unless another call has already replaced it. */
  reject(value: T): void {
    if (this.#lease?.value === value) this.#lease = undefined;
  }

  async #renew(): Promise<Lease<T>> {
    if (this.#refusal && Date.now() < this.#refusal.until) throw this.#refusal.error;
    try {
      this.#lease = await this.obtain();
      return this.#lease;
    } catch (error) {
      if (error instanceof ApiSignInError && error.isFinal) {
        this.#refusal = { error, until: Date.now() + PAUSE_AFTER_REFUSAL_MS };
      }
      throw error;
    }
  }
}
