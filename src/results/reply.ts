import type { ListReport } from '../registry/call.js';
import type { HttpResponse } from '../upstream/http-response.js';

/** An API's answer on its way to becoming a result, with what there is to say beside it. */
export interface Reply {
  response: HttpResponse;
  notes: readonly string[];
  /** Set where the answer is a list that may have pages. */
  list?: ListReport;
  /** JMESPath expressions, applied in turn once the result's secrets are hidden. */
  selections?: readonly string[];
}

export function withNotes(reply: Reply, ...notes: string[]): Reply {
  return { ...reply, notes: [...reply.notes, ...notes] };
}
