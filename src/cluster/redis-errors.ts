import { messageOf } from '../base/errors.js';

/** Redis is up, and its ACL denies this user the command, the key or the channel. */
export function isForbidden(error: unknown): boolean {
  return messageOf(error).includes('NOPERM');
}
