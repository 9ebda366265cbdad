import type { Warn } from '../base/errors.js';
import type { Primitives } from './primitives.js';

/** Why a source is loaded. `every 60` is the timer for that many seconds, and `signal` is SIGHUP. */
export type LoadCause = 'start' | 'login' | 'watch' | 'signal' | `every ${number}`;

/** The result of a load, which does not serve yet. */
export interface Update {
  /** All that the source has now. Absent where the registry is up to date. */
  primitives?: Primitives;
  /** Makes the update the source's own state. Called only once the registry has taken it. */
  commit?(): void;
}

/** Where tools, resources and prompts come from: the APIs, or the handlers. */
export interface Source {
  /** Throws a SetupError where the new version must not serve. */
  load(cause: LoadCause, warn: Warn): Promise<Update>;
  /** The files that `--watch` follows. Read again after each load, as `refreshSeconds` is. */
  readonly files?: readonly string[];
  /** A timer runs for each of these. */
  readonly refreshSeconds?: readonly number[];
  close(): Promise<void>;
}
