import { CallError } from './errors.js';

export interface Deadline {
  ms: number;
  /** Ends the work early, when the caller gives up. */
  signal?: AbortSignal;
  /** What the caller is told when the time is up. */
  message: string;
}

/** Tells work to stop. An AbortSignal is costly to make, so there is one only on demand. */
export class Stop {
  reason: CallError | undefined;
  /** For the step of the work that is under way. */
  onStop: ((reason: CallError) => void) | undefined;
  #controller: AbortController | undefined;

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.reason) this.#controller.abort(this.reason);
    return this.#controller.signal;
  }

  trigger(reason: CallError): void {
    this.reason = reason;
    this.onStop?.(reason);
    this.#controller?.abort(reason);
  }
}

/** Runs work under a time limit. It rejects on time even when the work does not stop. */
export function withDeadline<T>(
  { ms, signal, message }: Deadline,
  work: (stop: Stop) => T | Promise<T>,
): Promise<T> {
  const stop = new Stop();
  return new Promise<T>((resolve, reject) => {
    const end = (error: CallError) => {
      release();
      reject(error);
      stop.trigger(error);
    };
    const cancel = () => end(new CallError('cancelled', 'The call was cancelled.'));
    const timer = setTimeout(() => end(new CallError('timeout', message)), ms);
    const release = () => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', cancel);
    };
    if (signal?.aborted) return cancel();
    signal?.addEventListener('abort', cancel);
    (async () => work(stop))().then(resolve, reject).finally(release);
  });
}
