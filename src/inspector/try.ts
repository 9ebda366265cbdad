// The author's own calls.

import { OperationTool } from '../api-tools/operation-tool.js';
import { CallError } from '../base/errors.js';
import { parseUnrounded } from '../base/json/exact-json.js';
import { asObject, isObject, tryParse } from '../base/json/json.js';
import { traceOf } from '../base/log/trace.js';
import { Questions } from '../pipeline/step-context.js';
import { toolCall } from '../pipeline/tool-call.js';
import type { RequestContext } from '../registry/call.js';
import { pickFrom, selectorFor } from '../results/select.js';
import type { Version } from '../server/version.js';
import type { CallLog, LoggedCall } from './call-log.js';
import { shownResult } from './call-log.js';
import type { Given, Run, ShownResult } from './protocol.js';

export function contextFor({ caller }: Version, signal: AbortSignal): RequestContext {
  return {
    caller,
    signal,
    trace: traceOf(),
    capabilities: { elicitation: {} },
    // A mock answers only requests. A handler's code may still write to a database or a file.
    confirmsWrite: (tool) => !(tool instanceof OperationTool && tool.api.isOffline),
  };
}

export async function tryTool(
  version: Version,
  log: CallLog,
  { name, args, state, answers }: Given<'run'>,
  signal: AbortSignal,
): Promise<Run> {
  const given = tryParse(args, parseUnrounded) ?? tryParse(args);
  if (!isObject(given)) throw new CallError('invalid', 'The arguments must be a JSON object.');
  const context = { ...contextFor(version, signal), state, answers: answers && asObject(answers) };
  const logged = log.expect(context);
  const outcome = await version.pipeline.serve(toolCall(name, given), context);
  const id = logged.call?.summary.id ?? 0;
  if (!(outcome instanceof Questions)) return { id };
  const questions = Object.entries(outcome.questions).map(([key, { params }]) => {
    const { message, requestedSchema } = asObject(params);
    return { key, message: String(message), schema: asObject(requestedSchema) };
  });
  return { id, asked: { state: outcome.state, questions } };
}

/** What `_select` would give for the answer that a call has had. */
export async function trySelect(
  { answer }: LoggedCall,
  expression: string,
  context: RequestContext,
): Promise<ShownResult> {
  if (!answer) throw new CallError('unknown', 'The answer of this call is not kept.');
  await selectorFor(expression);
  const call = { context, signal: context.signal };
  const { text } = answer.select ? await pickFrom(answer.text, answer.select, call) : answer;
  const picked = await pickFrom(text, expression, call);
  return shownResult([picked.text, ...picked.notes]);
}
