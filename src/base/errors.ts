import { fileURLToPath } from 'node:url';

/** A place in the config, such as `['openapi', 0, 'spec']`. */
export type KeyPath = readonly (string | number)[];

/** Something wrong or suspect in the config, a document or a module. */
export interface Problem {
  /** What is wrong and what to do about it. */
  message: string;
  key?: KeyPath;
  /** A file or URL, with a line or a JSON pointer where one is known. */
  place?: string;
}

export type Warn = (problem: Problem) => void;

/** A mistake that the person who runs the server can fix. It is shown without a stack trace. */
export class SetupError extends Error {
  override readonly name = 'SetupError';
  readonly problems: readonly Problem[];

  constructor(problems: Problem | readonly Problem[]) {
    const all = [problems].flat();
    super(all.map(formatProblem).join('\n'));
    this.problems = all;
  }
}

/** Why a call ended without a result, in the word that its log line uses. */
export type Failure =
  'unknown' | 'limited' | 'invalid' | 'declined' | 'timeout' | 'cancelled' | 'error';

/** The end of one call. The message is for the model that made it. */
export class CallError extends Error {
  override readonly name = 'CallError';

  constructor(
    readonly failure: Failure,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function formatProblem({ place, key, message }: Problem): string {
  return [place, key && formatKey(key), message].filter(Boolean).join(': ');
}

export function formatKey(key: KeyPath): string {
  const steps = key.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`));
  return steps.join('').replace(/^\./, '');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** An error with the line of the user's code that threw it. The frames of the bundle tell nobody anything. */
export function errorWithPlace(error: unknown): string {
  const place = placeOfError(error);
  return place ? `${messageOf(error)} (${place})` : messageOf(error);
}

/** The file, line and column of the first frame in the user's code. */
export function placeOfError(error: unknown): string | undefined {
  const frames =
    (error instanceof Error &&
      error.stack?.match(/(?<=^ +at .*?)(file:\/\/|\/|\b[A-Z]:\\).*:\d+:\d+/gm)) ||
    [];
  const ours = new URL('.', import.meta.url).href;
  return frames.find(
    (frame) =>
      !frame.startsWith(ours) &&
      !frame.startsWith(fileURLToPath(ours)) &&
      !/^\/(process|modules|timers)|node_modules/.test(frame),
  );
}

/** The `code` of a system or library error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  const hasCode = typeof error === 'object' && error !== null && 'code' in error;
  return hasCode && typeof error.code === 'string' ? error.code : undefined;
}

/** Waits for every task, so that one error can tell of all the mistakes at once. */
export async function allOrProblems<T>(tasks: readonly Promise<T>[]): Promise<T[]> {
  const values: T[] = [];
  const problems: Problem[] = [];
  for (const outcome of await Promise.allSettled(tasks)) {
    if (outcome.status === 'fulfilled') values.push(outcome.value);
    else if (outcome.reason instanceof SetupError) problems.push(...outcome.reason.problems);
    else throw outcome.reason;
  }
  if (problems.length > 0) throw new SetupError(problems);
  return values;
}

/** A SetupError with each of its problems changed. Any other error stays as it is. */
export function mapProblems(error: unknown, change: (problem: Problem) => Problem): unknown {
  return error instanceof SetupError ? new SetupError(error.problems.map(change)) : error;
}

/** For `catch`, where a failure is a mistake at this place of the config. */
export function asSetupError(key: KeyPath): (error: unknown) => never {
  return (error) => {
    throw new SetupError({ key, message: messageOf(error) });
  };
}
