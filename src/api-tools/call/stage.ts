// The shapes that the stages of an operation's call share.

import type { JsonObject } from '../../base/json/json.js';
import type { Call } from '../../registry/call.js';
import type { HttpRequest } from '../../request/http-request.js';
import type { Downloads } from '../../results/downloads.js';
import type { Reply } from '../../results/reply.js';
import type { ExchangeOptions } from '../../upstream/http-client.js';
import type { HttpResponse } from '../../upstream/http-response.js';
import type { Redaction, SendOptions } from '../../upstream/wire.js';
import type { OwnArgument } from '../arguments/own-arguments.js';
import type { CallableOperation, PreparedRequest } from './operation-request.js';

/** The config's `redact` and `errorWhen`. `read` applies both to an answer. */
export interface AnswerRules {
  redaction?: Redaction;
  read(response: HttpResponse): Promise<HttpResponse>;
}

/** One call of one operation, on its way through the stages. */
export interface OperationCall extends PreparedRequest {
  tool: CallableOperation;
  /** The operation's own, after any shaping has been undone. */
  args: JsonObject;
  call: Call;
  /** The config's `select`, then the call's. */
  selections: readonly string[];
  /** The answer is to be selected from or merged, so it is needed in memory and as JSON. */
  wantsJson: boolean;
  downloads?: Downloads;
  /** `send` applies them. Absent where the config has none. */
  rules?: AnswerRules;
  /** Sends any request of this call, a next page or a poll too: each is guarded, and then signed. */
  send(request: HttpRequest, options?: Partial<ExchangeOptions>): Promise<HttpResponse>;
}

export interface Stage {
  argument?: OwnArgument;
  /** `next` runs the stages that follow, and adds `options` to the request. `given` is the value of `argument`. */
  run(
    operation: OperationCall,
    next: (options?: Partial<SendOptions>) => Promise<Reply>,
    given: unknown,
  ): Promise<Reply>;
}
