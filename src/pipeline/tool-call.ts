// A tool call, step by step: who may → rate → repair and validate → approve → run → fit → log.
import { approvalKey, approvalRequest, isApproval, needsApproval } from '../access/approval.js';
import { isInternal, mayUse } from '../access/caller.js';
import { countCall } from '../access/rate-limit.js';
import { CallError, messageOf } from '../base/errors.js';
import { isObject, type JsonObject, nestsDeeperThan } from '../base/json.js';
import { didYouMean, shorten } from '../base/wording.js';
import type { Call } from '../registry/call.js';
import { InputNeeded } from '../registry/dialogue.js';
import {
  type CallToolResult,
  errorResult,
  type RunnableTool,
  type Tool,
  textResult,
} from '../registry/primitives.js';
import { fitResult } from '../results/fit.js';
import { redactAll } from '../results/redact.js';
import { audited } from './audit.js';
import type { PipelineParts } from './parts.js';

const DEEPEST_ARGUMENT = 64;
const DEEPEST_CALL = 8;

export function createCall(parts: PipelineParts, start: Omit<Call, 'notes' | 'callTool'>): Call {
  const { origin, signal, dialogue, step, depth } = start;
  return {
    origin,
    signal,
    dialogue,
    step,
    depth,
    notes: [],
    callTool(name, args, innerSignal) {
      // Progress is the outer tool's to report: two counts would run into each other.
      const inner = createCall(parts, {
        origin: { ...origin, progress: undefined },
        dialogue,
        signal: innerSignal,
        step: dialogue.stepFor(step, name, args),
        depth: depth + 1,
      });
      const run = () => callTool(parts, name, args, inner);
      return parts.registry.anyTool(name)?.annotations.readOnlyHint
        ? run()
        : dialogue.writeOnce(inner.step, run);
    },
  };
}

/** A failure becomes a result that the model can act on. Only an unknown tool is thrown. */
export async function callTool(parts: PipelineParts, name: string, given: JsonObject, call: Call) {
  const subject: { tool: string; via?: string } = { tool: shorten(name, 100) };
  let tool: Tool | undefined;
  try {
    return await audited(parts.log, subject, call.origin, async () => {
      tool = find(parts, name, call);
      await countCall(parts.rate, call.origin.caller);
      checkBounds(given, call);
      let args = await tool.prepare(given);
      if ('forward' in tool) {
        ({ tool, args } = tool.forward(args, call.origin.caller));
        Object.assign(subject, { tool: tool.name, via: name });
        checkBounds(args, call);
        args = await tool.prepare(args);
      }
      if (call.origin.isDryRun) return redactAll(await preview(tool, args, call), parts.secrets);
      if (needsApproval(parts.confirm, tool.annotations)) approve(tool, args, call, parts);
      return finish(await tool.run(args, call), tool, call, parts);
    });
  } catch (error) {
    if (tool === undefined || error instanceof InputNeeded) throw error;
    return errorResult(
      shorten(parts.secrets.redact(messageOf(error)), Math.max(parts.resultChars, 2000)),
    );
  }
}

function find(
  { registry }: PipelineParts,
  name: string,
  { origin: { caller }, depth }: Call,
): Tool {
  const tool = registry.anyTool(name);
  if (tool && (mayUse(caller, tool) || (depth > 0 && isInternal(tool)))) return tool;
  const names = registry.usableTools(caller).map((other) => other.name);
  throw new CallError(
    'unknown',
    `Tool not found: ${shorten(name, 100)}.${didYouMean(name, names, 3)}`,
  );
}

function checkBounds(args: JsonObject, { depth, signal }: Call): void {
  if (signal.aborted) throw new CallError('cancelled', 'The call was cancelled.');
  if (depth > DEEPEST_CALL) {
    throw new CallError(
      'invalid',
      `Tools call each other more than ${DEEPEST_CALL} deep. Check for endless recursion.`,
    );
  }
  if (nestsDeeperThan(args, DEEPEST_ARGUMENT)) {
    throw new CallError(
      'invalid',
      `The arguments are nested more than ${DEEPEST_ARGUMENT} levels deep, which is the limit.`,
    );
  }
}

async function preview(tool: RunnableTool, args: JsonObject, call: Call): Promise<CallToolResult> {
  if (tool.preview) return textResult(await tool.preview(args, call));
  throw new CallError(
    'invalid',
    `${tool.name} runs code, so a dry run has no request to show. The arguments are valid, and nothing was run.`,
  );
}

function approve(
  tool: Tool,
  args: JsonObject,
  { origin, dialogue, step }: Call,
  { secrets }: PipelineParts,
) {
  const { elicitation } = origin.capabilities;
  if (!elicitation || (elicitation.url && !elicitation.form)) {
    const message = `${tool.name} needs the user's approval, and this client cannot ask for it (it has no elicitation). Nothing was sent.`;
    throw new CallError('declined', message);
  }
  const question = {
    method: 'elicitation/create' as const,
    params: redactAll(approvalRequest(tool.name, args), secrets),
  };
  const answer = dialogue.ask(approvalKey(step), question, isObject, {
    onlyIfAsked: true,
  });
  if (!isApproval(answer)) {
    throw new CallError('declined', `The user declined ${tool.name}. Nothing was sent.`);
  }
}

function finish(
  raw: CallToolResult,
  tool: Tool,
  { depth, notes }: Call,
  parts: PipelineParts,
): CallToolResult {
  // Secrets go first: a cut through the middle of one would leave a half that is not recognised.
  let result = redactAll(raw, parts.secrets);
  // A nested result goes to code, which has no context to fit and would miss what was cut.
  if (depth === 0) {
    const advice = tool.route
      ? 'Ask for less: use _select, a filter or a smaller page.'
      : 'Ask for less.';
    result = fitResult(result, parts.resultChars, notes, advice);
  }
  if (notes.length === 0) return result;
  return {
    ...result,
    content: [...result.content, { type: 'text', text: parts.secrets.redact(notes.join('\n')) }],
  };
}
