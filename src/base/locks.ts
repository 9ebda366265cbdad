/** A lock is short and its holder renews it, so that of a dead process is soon free. `waitMs` outlasts a slow refresh. */
export const LOCK = { lifetimeMs: 10_000, waitMs: 150_000, pollMs: 50 };

/** Waits until no other process has the lock of this file, which need not exist. Gives the release. */
export async function lockFile(path: string): Promise<() => Promise<void>> {
  const { lock } = (await import('proper-lockfile')).default;
  const { lifetimeMs, waitMs, pollMs } = LOCK;
  return lock(path, {
    realpath: false,
    stale: lifetimeMs,
    retries: { retries: waitMs / pollMs, minTimeout: pollMs, maxTimeout: pollMs },
    onCompromised() {},
  });
}
