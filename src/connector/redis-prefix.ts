// A site's logins are in Redis under the `name` that its server had at first. They stay there when
// the name changes, so replicas of any name or release share the same logins and locks.

import type { Redis } from 'ioredis';
import { isForbidden } from '../cluster/redis-errors.js';

/** Replicas agree again within this time, after Redis has lost its data. */
const RECHECK_MS = 10_000;

/** Gives a function for the start of the keys of a site's logins. `own` is the prefix that this server's name gives. */
export function loginsPrefix(commands: Redis, own: string, site: string): () => Promise<string> {
  const pointer = `openapi-mcp:login-prefix:${site}`;
  const suffix = `:logins:${site}:`;

  /** For logins that were stored with no pointer. The server's own name wins. */
  async function search(): Promise<string> {
    let found: string | undefined;
    const batches = commands.scanStream({ match: `openapi-mcp:*${suffix}*`, count: 1000 });
    for await (const keys of batches as AsyncIterable<string[]>) {
      if (keys.some((key) => key.startsWith(own + suffix))) return own;
      found ??= keys[0]?.split(suffix)[0];
    }
    return found ?? own;
  }

  // A Redis user may be confined to the keys of one name, or have no right to SCAN.
  const ownIfForbidden = (error: unknown) => (isForbidden(error) ? own : Promise.reject(error));

  async function resolve(): Promise<string> {
    const pinned = await commands.get(pointer);
    if (pinned) return pinned;
    await commands.set(pointer, await search().catch(ownIfForbidden), 'NX');
    return (await commands.get(pointer)) ?? own;
  }

  let known = { prefix: own, until: 0 };
  return async () => {
    if (Date.now() >= known.until)
      known = { prefix: await resolve().catch(ownIfForbidden), until: Date.now() + RECHECK_MS };
    return known.prefix + suffix;
  };
}
