import { defineTool, type User } from 'openapi-mcp';
import { type Action, matches, may } from './rules.js';
import type { Store } from './store.js';

const PRIORITY = { type: 'string', enum: ['low', 'medium', 'high', 'critical'] } as const;
const THEME = {
  type: 'string',
  enum: ['architecture-decision', 'state-update', 'alert', 'question', 'discussion'],
} as const;
const WORDS = { type: 'array', items: { type: 'string' }, default: [] } as const;
const CHANNEL = { type: 'string', description: "The channel's id." } as const;
const ALLOWED = {
  ...WORDS,
  description: 'User ids and roles, or "all".',
  default: ['all'],
} as const;

const ADDS = { readOnlyHint: false, destructiveHint: false };
const READS = { readOnlyHint: true };

export function channelTools(store: () => Store) {
  const create = defineTool({
    name: 'create_channel',
    title: 'Create channel',
    description: 'Create a notification channel. You become its owner.',
    inputSchema: {
      type: 'object',
      required: ['channel_id', 'name'],
      properties: {
        channel_id: { type: 'string', pattern: '^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$' },
        name: { type: 'string', minLength: 1 },
        description: { type: 'string' },
        tags: WORDS,
        permissions: {
          type: 'object',
          properties: { subscribe: ALLOWED, publish: ALLOWED },
          additionalProperties: false,
          default: {},
        },
      },
    },
    annotations: ADDS,
    handler({ channel_id: id, name, description, tags, permissions }, { user, server }) {
      const channel = { id, name, description, tags, permissions, owner: user.id };
      if (!store().addChannel(channel)) throw new Error(`The channel "${id}" already exists.`);
      server.notifyResourceListChanged();
      return { result: channel };
    },
  });

  const list = defineTool({
    name: 'list_channels',
    title: 'List channels',
    description: 'List the channels that you may subscribe or publish to.',
    inputSchema: {
      type: 'object',
      properties: {
        filter_tags: { ...WORDS, description: 'Only channels with one of these tags.' },
      },
    },
    annotations: READS,
    handler({ filter_tags: wanted }, { user }) {
      const open = store()
        .channels()
        .filter((one) => may(user, 'subscribe', one) || may(user, 'publish', one));
      return {
        result: open.filter(
          ({ tags }) => wanted.length === 0 || tags.some((tag) => wanted.includes(tag)),
        ),
      };
    },
  });

  const publish = defineTool({
    name: 'publish_notification',
    title: 'Publish notification',
    description:
      "Publish to a channel. Gives the notification's id, and how many subscribers' filters it matched.",
    inputSchema: {
      type: 'object',
      required: ['channel', 'title', 'body'],
      properties: {
        channel: CHANNEL,
        title: { type: 'string', minLength: 1 },
        body: { type: 'string' },
        priority: { ...PRIORITY, default: 'medium' },
        theme: THEME,
        tags: WORDS,
        format: { type: 'string', enum: ['text', 'markdown', 'json'], default: 'text' },
      },
    },
    annotations: ADDS,
    handler(
      { channel, title, body, priority, theme, tags, format },
      { user, notifyResourceUpdated },
    ) {
      checkAllowed(store(), user, 'publish', channel);
      const notification = store().publish({
        channel,
        sender: user.id,
        title,
        body,
        priority,
        theme,
        tags,
        format,
      });
      notifyResourceUpdated(`notification://${channel}/recent`);
      notifyResourceUpdated(`notification://${channel}/history`);
      notifyResourceUpdated(`channel://${channel}/info`);
      const matched = store()
        .subscriptionsTo(channel)
        .filter((one) => matches(one, notification));
      return { result: { id: notification.id, matchedSubscribers: matched.length } };
    },
  });
  return [create, list, publish];
}

export function subscriptionTools(store: () => Store) {
  const subscribe = defineTool({
    name: 'subscribe_to_channel',
    title: 'Subscribe to channel',
    description:
      'Subscribe to a channel, or change your filters. Gives the subscription ID. An empty filter lets everything through.',
    inputSchema: {
      type: 'object',
      required: ['channel'],
      properties: {
        channel: CHANNEL,
        priority_filter: { type: 'array', items: PRIORITY, default: [] },
        tag_filter: WORDS,
        theme_filter: { type: 'array', items: THEME, default: [] },
      },
    },
    annotations: ADDS,
    handler(
      { channel, priority_filter: priorities, tag_filter: tags, theme_filter: themes },
      { user, notifyResourceUpdated },
    ) {
      checkAllowed(store(), user, 'subscribe', channel);
      const filters = { priorities, tags, themes };
      const subscription = store().subscribe({ channel, user: user.id, filters });
      for (const uri of changedBySubscription(channel)) notifyResourceUpdated(uri);
      return { result: subscription };
    },
  });

  const unsubscribe = defineTool({
    name: 'unsubscribe_from_channel',
    title: 'Unsubscribe from channel',
    description: 'End your subscription to a channel.',
    inputSchema: { type: 'object', required: ['channel'], properties: { channel: CHANNEL } },
    handler({ channel }, { user, notifyResourceUpdated }) {
      if (!store().unsubscribe(channel, user.id)) {
        throw new Error(`You are not subscribed to "${channel}".`);
      }
      for (const uri of changedBySubscription(channel)) notifyResourceUpdated(uri);
      return { result: { channel, subscribed: false } };
    },
  });

  const mine = defineTool({
    name: 'get_my_subscriptions',
    title: 'Get my subscriptions',
    description: 'List your subscriptions, with their filters.',
    inputSchema: { type: 'object', properties: {} },
    annotations: READS,
    handler: (_args, { user }) => ({ result: store().subscriptionsOf(user.id) }),
  });
  return [subscribe, unsubscribe, mine];
}

function changedBySubscription(channel: string): string[] {
  return ['subscription://my-subscriptions', `channel://${channel}/info`];
}

function checkAllowed(store: Store, user: User, action: Action, id: string): void {
  const channel = store.channel(id);
  if (!channel) throw new Error(`There is no channel "${id}". Call list_channels.`);
  if (!may(user, action, channel)) {
    throw new Error(`You have no permission to ${action} to "${id}".`);
  }
}
