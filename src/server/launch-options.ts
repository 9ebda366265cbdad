import type { Problem, Warn } from '../base/errors.js';
import type { ConfigOrigin } from '../config/load.js';
import type { CallReport } from '../pipeline/step-context.js';
import type { Exchange } from '../upstream/exchanges.js';
import type { Interceptor } from '../upstream/wire.js';

/** Where the config came from, and the command line's options. */
export interface LaunchOptions extends ConfigOrigin {
  /** Takes warnings in place of the log. */
  onWarning?: Warn;
  onDownload?: (bytes: number) => void;
  /** Takes each document as it is now, and never its last good copy. */
  checksDocument?: boolean;
  /** A document that is only given to someone who has logged in does not stop the start. */
  awaitsLogin?: boolean;
  /** Follows the documents on disk. In a `LiveServer`, the config and all that it names too. */
  watch?: boolean;
  /** Is told after each refresh of the documents why it was refused, or of no problem. */
  onRefresh?: (problems: Problem[]) => void;
  interceptors?: readonly Interceptor[];
  /** Is told of each HTTP exchange, with no secret in it. */
  onExchange?: (exchange: Exchange) => void;
  /** Is told of each tool call of a client, as it starts. */
  onCall?: (report: CallReport) => void;
}
