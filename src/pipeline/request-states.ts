import { hash, randomBytes, randomUUID } from 'node:crypto';
import { decryptJson, encryptJson } from '../base/encryption.js';
import { CallError } from '../base/errors.js';
import { formatBytes } from '../base/wording.js';
import type { Cluster } from '../cluster/cluster.js';
import type { Quota } from '../cluster/quota.js';
import type { Store } from '../cluster/store.js';
import type { JournalRecord } from './journal.js';
import { isReplayable, LARGEST_STATE_BYTES } from './replay.js';
import type { SentWrite } from './writes.js';

export interface RequestState {
  /** Absent where the state is ours, but is expired, used or lost. */
  record?: JournalRecord;
  writes: SentWrite[];
}

export interface RequestStateOptions {
  /** With none, only this process can open what it sealed. */
  secret: string | undefined;
  cluster: Cluster;
  /** The largest request that a client can send. */
  requestBytes: number;
}

interface Sealed extends RequestState {
  id: string;
  owner: string;
  expires: number;
}

const LIFETIME_SECONDS = 600;
const SMALL_BYTES = 16 * 1024;
const MOST_CARRIED_WRITES = 50;

/**
 * The state that a client carries from one round to the next. It is encrypted, since it may hold the
 * results of internal tools, and is good for one use. Of a large one the client carries only the key.
 */
export class RequestStates {
  readonly #key: Buffer;
  readonly #claim: Quota;
  readonly #store: Store;
  readonly #carriedBytes: number;

  constructor({ secret, cluster, requestBytes }: RequestStateOptions) {
    this.#key = secret ? hash('sha256', `openapi-mcp state:${secret}`, 'buffer') : randomBytes(32);
    this.#claim = cluster.quota({ name: 'states', uses: 1, seconds: LIFETIME_SECONDS });
    this.#store = cluster.store;
    // Replicas with no Redis have only the client to hand a state on.
    const hasOnlyClient = Boolean(secret) && !cluster.isShared;
    this.#carriedBytes = Math.min(
      requestBytes / 2,
      hasOnlyClient ? LARGEST_STATE_BYTES : SMALL_BYTES,
    );
  }

  /** `owner` stands for the caller and the request. The state opens for no other. */
  async seal(state: RequestState, owner: string): Promise<string> {
    const head = { id: randomUUID(), owner, expires: Date.now() + LIFETIME_SECONDS * 1000 };
    if (state.record && !isReplayable(state.record.history)) throw tooLarge();
    const whole = await encryptJson({ ...head, ...state }, this.#key);
    if (whole.length <= this.#carriedBytes) return whole;
    if (whole.length > LARGEST_STATE_BYTES) throw tooLarge();
    await this.#store.put(head.id, whole, LIFETIME_SECONDS);
    return encryptJson({ ...head, writes: state.writes.slice(-MOST_CARRIED_WRITES) }, this.#key);
  }

  async open(text: string, owner: string): Promise<RequestState | undefined> {
    const sealed = await decryptJson<Sealed>(text, this.#key);
    if (sealed?.owner !== owner) return undefined;
    const spent = { writes: sealed.writes };
    if (sealed.expires < Date.now() || (await this.#claim(sealed.id)) > 0) return spent;
    if (sealed.record) return sealed;
    const stored = (await this.#store.take(sealed.id)) ?? '';
    return (await decryptJson<Sealed>(stored, this.#key)) ?? spent;
  }
}

function tooLarge(): CallError {
  const message = `What the call has read before its question is too large to keep: the limit is ${formatBytes(LARGEST_STATE_BYTES)}. Read less, or ask first.`;
  return new CallError('error', message);
}
