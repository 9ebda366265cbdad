// One stored login. This is a stored format: every later release must read what this one writes.

import { hash } from 'node:crypto';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf } from '../base/errors.js';
import { replaceFile } from '../base/files.js';
import { ownFolder } from '../base/home.js';
import { asObject, type JsonObject, tryParse } from '../base/json/json.js';
import { lockFile } from '../base/locks.js';
import { isOtherLivingProcess, processMark } from '../base/processes.js';
import type { ClientAuth } from '../oauth/client.js';
import { ApiSignInError } from '../oauth/context.js';
import type { Lifetime } from '../oauth/lifetime.js';

export interface StoredLogin extends Lifetime {
  formatVersion: 1;
  /** Who issued the tokens, and to whom. They serve no other. */
  tokenUrl: string;
  clientId?: string;
  accessToken: string;
  refreshToken?: string;
  /** A digest of what `accessToken` was asked for. The first release wrote neither this nor the fields below, and ignores them. */
  purpose?: string;
  /** The access tokens that the same refresh token has given for other purposes. */
  others?: Record<string, { accessToken: string } & Lifetime>;
  /** The file's name covers all of the login's settings, so no config with other settings may fall back on it. */
  isOwn?: true;
  /** The form of the client's credentials that the provider has taken. */
  clientAuth?: ClientAuth;
  /** The words in which the provider has refused `refreshToken`. */
  ended?: string;
}

/** Stop waiting for the lock's owner after this many polls: its PID may have been reused. */
const MOST_POLLS = 1200;
const POLL_MS = 100;

export class StoreFault extends ApiSignInError {
  constructor(
    readonly kind: 'damaged' | 'newer' | 'unwritable',
    message: string,
  ) {
    super(message);
  }
}

export class TokenFile {
  readonly path: string;

  /** `identity` has the settings that tell this login from others. */
  constructor(identity: unknown) {
    this.path = join(
      ownFolder('logins'),
      `${hash('sha256', JSON.stringify(identity)).slice(0, 32)}.json`,
    );
  }

  read(): StoredLogin | undefined {
    let text: string;
    try {
      text = readFileSync(this.path, 'utf8');
    } catch (error) {
      if (/^(ENOENT|ENOTDIR)$/.test(codeOf(error) ?? '')) return undefined;
      throw new StoreFault('unwritable', `Cannot read the stored login: ${messageOf(error)}.`);
    }
    const stored = asObject(tryParse(text));
    if (Number(stored.formatVersion) > 1) {
      throw new StoreFault(
        'newer',
        `The stored login ${this.path} has format ${stored.formatVersion}, and this release reads 1. Upgrade openapi-mcp.`,
      );
    }
    const isWhole =
      stored.formatVersion === 1 &&
      typeof stored.accessToken === 'string' &&
      typeof stored.tokenUrl === 'string';
    if (isWhole) return stored as unknown as StoredLogin;
    throw new StoreFault(
      'damaged',
      `The stored login ${this.path} is damaged, and is left as it is. Restore it, or move it away and log in again.`,
    );
  }

  write(login: StoredLogin): void {
    const text = `${JSON.stringify(login, undefined, 2)}\n`;
    this.#writing(() => {
      try {
        replaceFile(this.path, text);
      } catch (error) {
        // The old token is used up, so a write that is not atomic is the smaller risk.
        if (asObject(error).syscall !== 'rename') throw error;
        writeFileSync(this.path, text, { mode: 0o600, flush: true });
      }
    });
  }

  remove(): void {
    this.#writing(() => rmSync(this.path, { force: true }));
  }

  /** Call this before a refresh, whose new token would otherwise be lost. */
  checkWritable(): void {
    const probe = `${this.path}.${process.pid}.probe`;
    this.#writing(() => {
      replaceFile(probe, ' ');
      rmSync(probe);
    });
  }

  /** Runs work while no other process works on this login. */
  async locked<T>(work: () => Promise<T>): Promise<T> {
    this.checkWritable();
    const release = await lockFile(this.path).catch((error: unknown) => {
      throw new ApiSignInError(`Cannot lock the stored login ${this.path}: ${messageOf(error)}.`);
    });
    try {
      // A process that was suspended in its turn has lost the lock, but may yet store a new token.
      for (
        let polls = 0;
        polls < MOST_POLLS && isOtherLivingProcess(this.readNote('turn'));
        polls++
      )
        await sleep(POLL_MS);
      this.writeNote('turn', processMark());
      return await work().finally(() => this.writeNote('turn', undefined));
    } finally {
      await release().catch(() => {});
    }
  }

  /** Notes are what processes tell each other about this login. They are no stored data. */
  readNote(name: string): JsonObject {
    try {
      return asObject(JSON.parse(readFileSync(`${this.path}.${name}`, 'utf8')));
    } catch {
      return {};
    }
  }

  writeNote(name: string, note: object | undefined): void {
    const path = `${this.path}.${name}`;
    try {
      if (note) writeFileSync(path, JSON.stringify(note), { mode: 0o600 });
      else rmSync(path, { force: true });
    } catch {
      // The login itself matters more.
    }
  }

  #writing(work: () => void): void {
    try {
      work();
    } catch (error) {
      throw new StoreFault(
        'unwritable',
        `Cannot write logins to ${dirname(this.path)} (${codeOf(error)}). Set OPENAPI_MCP_HOME to a folder that can be written.`,
      );
    }
  }
}
