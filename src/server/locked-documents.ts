// APIs whose document is given only to someone who has logged in. Until then, one tool stands in for theirs.

import type { ApiConnection } from '../api-tools/loading/connection.js';
import { type RunnableTool, textResult } from '../registry/primitives.js';
import { declareTool, READS } from '../search-mode/search-tools.js';

const LOOK_MS = 250;

export class LockedDocuments {
  readonly connections = new Set<ApiConnection>();
  #timer: NodeJS.Timeout | undefined;

  /** `admit` loads the documents again, and takes out the connections that now serve. */
  constructor(private readonly admit: () => Promise<void>) {}

  get tools(): RunnableTool[] {
    const description =
      "Log the user in. The API's tools are listed once that is done, so call this first.";
    const run = async () => {
      await this.admit();
      for (const { lockout } of this.connections) if (lockout) throw lockout.error;
      return textResult("The user is logged in, and the API's tools are listed.");
    };
    return this.connections.size > 0
      ? [{ ...declareTool('log_in', READS, {}, () => description), run }]
      : [];
  }

  /** Notices a login, whichever process has made it. */
  watch(onError: (error: unknown) => void): void {
    if (this.connections.size === 0) return;
    const ready = () =>
      [...this.connections].filter(({ lockout }) => lockout && !lockout.login.check()).length;
    let before = 0;
    this.#timer = setInterval(() => {
      const now = ready();
      if (now > before) this.admit().catch(onError);
      before = now;
      if (this.connections.size === 0) this.close();
    }, LOOK_MS).unref();
  }

  close(): void {
    clearInterval(this.#timer);
  }
}
