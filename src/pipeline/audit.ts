import { CallError, stackOf } from '../base/errors.js';
import type { Log } from '../base/log.js';
import type { Origin } from '../registry/call.js';
import { InputNeeded } from '../registry/dialogue.js';

/** What a log line says that a call was about. It never holds an argument's value. */
export type Subject = { tool: string; via?: string } | { resource: string } | { prompt: string };

/** Runs a call and writes its one log line. The work may refine `subject` as it learns more. */
export async function audited<T extends object>(
  log: Log,
  subject: Subject,
  { caller, trace }: Origin,
  work: () => Promise<T>,
): Promise<T> {
  const started = performance.now();
  const write = (outcome: string, fault?: unknown) => {
    const durationMs = Math.round((performance.now() - started) * 10) / 10;
    const line = Object.assign({}, subject, {
      caller: caller.id,
      outcome,
      durationMs,
      traceId: trace.id,
    });
    if (fault === undefined) log.info(line, 'call');
    else log.error({ ...line, error: stackOf(fault) }, 'call');
  };
  try {
    const result = await work();
    write('isError' in result && result.isError ? 'error' : 'ok');
    return result;
  } catch (error) {
    if (error instanceof InputNeeded) write('asked');
    else if (error instanceof CallError) write(error.failure, error.cause);
    else write('error', error);
    throw error;
  }
}
