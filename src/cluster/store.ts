import { once } from '../base/once.js';

/** Keeps a text for a while, for one reader. */
export interface Store {
  put(key: string, text: string, seconds: number): Promise<void>;
  take(key: string): Promise<string | undefined>;
}

const MOST_CHARACTERS = 256 * 1024 * 1024;

/** When the store is full, the oldest texts go. */
export function localStore(): Store {
  const texts = once(async () => {
    const { LRUCache } = await import('lru-cache');
    return new LRUCache<string, string>({ maxSize: MOST_CHARACTERS, ttlAutopurge: true });
  });
  return {
    async put(key, text, seconds) {
      (await texts()).set(key, text, { ttl: seconds * 1000, size: key.length + text.length });
    },
    async take(key) {
      const kept = await texts();
      const text = kept.get(key);
      kept.delete(key);
      return text;
    },
  };
}
