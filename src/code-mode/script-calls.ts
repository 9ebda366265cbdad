// What `api.name(args)` does: a nested call through the pipeline, and its result as a script's value.

import { isInternal, mayUse } from '../access/caller.js';
import { OperationTool } from '../api-tools/operation-tool.js';
import { SCRIPT_TOOLS, SEARCH_TOOLS } from '../api-tools/selection/tool-names.js';
import { messageOf } from '../base/errors.js';
import type { JsonObject } from '../base/json/json.js';
import { asArray } from '../base/json/json.js';
import { isStreamType } from '../base/media-type.js';
import { didYouMean, shorten } from '../base/wording.js';
import { type Call, NOTES, RESPONSE_HEAD, type ResponseHead } from '../registry/call.js';
import type { Tool } from '../registry/primitives.js';
import type { Registry } from '../registry/registry.js';
import type { GivenValues } from '../results/given-values.js';
import { bodyOf, resultValue } from '../results/values.js';
import { toolSignature } from '../search-mode/tool-signature.js';
import { argumentsFor } from './script-arguments.js';
import type { ScriptNotes } from './script-notes.js';

export interface ScriptScope {
  call: Pick<Call, 'context' | 'callTool'>;
  registry: Registry;
  isReadOnly: boolean;
  /** The server's author wrote the code, and not a model, so it may call internal tools. */
  isAuthors: boolean;
  notes: ScriptNotes;
  given: GivenValues;
}

export interface Settlement {
  /** For the script: see `Command`. */
  json: string;
  failure?: string;
}

export async function callForScript(
  { name, json, isRaw }: { name: string; json: string; isRaw: boolean },
  { call, registry, isReadOnly, isAuthors, notes, given }: ScriptScope,
  signal: AbortSignal,
): Promise<Settlement> {
  const { caller } = call.context;
  const tool = registry.anyTool(name);
  const mayCall = (one: Tool) =>
    !one.delegates && (mayUse(caller, one) || (isAuthors && isInternal(one)));
  if (!tool || !mayCall(tool)) {
    const names = registry
      .allTools()
      .filter(mayCall)
      .map((one) => one.name);
    const where =
      !isAuthors && registry.anyTool(SEARCH_TOOLS.search)
        ? ` ${SEARCH_TOOLS.search} gives the names.`
        : '';
    return failed(
      `There is no operation ${shorten(name, 100)}.${didYouMean(name, names, 5)}${where}`,
    );
  }
  if (isReadOnly && !tool.annotations.readOnlyHint) {
    const mark =
      tool instanceof OperationTool
        ? ` If it only reads, the server's config can say so: reads: { operations: [${name}] }.`
        : '';
    const why = isAuthors ? 'This tool has readOnlyHint: true.' : `Use ${SCRIPT_TOOLS.write}.`;
    return failed(`${name} is a write, and was not sent. ${why}${mark}`);
  }
  const withSignature = (message: string) =>
    failed(`${message}\n${toolSignature(tool, caller, false)}`);
  let args: JsonObject | undefined;
  try {
    args = argumentsFor(tool, json, given);
  } catch (error) {
    return failed(`${name}: ${messageOf(error)}`);
  }
  if (!args) return withSignature(`${name} takes one object of arguments.`);

  const result = await call.callTool(name, args, signal, isRaw ? 'headers' : 'status');
  const head = result._meta?.[RESPONSE_HEAD] as ResponseHead | undefined;
  const texts = result.content.flatMap((block) => (block.type === 'text' ? block.text : []));
  const [text = ''] = texts;
  if (!head && result.isError) {
    return /^Invalid arguments/.test(text)
      ? withSignature(text)
      : failed(`${name}: ${texts.join('\n')}`);
  }
  const note = head && result.content.length > 1 ? texts.at(-1) : undefined;
  const body = head ? bodyOf(result, head, given) : resultValue(result, given);
  if (result.isError && !isRaw) {
    const failure = `${name}: ${[text, note].filter(Boolean).join('\n')}`;
    return {
      failure,
      json: `{"error":{"message":${JSON.stringify(failure)},"status":${head?.status},"body":${body}}}`,
    };
  }
  if (head?.list) notes.addList(name, head.list);
  if (head?.kind === 'stream' && body.startsWith('[') && expectsOneValue(tool))
    notes.add(`${name}: The answer came as a stream, so it is a list of events.`);
  if (head?.job) notes.addJob(name, head.job);
  if (note && !result.isError) notes.add(`${name}: ${note}`);
  for (const line of asArray(result._meta?.[NOTES])) notes.add(`${name}: ${line}`);
  const raw = () =>
    `{"status":${head?.status ?? 200},"headers":${JSON.stringify(head?.headers ?? {})},"body":${body}}`;
  return { json: `{"value":${isRaw ? raw() : body}}` };
}

function failed(message: string): Settlement {
  return { failure: message, json: JSON.stringify({ error: { message } }) };
}

/** Whether the tool's signature promises one value, and no stream. */
function expectsOneValue(tool: Tool): boolean {
  if (!(tool instanceof OperationTool)) return false;
  const { schema, streamType, accept } = tool.response;
  return schema !== undefined && !streamType && !isStreamType(accept);
}
