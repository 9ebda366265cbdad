import { isInternal, mayUse } from '../access/caller.js';
import { CallError } from '../base/errors.js';
import { type JsonObject, nestsDeeperThan } from '../base/json/json.js';
import { REDACTED } from '../base/secrets/secrets.js';
import { didYouMean, escapeRegExp, shorten } from '../base/wording.js';
import { InvalidArgumentsError } from '../registry/arguments.js';
import type { Call } from '../registry/call.js';
import type { CallToolResult, RunnableTool, Tool } from '../registry/primitives.js';
import type { Registry } from '../registry/registry.js';
import type { McpRequest, Subject } from './step-context.js';

const DEEPEST_ARGUMENT = 64;
const MARK = new RegExp(`${escapeRegExp(REDACTED)}|${encodeURIComponent(REDACTED)}`);

/** `tools/call`, from a client, or from the code of the tool `outer`. */
export function toolCall(
  name: string,
  given: JsonObject,
  outer?: Tool,
): McpRequest<CallToolResult> {
  const subject: Subject = { tool: shorten(name, 100) };
  return {
    subject,
    params: [name, given],
    find(call, { registry }) {
      if (outer?.calls && !outer.calls.names.includes(name)) {
        const message = `${outer.name} may not call ${shorten(name, 100)}, which is not among its "calls". Nothing was sent.`;
        throw new CallError('unknown', message);
      }
      const current = { tool: findTool(registry, name, call), args: given };
      const prepare = async () => {
        checkDepth(current.args);
        current.args = await current.tool.prepare(current.args);
      };
      return {
        toolCall: current,
        async check() {
          await prepare();
          if ('forward' in current.tool) {
            const { signature, ...target } = current.tool.forward(
              current.args,
              call.context.caller,
            );
            Object.assign(current, target);
            Object.assign(subject, { tool: current.tool.name, via: name });
            await prepare().catch((error: unknown) => {
              if (error instanceof InvalidArgumentsError)
                error.message += `\nSignature: ${signature()}`;
              throw error;
            });
          }
          refuseRedacted(current.tool, current.args, call);
        },
        run: () => (current.tool as RunnableTool).run(current.args, call),
      };
    },
  };
}

function findTool(registry: Registry, name: string, { context: { caller }, depth }: Call): Tool {
  const tool = registry.anyTool(name);
  if (tool && (mayUse(caller, tool) || (depth > 0 && isInternal(tool)))) return tool;
  const names = registry.usableTools(caller).map((other) => other.name);
  const message = `Tool not found: ${shorten(name, 100)}.${didYouMean(name, names, 3)}`;
  throw new CallError('unknown', message);
}

function checkDepth(args: JsonObject): void {
  if (!nestsDeeperThan(args, DEEPEST_ARGUMENT)) return;
  const message = `The arguments are nested more than ${DEEPEST_ARGUMENT} levels deep, which is the limit.`;
  throw new CallError('invalid', message);
}

/** Read, changed and written back, an answer would put the mark in the place of the real value. */
function refuseRedacted(tool: Tool, args: JsonObject, { secrets }: Call): void {
  if (
    tool.annotations.readOnlyHint ||
    tool.delegates ||
    secrets.isEmpty ||
    !MARK.test(JSON.stringify(args))
  )
    return;
  const message = `The arguments hold "${REDACTED}", which stands for a secret that was hidden from you, and would overwrite it. Nothing was sent. Leave that value out.`;
  throw new CallError('invalid', message);
}
