import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { LOCK } from '../base/locks.js';

const ifOwned = (command: string) =>
  `if redis.call('get', KEYS[1]) == ARGV[1] then redis.call(${command}) end`;
const RELEASE = ifOwned("'del', KEYS[1]");
const RENEW = ifOwned("'pexpire', KEYS[1], ARGV[2]");

/** Waits until no other replica has the lock. Gives the release. */
export async function lockInRedis(
  commands: Redis,
  key: string,
  { lifetimeMs, waitMs, pollMs } = LOCK,
): Promise<() => Promise<unknown>> {
  const owner = randomUUID();
  const release = () => commands.eval(RELEASE, 1, key, owner);
  const take = () =>
    commands.set(key, owner, 'PX', lifetimeMs, 'NX').catch((error: unknown) => {
      // Redis still runs a command that has timed out here. It runs this one after it.
      release().catch(() => {});
      throw error;
    });
  for (const end = Date.now() + waitMs; !(await take()); await sleep(pollMs)) {
    if (Date.now() > end) throw new Error(`Another replica has kept its lock for ${waitMs} ms.`);
  }
  const renew = () => commands.eval(RENEW, 1, key, owner, lifetimeMs).catch(() => {});
  const renewing = setInterval(renew, lifetimeMs / 4).unref();
  return () => {
    clearInterval(renewing);
    return release();
  };
}
