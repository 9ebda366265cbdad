import type { Confirm } from '../access/approval.js';
import type { Log } from '../base/log.js';
import type { Secrets } from '../base/secrets.js';
import type { Quota } from '../cluster/quota.js';
import type { Keeper } from '../registry/dialogue.js';
import type { Registry } from '../registry/registry.js';

/** What the pipeline works with. */
export interface PipelineParts {
  registry: Registry;
  log: Log;
  secrets: Secrets;
  keeper: Keeper;
  confirm: Confirm;
  resultChars: number;
  /** Absent where calls are not counted. */
  rate?: Quota;
}
