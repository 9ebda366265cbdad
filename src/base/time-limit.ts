import { createContext, Script } from 'node:vm';
import { codeOf } from './errors.js';
import { once } from './once.js';

const watchdog = once(() => ({ script: new Script('work()'), context: createContext() }));

/** Stops synchronous work that takes too long, which only a script's timeout can do. */
export function withinTime<T>(ms: number, work: () => T): T {
  const { script, context } = watchdog();
  const before = process.cpuUsage();
  context.work = work;
  try {
    return script.runInContext(context, { timeout: Math.ceil(ms) });
  } catch (error) {
    // On a busy machine the time can pass without the work having had its turn.
    const usedMs = process.cpuUsage(before).user / 1000;
    if (!isTimeUp(error) || usedMs > ms / 2) throw error;
    return script.runInContext(context, { timeout: Math.ceil(ms) * 3 });
  } finally {
    context.work = undefined;
  }
}

export function isTimeUp(error: unknown): boolean {
  return codeOf(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
}
