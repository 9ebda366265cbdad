// The way of an operation's call. It goes down this list, and its answer comes back up.

import type { JsonObject } from '../../base/json/json.js';
import { REDACTED } from '../../base/secrets/secrets.js';
import { previewAuthorized } from '../../credentials/authorize.js';
import type { Call } from '../../registry/call.js';
import type { CallToolResult } from '../../registry/primitives.js';
import { describeRequest } from '../../request/describe-request.js';
import { folderPlace } from '../../results/download-file.js';
import { Downloads } from '../../results/downloads.js';
import type { Reply } from '../../results/reply.js';
import { resultOf } from '../../results/response.js';
import { outcomeOf } from '../../upstream/outcome.js';
import type { SendOptions } from '../../upstream/wire.js';
import { SELECT } from '../arguments/argument-names.js';
import { PAGES_ARGUMENT } from '../arguments/own-arguments.js';
import { ownValue } from '../arguments/signature.js';
import { answerRulesFor } from './answer-rules.js';
import { acceptStage, selectStage, streamStage, xmlStage } from './answer-stages.js';
import { fileFieldsStage } from './file-fields.js';
import { jobStage } from './job-polling.js';
import type { CallableOperation } from './operation-request.js';
import { operationArguments, requestFor } from './operation-request.js';
import { senderFor } from './operation-sender.js';
import { pagesStage } from './pages-stage.js';
import { adviceStage } from './refusal-advice.js';
import type { OperationCall, Stage } from './stage.js';

const STAGES: readonly Stage[] = [
  selectStage,
  acceptStage,
  adviceStage,
  fileFieldsStage,
  pagesStage,
  xmlStage,
  jobStage,
  streamStage,
];

export async function runOperation(
  tool: CallableOperation,
  given: JsonObject,
  call: Call,
): Promise<CallToolResult> {
  const args = await operationArguments(tool, given, call.context.caller);
  const { api, settings, signature } = tool;
  const { request, credentials, forwarded } = await requestFor(tool, args, call);
  const selections = [settings?.select, args[SELECT]].filter(Boolean).map(String);
  const wantsJson =
    selections.length > 0 || ownValue(signature, PAGES_ARGUMENT, args) !== undefined;
  const linked = call.context.isLocal ? undefined : api.files?.placeFor(call.context.caller);
  const place = linked ?? (api.downloadDir ? folderPlace(api.downloadDir) : undefined);
  const downloads = place && new Downloads(place, call, api.limits);
  const receiverFor = downloads?.reachesModel && !wantsJson ? downloads.receiverFor : undefined;
  const rules = answerRulesFor(tool, call);
  const send = senderFor(tool, { request, credentials, forwarded }, call, receiverFor, rules);
  const operation = {
    tool,
    args,
    call,
    request,
    credentials,
    forwarded,
    selections,
    wantsJson,
    downloads,
    rules,
    send,
  };
  const reply = await passStages(operation, 0).finally(() => downloads?.end());
  const shownHeaders = [...tool.response.headers, ...(api.config.responseHeaders ?? [])];
  return resultOf(reply, call, shownHeaders, downloads);
}

async function passStages(
  operation: OperationCall,
  index: number,
  options?: Partial<SendOptions>,
): Promise<Reply> {
  const { tool, args, call, request, send } = operation;
  const stage = STAGES[index];
  if (stage) {
    const given = stage.argument && ownValue(tool.signature, stage.argument, args);
    return stage.run(operation, (own = options) => passStages(operation, index + 1, own), given);
  }
  const response = await send(request, options);
  // A write is told of truly also if the call is cancelled while it waits for a job.
  call.outcome = outcomeOf(response);
  return { response, notes: [] };
}

export async function previewOperation(tool: CallableOperation, given: JsonObject, call: Call) {
  const args = await operationArguments(tool, given, call.context.caller);
  const { request, credentials } = await requestFor(tool, args, call);
  tool.checkRoute(request, call);
  const { csrf } = tool.api;
  const marked = csrf?.covers(request)
    ? csrf.attach(request, { value: REDACTED, cookies: [] })
    : request;
  return describeRequest(previewAuthorized(marked, credentials));
}
