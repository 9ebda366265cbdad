/** Keeps a text for a while, for one reader. */
export interface Store {
  put(key: string, text: string, seconds: number): Promise<void>;
  take(key: string): Promise<string | undefined>;
}

const MOST_CHARACTERS = 256 * 1024 * 1024;

/** When it is full, the oldest texts go. */
export function localStore(): Store {
  const entries = new Map<string, { text: string; expiry: NodeJS.Timeout }>();
  let size = 0;
  const remove = (key: string) => {
    const entry = entries.get(key);
    clearTimeout(entry?.expiry);
    entries.delete(key);
    size -= entry?.text.length ?? 0;
    return entry?.text;
  };
  return {
    async put(key, text, seconds) {
      for (const oldest of entries.keys()) if (size + text.length > MOST_CHARACTERS) remove(oldest);
      entries.set(key, { text, expiry: setTimeout(remove, seconds * 1000, key).unref() });
      size += text.length;
    },
    take: async (key) => remove(key),
  };
}
