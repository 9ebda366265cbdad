import { CallError } from '../base/errors.js';
import { plural } from '../base/wording.js';
import type { Quota } from '../cluster/quota.js';
import type { Caller } from './caller.js';

/** Counts a call against its caller's allowance, and refuses it with the wait if that is spent. */
export async function countCall(rate: Quota, caller: Caller): Promise<void> {
  const waitMs = await rate(caller.identity);
  if (!waitMs) return;
  const wait = plural(Math.ceil(waitMs / 1000), 'second');
  throw new CallError('limited', `Rate limit exceeded. Try again in ${wait}.`);
}
