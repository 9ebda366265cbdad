import { randomUUID } from 'node:crypto';
import { once as nextEvent } from 'node:events';
import type { ServerEvent } from '@modelcontextprotocol/server';
import { Redis } from 'ioredis';
import { asObject, tryParse } from '../base/json/json.js';
import type { Log } from '../base/log/log.js';
import type { EventBus } from './event-bus.js';
import { RateLimiterRedis } from './limiters.js';
import { localQuota, type Quota, type QuotaRule, waitOf } from './quota.js';
import { isForbidden } from './redis-errors.js';
import { localStore, type Store } from './store.js';

const COMMAND_TIMEOUT_MS = 500;
const FIRST_CONNECT_MS = 2000;
const LONGEST_RECONNECT_PAUSE_MS = 2000;
const HEARTBEAT_MS = 1000;
const LIST_EVENTS = [
  'tools_list_changed',
  'prompts_list_changed',
  'resources_list_changed',
] as const;

/** What replicas share through Redis. While it is down each carries on alone, and it reconnects. */
export class RedisLink {
  readonly isShared = true;
  readonly #localStore = localStore();
  readonly #commands: Redis;
  readonly #subscriber: Redis;
  readonly #prefix: string;
  readonly #id = randomUUID();
  #isDown = false;
  #heartbeat: NodeJS.Timeout | undefined;
  #missedBeats = 0;
  #lacksChannels = false;

  /** Servers with different names can use one Redis without meeting. */
  constructor(
    url: string,
    serverName: string,
    private readonly log: Log,
  ) {
    this.#prefix = `openapi-mcp:${serverName}`;
    this.#commands = new Redis(url, {
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      autoResubscribe: false,
      commandTimeout: COMMAND_TIMEOUT_MS,
      connectTimeout: FIRST_CONNECT_MS,
      disconnectTimeout: 0,
      retryStrategy: (attempt) => Math.min(attempt * 100, LONGEST_RECONNECT_PAUSE_MS),
    });
    this.#subscriber = this.#commands.duplicate();

    for (const client of [this.#commands, this.#subscriber]) {
      client.on('error', (error: unknown) => this.#markDown(error));
    }
  }

  /** Links the bus to the other replicas. It waits a moment for Redis, but starts without it. */
  async join(bus: EventBus): Promise<void> {
    const subscribe = () => this.#subscribe().catch((error) => this.#channelFailed(error));
    this.#subscriber.on('ready', subscribe);
    this.#subscriber.on('message', (name: string, text: string) => {
      if (name === this.#ownChannel) {
        this.#lacksChannels = false;
        return this.#markUp();
      }
      const { from, event } = asObject(tryParse(text));
      const known = from === this.#id ? undefined : readEvent(event);
      if (known) bus.deliver(known);
    });
    bus.relayTo((event) => {
      const text = JSON.stringify({ from: this.#id, event });
      this.#commands
        .publish(this.#eventsChannel, text)
        .catch((error) => this.#channelFailed(error));
    });
    this.#heartbeat = setInterval(() => void this.#beat(), HEARTBEAT_MS).unref();
    const signal = AbortSignal.timeout(FIRST_CONNECT_MS);
    await Promise.allSettled([
      nextEvent(this.#commands, 'ready', { signal }),
      nextEvent(this.#subscriber, 'ready', { signal }).then(subscribe),
    ]);
  }

  quota(rule: QuotaRule): Quota {
    const local = localQuota(rule);
    const shared = new RateLimiterRedis({
      storeClient: this.#commands,
      keyPrefix: `${this.#prefix}:${rule.name}`,
      points: rule.uses,
      duration: rule.seconds,
    });
    // The local count runs all along, so an outage hands nobody a fresh allowance here.
    return async (key, count) => {
      const localWait = await local(key, count);
      try {
        return Math.max(localWait, await waitOf(shared.consume(key, count)));
      } catch (error) {
        this.#markDown(error);
        return localWait;
      }
    };
  }

  readonly store: Store = {
    put: async (key, text, seconds) => {
      await this.#commands
        .set(`${this.#prefix}:store:${key}`, text, 'EX', seconds)
        .catch((error) => {
          this.#markDown(error);
          return this.#localStore.put(key, text, seconds);
        });
    },
    take: async (key) => {
      const name = `${this.#prefix}:store:${key}`;
      const text =
        (await this.#localStore.take(key)) ?? (await this.#commands.get(name).catch(() => null));
      this.#commands.del(name).catch((error) => this.#markDown(error));
      return text ?? undefined;
    },
  };

  get redis() {
    return { commands: this.#commands, prefix: this.#prefix };
  }

  get #eventsChannel(): string {
    return `${this.#prefix}:events`;
  }

  #subscribe(): Promise<unknown> {
    return this.#subscriber.subscribe(this.#eventsChannel, this.#ownChannel);
  }

  /** A refusal is no outage: new connections would not mend it, and would fail the commands under way. */
  #channelFailed(error: unknown): void {
    if (!isForbidden(error)) {
      this.#markDown(error);
      return;
    }
    if (!this.#lacksChannels) {
      const message = `Change events stay on this replica. Give the Redis user PUBLISH, SUBSCRIBE and the channels &${this.#prefix}:*`;
      this.log.warn({ reason: String(error) }, message);
    }
    this.#lacksChannels = true;
  }

  get #ownChannel(): string {
    return `${this.#prefix}:heartbeat:${this.#id}`;
  }

  /**
   * A write, and then a message to ourselves. Neither a primary that has become a replica nor a link
   * that has gone silent closes its connection, and only a new one finds the new primary.
   */
  async #beat(): Promise<void> {
    if (++this.#missedBeats > 2) {
      this.#missedBeats = 0;
      this.#markDown('no heartbeat');
      for (const client of [this.#commands, this.#subscriber]) {
        if (client.status === 'ready' || client.status === 'connect') client.disconnect(true);
      }
      return;
    }
    try {
      await this.#commands.set(`${this.#prefix}:heartbeat`, '', 'EX', 10);
    } catch (error) {
      return this.#markDown(error);
    }
    try {
      if (this.#lacksChannels) await this.#subscribe();
      await this.#commands.publish(this.#ownChannel, '');
    } catch (error) {
      this.#channelFailed(error);
      if (isForbidden(error)) this.#markUp();
    }
  }

  close(): void {
    clearInterval(this.#heartbeat);
    this.#commands.disconnect();
    this.#subscriber.disconnect();
  }

  #markDown(error: unknown): void {
    if (this.#isDown) return;
    this.#isDown = true;
    this.log.warn(
      { reason: String(error) },
      'Redis is down. Limits and events are local until it is back.',
    );
  }

  #markUp(): void {
    if (this.#isDown) this.log.info('Redis is back.');
    this.#isDown = false;
    this.#missedBeats = 0;
  }
}

function readEvent(value: unknown): ServerEvent | undefined {
  const { kind, uri } = asObject(value);
  if (kind === 'resource_updated' && typeof uri === 'string') return { kind, uri };
  const listKind = LIST_EVENTS.find((known) => known === kind);
  return listKind && { kind: listKind };
}
