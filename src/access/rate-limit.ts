import { setTimeout as sleep } from 'node:timers/promises';
import { CallError } from '../base/errors.js';
import { plural } from '../base/wording.js';
import type { Quota } from '../cluster/quota.js';
import type { Caller } from './caller.js';

/** A caller who goes on after this many refusals in a row gets each one late, and so cannot flood. */
const PROMPT_REFUSALS = 20;
const LATE_REFUSAL_MS = 1000;
const MOST_REMEMBERED = 10_000;

const refusals = new Map<string, number>();

/** Counts a call against its caller's allowance, and refuses it with the wait if that is spent. */
export async function countCall(rate: Quota, { identity }: Caller): Promise<void> {
  const waitMs = await rate(identity);
  if (!waitMs) return void refusals.delete(identity);
  const count = (refusals.get(identity) ?? 0) + 1;
  if (refusals.size >= MOST_REMEMBERED) refusals.clear();
  refusals.set(identity, count);
  if (count > PROMPT_REFUSALS) await sleep(Math.min(waitMs, LATE_REFUSAL_MS));
  const wait = plural(Math.ceil(waitMs / 1000), 'second');
  throw new CallError('limited', `Rate limit exceeded. Try again in ${wait}.`);
}
