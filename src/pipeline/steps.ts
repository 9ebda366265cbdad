// The way of every request. It goes down this list, and its answer comes back up.

import { APPROVAL_KEY, approvalRequest, isApproval, needsApproval } from '../access/approval.js';
import { countCall } from '../access/rate-limit.js';
import { CallError, messageOf } from '../base/errors.js';
import { isObject } from '../base/json/json.js';
import { InputNeeded, NOTES, RESPONSE_HEAD } from '../registry/call.js';
import { type CallToolResult, errorResult, textResult } from '../registry/primitives.js';
import { presentResult } from '../results/present.js';
import { writeLogLine } from './audit.js';
import { hideSecrets } from './hide-secrets.js';
import { logInFromHost } from './host-login.js';
import { tellProgress } from './progress.js';
import { reportCall } from './report-call.js';
import { keepJournal } from './rounds.js';
import { type Next, Questions, type Step, type StepContext } from './step-context.js';
import { trackWrite } from './writes.js';

export const STEPS: readonly Step[] = [
  reportCall,
  presentToolResult,
  hideSecrets,
  writeLogLine,
  keepJournal,
  tellProgress,
  authorize,
  limitRate,
  checkArguments,
  stopDryRun,
  approve,
  logInFromHost,
  run,
];

const DEEPEST_CALL = 8;

/** A tool's failure becomes a result that the model can act on. Only an unknown tool is thrown. */
async function presentToolResult(step: StepContext, next: Next): Promise<object> {
  const outcome = await next().catch((error: unknown) => {
    if (!step.target?.toolCall || error instanceof InputNeeded) throw error;
    return errorResult(messageOf(error));
  });
  const tool = step.target?.toolCall?.tool;
  if (!tool || outcome instanceof Questions) return outcome;
  const result = outcome as CallToolResult;
  step.whole = result;
  const { resultNote } = step.dependencies;
  if (resultNote && step.call.depth === 0 && !step.call.context.isDryRun)
    step.call.notes.push(resultNote);
  // As a block of their own, the notes would become a part of the value that code gets.
  if (step.call.head && !result.isError && !result._meta?.[RESPONSE_HEAD])
    return { ...result, _meta: { ...result._meta, [NOTES]: step.call.notes } };
  return presentResult(result, tool, step.call, step.dependencies.resultChars);
}

async function authorize(step: StepContext, next: Next): Promise<object> {
  step.target = step.request.find(step.call, step.dependencies);
  return next();
}

async function limitRate({ request, call, dependencies }: StepContext, next: Next) {
  if (dependencies.rate && !request.isFree) await countCall(dependencies.rate, call.context.caller);
  return next();
}

async function checkArguments({ target, call }: StepContext, next: Next) {
  if (call.signal.aborted) throw new CallError('cancelled', 'The call was cancelled.');
  if (call.depth > DEEPEST_CALL) {
    const message = `Tools call each other more than ${DEEPEST_CALL} deep. Check for endless recursion.`;
    throw new CallError('invalid', message);
  }
  await target?.check?.();
  return next();
}

async function stopDryRun({ target, call }: StepContext, next: Next) {
  if (!call.context.isDryRun || !target?.toolCall) return next();
  const { tool, args } = target.toolCall;
  if ('preview' in tool && tool.preview) return textResult(await tool.preview(args, call));
  const message = `${tool.name} runs code, so a dry run has no request to show. The arguments are valid, and nothing was run.`;
  throw new CallError('invalid', message);
}

function approve({ target, call, dependencies }: StepContext, next: Next) {
  if (!target?.toolCall) return next();
  const { tool, args } = target.toolCall;
  if (call.isApproved || tool.delegates || tool.asksPerCall) return next();
  const confirm = call.context.confirmsWrite?.(tool) ? 'writes' : dependencies.confirm;
  if (!needsApproval(confirm, tool.annotations)) return next();
  const { elicitation } = call.context.capabilities;
  if (!elicitation || (elicitation.url && !elicitation.form)) {
    const message = `${tool.name} needs the user's approval, and this client cannot ask for it (it has no elicitation). Nothing was sent.`;
    throw new CallError('declined', message);
  }
  const params = approvalRequest(tool, args);
  if (isApproval(call.ask(APPROVAL_KEY, { method: 'elicitation/create', params }, isObject))) {
    call.isApproved = true;
    return next();
  }
  throw new CallError('declined', `The user declined ${tool.name}. Nothing was sent.`);
}

async function run({ target, call, journal }: StepContext): Promise<object> {
  if (!target) throw new Error('A request has come to run before it was authorized.');
  const { toolCall } = target;
  const isNestedWrite = call.depth > 0 && toolCall && !toolCall.tool.annotations.readOnlyHint;
  return isNestedWrite
    ? trackWrite(journal.writes, toolCall, target.run, () => call.outcome)
    : target.run();
}
