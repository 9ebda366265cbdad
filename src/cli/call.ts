import { createInterface } from 'node:readline/promises';
import type { ContentBlock } from '@modelcontextprotocol/server';
import { isApprovalKey } from '../access/approval.js';
import { SCRIPT_TOOLS } from '../api-tools/selection/tool-names.js';
import { CallError, SetupError } from '../base/errors.js';
import { asObject, type JsonObject } from '../base/json/json.js';
import { traceOf } from '../base/log/trace.js';
import { formatBytes } from '../base/wording.js';
import type { Pipeline } from '../pipeline/pipeline.js';
import { Questions } from '../pipeline/step-context.js';
import { toolCall } from '../pipeline/tool-call.js';
import type { RequestContext } from '../registry/call.js';
import type { CallToolResult } from '../registry/primitives.js';
import { blockText } from '../results/block-text.js';
import { cannotAnswer } from '../server/direct-call.js';
import type { Exchange, ShownMessage } from '../upstream/exchanges.js';
import { parseArguments, withPairs } from './call-arguments.js';
import type { Flags } from './flags.js';
import type { Loaded } from './open-server.js';
import { withServer } from './open-server.js';
import { EXIT, print, printError } from './terminal.js';

export function call(
  name: string,
  pairs: readonly string[],
  flags: Flags & { args?: string; dryRun?: boolean; verbose?: boolean },
): Promise<number> {
  const given = parseArguments(flags.args ?? '{}');
  const work = async ({ assembly, service, signal }: Loaded): Promise<number> => {
    const isScript = Object.values<string>(SCRIPT_TOOLS).includes(name);
    if (isScript && !flags.mode && !assembly.registry.anyTool(name))
      return call(name, pairs, { ...flags, mode: 'code' });
    const known = assembly.registry.anyTool(name)?.describe(assembly.caller).inputSchema.properties;
    const args = withPairs(given, pairs, Object.keys(known ?? {}));
    const context: RequestContext = {
      caller: assembly.caller,
      signal,
      trace: traceOf(),
      capabilities: process.stdin.isTTY ? { elicitation: {} } : {},
      isLocal: true,
      isTextOnly: true,
      isDryRun: flags.dryRun,
    };
    const result = await converse(service.pipeline, name, args, context).catch((error: unknown) => {
      throw error instanceof CallError ? new SetupError({ message: error.message }) : error;
    });
    (result.isError ? printError : print)(result.content.map(blockText).join('\n'));
    if (result.content.some(isBinary))
      printError(`To save an API's binary answer, set downloadDir: ./downloads in its config.`);
    return result.isError ? EXIT.failed : EXIT.fine;
  };
  return withServer(flags, work, { onExchange: flags.verbose ? printExchange : undefined });
}

/** As curl shows an exchange. A document's body is left out, since it would bury the call. */
function printExchange({ purpose, request, response, error, durationMs }: Exchange): void {
  const linesOf = (mark: string, first: string, { headers, body, bytes, isCut }: ShownMessage) => {
    const text = purpose === 'document' ? undefined : body;
    const size = bytes > 0 && (!text || isCut) ? [`(${formatBytes(bytes)} in all)`] : [];
    const head = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
    const lines = [first, ...head, '', ...(text?.split(/\r?\n/) ?? []), ...size];
    return lines.map((line) => `${mark} ${line}`.trimEnd());
  };
  const lines = [
    ...linesOf('>', `${request.method} ${request.url}`, request),
    ...(response
      ? linesOf('<', `${response.status} in ${durationMs} ms`, response)
      : [`< No answer after ${durationMs} ms: ${error}`]),
  ];
  printError(`${lines.join('\n')}\n`);
}

/** At a terminal, the user can give an approval. Any other question needs an MCP client. */
async function converse(
  pipeline: Pipeline,
  name: string,
  args: JsonObject,
  context: RequestContext,
): Promise<CallToolResult> {
  const outcome = await pipeline.serve(toolCall(name, args), context);
  if (!(outcome instanceof Questions)) return outcome;
  const answers: JsonObject = {};
  for (const [key, { params }] of Object.entries(outcome.questions)) {
    if (!isApprovalKey(key)) return cannotAnswer(name, [key], outcome);
    answers[key] = {
      action: (await confirm(String(asObject(params).message))) ? 'accept' : 'decline',
    };
  }
  return converse(pipeline, name, args, { ...context, answers, state: outcome.state });
}

async function confirm(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const ended = new Promise<string>((resolve) => terminal.once('close', () => resolve('')));
  printError(question);
  const answer = await Promise.race([terminal.question('[y/N] ').catch(() => ''), ended]);
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}

function isBinary(block: ContentBlock): boolean {
  return 'data' in block || (block.type === 'resource' && 'blob' in block.resource);
}
