import type { ResourceConfig, User } from 'openapi-mcp';
import { may } from './rules.js';
import type { Channel, Store } from './store.js';

const RECENT_COUNT = 50;
const DAY_MS = 86_400_000;
const mimeType = 'application/json';

export function notifyResources(store: () => Store): ResourceConfig[] {
  const readable = (user: User) =>
    store()
      .channels()
      .filter((channel) => may(user, 'subscribe', channel));

  /** A template that is listed for each channel. One that the user may not read is not found. */
  const perChannel = (
    uri: string,
    name: string,
    read: (channel: Channel, days?: string) => unknown,
  ): ResourceConfig => ({
    uri,
    name,
    mimeType,
    list: ({ user }) =>
      readable(user).map((channel) => ({
        uri: uri.replace('{channel}', channel.id).replace('{?days}', ''),
        name: `${channel.name}: ${name}`,
      })),
    complete: {
      channel: (typed, { user }) =>
        readable(user)
          .map(({ id }) => id)
          .filter((id) => id.startsWith(typed)),
    },
    handler({ channel: id = '', days }, { user }) {
      const channel = store().channel(id);
      if (!channel || !may(user, 'subscribe', channel)) return null;
      return { text: JSON.stringify(read(channel, days)), mimeType };
    },
  });

  return [
    perChannel(
      'notification://{channel}/recent',
      `the last ${RECENT_COUNT} notifications`,
      ({ id }) => store().notifications(id, { limit: RECENT_COUNT }),
    ),
    perChannel('notification://{channel}/history{?days}', 'history', ({ id }, days) =>
      store().notifications(id, { since: days === undefined ? undefined : daysAgo(days) }),
    ),
    perChannel('channel://{channel}/info', 'details and counts', (channel) => ({
      ...channel,
      subscriberCount: store().subscriptionsTo(channel.id).length,
      notificationCount: store().countNotifications(channel.id),
    })),
    {
      uri: 'subscription://my-subscriptions',
      name: 'My subscriptions',
      mimeType,
      handler: (_variables, { user }) => ({
        text: JSON.stringify(store().subscriptionsOf(user.id)),
        mimeType,
      }),
    },
  ];
}

function daysAgo(days: string): string {
  if (!/^\d{1,5}$/.test(days)) throw new Error('"days" must be a whole number, such as 7.');
  return new Date(Date.now() - Number(days) * DAY_MS).toISOString();
}
