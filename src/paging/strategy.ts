import type { JsonObject } from '../base/json/json.js';
import { withValueAt } from '../base/json/pointer.js';
import type { HttpRequest } from '../request/http-request.js';
import type { PageArgument } from './page-arguments.js';

/** One way to ask for the next page. It is a candidate until it has brought new items. */
export interface Way {
  /** The same for this way on each page. */
  id: string;
  kind: 'link' | 'cursor' | 'boundary' | 'page' | 'offset';
  /** The answer itself says that there is a next page, and that it is here. */
  isStated: boolean;
  /** The arguments that it sets. Absent for a link that no arguments can spell. */
  changes?: readonly (readonly [PageArgument, unknown])[];
  /** Set for a link, which is not spelt anew. */
  request?: HttpRequest;
  /** It is one of several values of which only a try can tell the right one. */
  isTrial?: boolean;
}

export function argumentsAfter(args: JsonObject, { changes = [] }: Way): JsonObject {
  return changes.reduce((all, [{ path }, value]) => withValueAt(all, path, value), args);
}

/** Whether the page gave it, so that a page which gives none is the last. */
export function isPointer({ kind }: Way): boolean {
  return kind === 'link' || kind === 'cursor';
}
