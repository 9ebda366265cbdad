import type { User } from 'openapi-mcp';
import type { Channel, Notification, Subscription } from './store.js';

export type Action = keyof Channel['permissions'];

/** Reading a channel counts as subscribing to it. Its owner may do everything. */
export function may(user: User, action: Action, { owner, permissions }: Channel): boolean {
  const names = ['all', user.id, ...user.roles];
  return user.id === owner || permissions[action].some((name) => names.includes(name));
}

export function matches(
  { filters }: Subscription,
  { priority, theme, tags }: Notification,
): boolean {
  const passes = (wanted: string[], given: (string | undefined)[]) =>
    wanted.length === 0 || wanted.some((value) => given.includes(value));
  return (
    passes(filters.priorities, [priority]) &&
    passes(filters.themes, [theme]) &&
    passes(filters.tags, tags)
  );
}
