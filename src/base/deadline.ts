import { CallError } from './errors.js';

export interface Deadline {
  ms: number;
  /** Ends the work early, when the caller gives up. */
  signal?: AbortSignal;
  /** What the caller is told when the time is up. */
  message: string;
}

/** Runs work under a time limit. It rejects on time even when the work ignores its signal. */
export function withDeadline<T>(
  { ms, signal, message }: Deadline,
  work: (signal: AbortSignal) => T | Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  return new Promise<T>((resolve, reject) => {
    const stop = (error: CallError) => {
      release();
      reject(error);
      controller.abort(error);
    };
    const cancel = () => stop(new CallError('cancelled', 'The call was cancelled.'));
    const timer = setTimeout(() => stop(new CallError('timeout', message)), ms);
    const release = () => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', cancel);
    };
    if (signal?.aborted) return cancel();
    signal?.addEventListener('abort', cancel);
    (async () => work(controller.signal))().then(resolve, reject).finally(release);
  });
}
