// Who sends a request to the connector's routes, and how a refusal is told.

import { messageOf } from '../base/errors.js';
import type { Log } from '../base/log/log.js';
import type { Secrets } from '../base/secrets/secrets.js';
import type { Setback } from './endings.js';
import { Ending, endingOf } from './endings.js';

export interface Visit {
  /** The value of the browser's cookie. */
  browser: string;
  address: string;
  /** Hidden in what this request says. */
  secrets: Secrets;
}

/** Logs why a request has failed, and gives the part that its sender may read. */
export function refuse(error: unknown, { address, secrets }: Visit, log: Log): Setback {
  const fault = endingOf(error);
  const { status, code, cause } = fault;
  const message = secrets.redact(fault.message);
  const detail = cause === undefined ? undefined : secrets.redact(messageOf(cause));
  log[status >= 500 ? 'error' : 'warn'](
    { address, outcome: code, status, reason: message, error: detail },
    'refused',
  );
  return { status, code, message, field: fault instanceof Ending ? fault.field : undefined };
}
