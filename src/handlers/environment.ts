import type { KeyPath, Warn } from '../base/errors.js';
import type { Log } from '../base/log/log.js';
import type { Secrets } from '../base/secrets/secrets.js';
import type { Scripts } from '../code-mode/scripts.js';
import type { Limits } from '../config/defaults.js';
import type { Registry } from '../registry/registry.js';
import type { Interceptor } from '../upstream/wire.js';
import type { Registrar } from './types.js';

/** What handlers take from the server. */
export interface HandlerEnvironment {
  server: Registrar;
  registry: Registry;
  scripts: Scripts;
  /** The whole server is to change nothing. */
  isReadOnly: boolean;
  serverName: string;
  directory: string;
  limits: Limits;
  secrets: Secrets;
  interceptors?: readonly Interceptor[];
  log: Log;
  logsToClient: boolean;
  hasAccess: boolean;
  warn: Warn;
}

/** Where a definition stands: under a key of the config, or in a module or a call. */
export interface DefinitionPlace {
  key: KeyPath;
  place?: string;
}

export function within({ key, place }: DefinitionPlace, ...steps: KeyPath): DefinitionPlace {
  return { key: [...key, ...steps], place };
}
