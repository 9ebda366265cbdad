import type { Caller } from '../../access/caller.js';
import type { Settings } from '../../config/config.generated.js';
import type { DEFAULTS, Limits } from '../../config/defaults.js';

export interface HttpOptions {
  transport: typeof DEFAULTS.transport & Settings['transport'];
  limits: Limits;
  /** Set with `files`. A link is its own proof, so this route comes before any sign-in. */
  links?: Route;
}

/**
 * The way back to the client, which outlives the making of a `Response`. The limits on sessions,
 * streams and clients that do not read all watch it.
 */
export interface Outlet {
  /** The answer has gone out whole, or the client has gone. */
  readonly closed: boolean;
  readonly writableEnded: boolean;
  /** The client reads more slowly than the server writes. */
  readonly writableNeedDrain: boolean;
  /** The bytes that wait for the client. */
  readonly writableLength: number;
  on(event: 'close' | 'drain', listener: () => void): this;
  /** Hangs up. */
  destroy(): void;
}

/** What a web `Request` does not tell. */
export interface ConnInfo {
  /** The client's, or its proxy's. */
  address?: string;
  /** True only where a socket proves it. */
  isLoopback: boolean;
  /** As the client sent it, unchecked. */
  host: string;
  /** As the client sent it, less the prefix at which an app has mounted the server. */
  path: string;
  outlet: Outlet;
  /** Text, bytes or a parsed value, where the app has read the body before. */
  earlierBody?: unknown;
  /** Gives the user whom the app has signed in, if any. */
  findUser?(): unknown;
}

/**
 * Undefined passes the request on, and a thrown `Refusal` is logged and sent. Both bodies are streams,
 * which move no faster than they are read.
 */
export type Route = (request: Request, info: ConnInfo) => Promise<Response | undefined>;

/** A request that has passed the guards and signed in. */
export interface Admitted {
  request: Request;
  outlet: Outlet;
  caller: Caller;
  /** Of a POST. */
  body?: unknown;
}

/** Answers every request, and never rejects. */
export type Answer = (request: Request, info: ConnInfo) => Promise<Response>;

/** Also calls `listener` for an outlet that has closed already. */
export function whenClosed(outlet: Outlet, listener: () => void): void {
  if (outlet.closed) listener();
  else outlet.on('close', listener);
}
