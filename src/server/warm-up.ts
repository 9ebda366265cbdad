// Uses the idle time after the first list to load what the first call needs, and to fill the cache.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Api } from '../api-tools/api.js';
import type { Cache } from '../cache/cache.js';
import type { Pipeline } from '../pipeline/pipeline.js';
import type { Registry } from '../registry/registry.js';

const QUIET_MS = 15;
const MOST_COMPILED = 8;
/** A step runs after this many waits, even if the server is never idle. */
const MOST_WAITS = 200;

export interface WarmUpDependencies {
  registry: Registry;
  pipeline: Pipeline;
  apis: readonly Api[];
  cache: Cache | undefined;
  /** The transport's own step. */
  rehearse?: () => void;
  isBusy(): boolean;
  isClosed(): boolean;
}

export async function warmUp({
  registry,
  pipeline,
  apis,
  cache,
  rehearse,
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
    () => rehearse?.(),
    ...apis.map((api) => () => api.http.warm()),
    async () => apis.length > 0 && (await import('./rehearsal.js')).rehearseRequest(),
    ...[operation, ...tools.filter(({ route }) => !route).slice(0, MOST_COMPILED)].map(
      (tool) => () => tool?.prepare({}),
    ),
    async () =>
      apis[0] && (await import('./rehearsal.js')).rehearseCall(apis[0], pipeline.dependencies),
    ...tools.flatMap((tool) => (tool.warm ? [() => tool.warm?.()] : [])),
  ];
  // A step that fails here fails again in the call that needs it, and is reported there.
  for (const step of steps) await whenIdle(step).catch(() => {});
  while (await whenIdle(() => cache?.writeNext()));
}
