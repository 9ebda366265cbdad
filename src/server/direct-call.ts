import type { Caller } from '../access/caller.js';
import type { JsonObject } from '../base/json/json.js';
import { traceOf } from '../base/log/trace.js';
import type { Pipeline } from '../pipeline/pipeline.js';
import { Questions } from '../pipeline/step-context.js';
import { toolCall } from '../pipeline/tool-call.js';
import { type CallToolResult, errorResult } from '../registry/primitives.js';

/** A call by a client that has no transport, and so answers no questions. */
export async function callDirectly(
  pipeline: Pipeline,
  name: string,
  args: JsonObject,
  from: { caller: Caller; isLocal: boolean; signal: AbortSignal },
): Promise<CallToolResult> {
  const context = { ...from, trace: traceOf(), capabilities: {} };
  const outcome = await pipeline.serve(toolCall(name, args), context);
  if (!(outcome instanceof Questions)) return outcome;
  return cannotAnswer(name, Object.keys(outcome.questions), outcome);
}

/** The result of a call whose questions nobody can answer, with the writes that had gone out by then. */
export function cannotAnswer(
  name: string,
  keys: readonly string[],
  outcome: Questions,
): CallToolResult {
  const reason = `${name} asks for input ("${keys.join('", "')}"). Call it from an MCP client.`;
  return errorResult([reason, outcome.writes].filter(Boolean).join('\n'));
}
