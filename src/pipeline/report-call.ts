// Tells whoever watches the server of each tool call, as `upstream/exchanges.ts` does of each request.

import { stringifyExact } from '../base/json/exact-json.js';
import type { JsonObject } from '../base/json/json.js';
import { shorten } from '../base/wording.js';
import type { CallEnd, Next, StepContext } from './step-context.js';

export function reportCall(step: StepContext, next: Next): Promise<object> {
  const { request, call, dependencies } = step;
  const running = next();
  if (!dependencies.onCall || call.depth > 0 || !('tool' in request.subject)) return running;
  const [tool, args] = request.params as [string, JsonObject];
  const ended = running.then((outcome) => ({
    outcome: outcome as CallEnd['outcome'],
    tool: step.target?.toolCall?.tool,
    whole: step.whole,
  }));
  const shown = call.secrets.redactData(stringifyExact(args));
  dependencies.onCall({ tool: shorten(tool, 100), args: shown, context: call.context, ended });
  return running;
}
