import { hash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { withDeadline } from '../base/deadline.js';
import type { JsonObject } from '../base/json/json.js';
import { cached } from '../base/once.js';
import { CallerSignInError } from './caller-sign-in-error.js';
import { FailureBudget } from './failure-budget.js';
import type { Introspect } from './introspection.js';

const KEPT_MS = 60_000;
const DEADLINE = { ms: 5000, message: 'The provider gave no verdict on a token within 5 seconds.' };
const MOST_CHARACTERS = 8_000_000;
const MOST_REFUSALS = 1000;

/** A token that has been good. It stays known after its answer has grown stale. */
interface Known {
  /** As JSON, so that its size is known, and no handler changes another call's claims. */
  claims: string;
  staleAt: number;
  expiresAt: number;
}

/** Keeps a provider's answers, by the token's digest. Bad tokens are kept apart, so that they push out no good one. */
export class IntrospectionCache {
  readonly #known = new LRUCache<string, Known>({
    maxSize: MOST_CHARACTERS,
    sizeCalculation: ({ claims }, id) => id.length + claims.length,
  });
  readonly #refused = new LRUCache<string, { error: CallerSignInError; staleAt: number }>({
    max: MOST_REFUSALS,
  });
  readonly #asking = new Map<string, Promise<string>>();
  readonly #budget = new FailureBudget();

  constructor(private readonly introspect: Introspect) {}

  async claimsOf(token: string, address: string): Promise<JsonObject> {
    const id = hash('sha256', token);
    const [known, refused, now] = [this.#known.get(id), this.#refused.get(id), Date.now()];
    if (known && now < known.staleAt) return JSON.parse(known.claims);
    if (refused && now < refused.staleAt) throw refused.error;
    const ask = () => this.#ask(id, token);
    const asking = cached(this.#asking, id, () =>
      withDeadline(DEADLINE, (stop) =>
        known && now < known.expiresAt ? ask() : this.#budget.run(address, stop, ask),
      ).finally(() => this.#asking.delete(id)),
    );
    return JSON.parse(await asking.catch(asUnavailable));
  }

  async #ask(id: string, token: string): Promise<string> {
    const staleAt = Date.now() + KEPT_MS;
    try {
      const answer = await this.introspect(token);
      const expiresAt = Number(answer.exp ?? Number.POSITIVE_INFINITY) * 1000;
      const claims = JSON.stringify(answer);
      this.#known.set(id, { claims, staleAt: Math.min(staleAt, expiresAt), expiresAt });
      return claims;
    } catch (error) {
      if (error instanceof CallerSignInError) {
        this.#known.delete(id);
        this.#refused.set(id, { error, staleAt });
      }
      throw error;
    }
  }
}

function asUnavailable(cause: unknown): never {
  if (cause instanceof CallerSignInError) throw cause;
  throw new CallerSignInError(
    'unavailable',
    'The token cannot be checked with the sign-in provider. Try again.',
    { cause },
  );
}
