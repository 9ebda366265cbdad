// What a server does while nobody waits for it: load what the first call needs, and fill the cache.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Api } from '../api-tools/api.js';
import type { Cache } from '../cache/cache.js';
import type { Registry } from '../registry/registry.js';

const QUIET_MS = 15;
const MOST_COMPILED = 8;
/** A server that is never idle does the work all the same. */
const MOST_WAITS = 200;

export interface WarmUpDependencies {
  registry: Registry;
  apis: readonly Api[];
  cache: Cache | undefined;
  isBusy(): boolean;
  isClosed(): boolean;
}

export async function warmUp({
  registry,
  apis,
  cache,
  isBusy,
  isClosed,
}: WarmUpDependencies): Promise<void> {
  const whenIdle = async (work: () => unknown) => {
    let waits = 0;
    do await sleep(QUIET_MS, undefined, { ref: false });
    while (isBusy() && ++waits < MOST_WAITS);
    return !isClosed() && work();
  };
  const tools = registry.allTools();
  const [operation] = tools.filter(({ route }) => route);
  const steps = [
    ...apis.map((api) => () => api.http.warm()),
    ...[operation, ...tools.filter(({ route }) => !route).slice(0, MOST_COMPILED)].map(
      (tool) => () => tool?.prepare({}),
    ),
    ...tools.flatMap((tool) => (tool.warm ? [() => tool.warm?.()] : [])),
  ];
  // Whatever fails here fails again for the call that needs it, which can tell its caller.
  for (const step of steps) await whenIdle(step).catch(() => {});
  while (await whenIdle(() => cache?.writeNext()));
}
