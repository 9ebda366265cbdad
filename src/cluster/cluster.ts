import type { Redis } from 'ioredis';
import type { Log } from '../base/log/log.js';
import { cached } from '../base/once.js';
import type { EventBus } from './event-bus.js';
import { localQuota, type Quota, type QuotaRule } from './quota.js';
import { localStore, type Store } from './store.js';

/** Where counts and states are kept: in Redis for all replicas, or in this process. */
export interface Cluster {
  isShared: boolean;
  store: Store;
  /** For what must not fall back on memory. Its commands fail while Redis is down. */
  redis?: { commands: Redis; prefix: string };
  quota(rule: QuotaRule): Quota;
  close(): void;
}

export async function joinCluster(
  redisUrl: string | undefined,
  serverName: string,
  events: EventBus,
  log: Log,
): Promise<Cluster> {
  if (!redisUrl)
    return { isShared: false, store: localStore(), quota: oneForEachRule(localQuota), close() {} };
  const { RedisLink } = await import('./redis-link.js');
  const link = new RedisLink(redisUrl, serverName, log);
  await link.join(events);
  link.quota = oneForEachRule(link.quota.bind(link));
  return link;
}

/** A reload asks for each quota again, and must not hand out fresh allowances. */
function oneForEachRule(make: Cluster['quota']): Cluster['quota'] {
  const quotas = new Map<string, Quota>();
  return (rule) => cached(quotas, JSON.stringify(rule), () => make(rule));
}
