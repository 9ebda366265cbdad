import { hash, randomUUID } from 'node:crypto';
import sqlite, { type Database, type JSValue } from 'node-sqlite3-wasm';

export interface Channel {
  id: string;
  name: string;
  description?: string;
  tags: string[];
  owner: string;
  /** User ids and roles, or "all". */
  permissions: { subscribe: string[]; publish: string[] };
}

export interface Subscription {
  id: string;
  channel: string;
  user: string;
  /** An empty filter lets everything through. */
  filters: { priorities: string[]; tags: string[]; themes: string[] };
}

export interface Notification {
  id: string;
  channel: string;
  sender: string;
  timestamp: string;
  /** The same as `timestamp`. */
  publishedAt: string;
  title: string;
  body: string;
  priority: string;
  theme?: string;
  tags: string[];
  format: string;
}

const FORMAT_VERSION = 1;

const TABLES = `
  CREATE TABLE channels (id TEXT PRIMARY KEY, json TEXT NOT NULL);
  CREATE TABLE subscriptions (
    channel TEXT NOT NULL REFERENCES channels, user TEXT NOT NULL, json TEXT NOT NULL,
    PRIMARY KEY (channel, user)
  );
  CREATE TABLE notifications (channel TEXT NOT NULL REFERENCES channels, published_at TEXT NOT NULL, json TEXT NOT NULL);
  CREATE INDEX notifications_by_channel ON notifications (channel);
  PRAGMA user_version = ${FORMAT_VERSION};`;

/** Channels, subscriptions and notifications in one SQLite file. */
export class Store {
  readonly #database: Database;

  constructor(path: string) {
    this.#database = new sqlite.Database(path);
    const version = Number(this.#database.get('PRAGMA user_version')?.user_version);
    if (version === 0) this.#database.exec(`BEGIN; ${TABLES} COMMIT;`);
    if (version <= FORMAT_VERSION) return;
    this.close();
    throw new Error(`${path} has format ${version}, and this release reads ${FORMAT_VERSION}.`);
  }

  /** False if the id is taken. */
  addChannel(channel: Channel): boolean {
    return this.#change(
      'INSERT OR IGNORE INTO channels VALUES (?, ?)',
      channel.id,
      JSON.stringify(channel),
    );
  }

  channel(id: string): Channel | undefined {
    return this.#read<Channel>('channels WHERE id = ?', id)[0];
  }

  channels(): Channel[] {
    return this.#read('channels ORDER BY id');
  }

  /** Replaces the user's earlier subscription to the channel. */
  subscribe(subscription: Omit<Subscription, 'id'>): Subscription {
    const { channel, user } = subscription;
    this.#change(
      'REPLACE INTO subscriptions VALUES (?, ?, ?)',
      channel,
      user,
      JSON.stringify(subscription),
    );
    return withId(subscription);
  }

  /** False if there was no subscription. */
  unsubscribe(channel: string, user: string): boolean {
    return this.#change('DELETE FROM subscriptions WHERE channel = ? AND user = ?', channel, user);
  }

  subscriptionsTo(channel: string): Subscription[] {
    return this.#read<Subscription>('subscriptions WHERE channel = ?', channel).map(withId);
  }

  subscriptionsOf(user: string): Subscription[] {
    return this.#read<Subscription>('subscriptions WHERE user = ? ORDER BY channel', user).map(
      withId,
    );
  }

  publish(draft: Omit<Notification, 'id' | 'timestamp' | 'publishedAt'>): Notification {
    const notification = { id: randomUUID(), publishedAt: new Date().toISOString(), ...draft };
    this.#change(
      'INSERT INTO notifications VALUES (?, ?, ?)',
      draft.channel,
      notification.publishedAt,
      JSON.stringify(notification),
    );
    return withTimestamp(notification);
  }

  /** The newest first. */
  notifications(channel: string, { since = '', limit = -1 }): Notification[] {
    return this.#read<Notification>(
      'notifications WHERE channel = ? AND published_at >= ? ORDER BY rowid DESC LIMIT ?',
      channel,
      since,
      limit,
    ).map(withTimestamp);
  }

  countNotifications(channel: string): number {
    return Number(
      this.#database.get('SELECT count(*) AS count FROM notifications WHERE channel = ?', [channel])
        ?.count,
    );
  }

  close(): void {
    this.#database.close();
  }

  #read<T>(source: string, ...values: JSValue[]): T[] {
    return this.#database
      .all(`SELECT json FROM ${source}`, values)
      .map(({ json }) => JSON.parse(String(json)));
  }

  #change(sql: string, ...values: JSValue[]): boolean {
    return this.#database.run(sql, values).changes > 0;
  }
}

/** A user has one subscription to a channel, so its id follows from the two and is not stored. */
function withId(stored: Omit<Subscription, 'id'>): Subscription {
  return {
    id: hash('sha256', JSON.stringify([stored.channel, stored.user])).slice(0, 16),
    ...stored,
  };
}

function withTimestamp(stored: Omit<Notification, 'timestamp'>): Notification {
  return { ...stored, timestamp: stored.publishedAt };
}
