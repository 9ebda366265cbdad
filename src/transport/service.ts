import type { OwnTokens } from '../access/sign-in.js';
import type { Log } from '../base/log/log.js';
import type { EventBus } from '../cluster/event-bus.js';
import type { Settings } from '../config/config.generated.js';
import type { Pipeline } from '../pipeline/pipeline.js';
import type { Registry } from '../registry/registry.js';
import type { OriginRule } from './http/guards.js';
import type { Route } from './http/route.js';

/** What every connection serves. A reload changes its fields, so read each one when it is needed. */
export interface Service {
  name: string;
  version: string;
  instructions?: string;
  logsToClient: boolean;
  registry: Registry;
  pipeline: Pipeline;
  events: EventBus;
  log: Log;
  access: Settings['access'];
  /** Calls `listener` after each reload, before any request meets the new version. */
  onReload(listener: () => void): void;
  /** Waits for the running calls of every version, but no longer than `ms`. */
  drain(ms: number): Promise<void>;
  /** Set with `access.login`. */
  authorizationServer?: AuthorizationServer;
  /** Called after each tool list. `rehearse` readies the client's connection for a first call. */
  onListed(rehearse: () => void): void;
}

export interface AuthorizationServer {
  issuer: string;
  serve: Route;
  originRuleAt(path: string): OriginRule | undefined;
  callerFor: OwnTokens;
  /** False while the store of logins is down. */
  hasEnded(loginId: string): Promise<boolean>;
}

/** A transport that is open. */
export interface Endpoint {
  /** Set for HTTP. */
  url?: string;
  /** Stops taking requests, gives running calls `graceMs` to finish, and hangs up. */
  close(graceMs: number): Promise<void>;
}
