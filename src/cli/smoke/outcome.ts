import { messageOf } from '../../base/errors.js';

/** How one check went. It passed if it has no faults. */
export interface Outcome {
  name: string;
  faults: string[];
  seconds: number;
  /** Why it says nothing either way. */
  skipped?: string;
  warning?: string;
}

export async function attempt(
  name: string,
  check: () => string[] | Promise<string[]>,
): Promise<Outcome> {
  const started = performance.now();
  let faults: string[];
  try {
    faults = await check();
  } catch (error) {
    faults = [messageOf(error)];
  }
  return { name, faults, seconds: (performance.now() - started) / 1000 };
}
