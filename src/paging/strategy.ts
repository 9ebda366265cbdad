import type { JsonObject } from '../base/json/json.js';
import { withValueAt } from '../base/json/pointer.js';
import type { HttpRequest } from '../request/http-request.js';
import type { PageArgument } from './page-arguments.js';

/** How to ask for the next page. A strategy is a candidate until it has brought new items. */
export interface PagingStrategy {
  /** The same for this strategy on every page. */
  id: string;
  kind: 'link' | 'cursor' | 'boundary' | 'page' | 'offset';
  /** The answer itself says that there is a next page, and where. */
  isStated: boolean;
  /** The arguments to set. Absent for a link that arguments cannot express. */
  changes?: readonly (readonly [PageArgument, unknown])[];
  /** A link's request, which is sent as it is and not built from `changes`. */
  request?: HttpRequest;
  /** Only a request can show whether the strategy is right, so a walk may try it but a note never offers it. */
  needsTrial?: boolean;
  /** The cursor is 0, which many APIs use for "no next page". */
  mayBeEnd?: boolean;
}

export function argumentsAfter(args: JsonObject, { changes = [] }: PagingStrategy): JsonObject {
  return changes.reduce((all, [{ path }, value]) => withValueAt(all, path, value), args);
}

/** Whether the page supplies the strategy's value, so that a page without one is the last. */
export function isPointer({ kind }: PagingStrategy): boolean {
  return kind === 'link' || kind === 'cursor';
}
