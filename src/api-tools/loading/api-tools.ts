import {
  allOrProblems,
  asSetupError,
  CallError,
  type Problem,
  SetupError,
  type Warn,
} from '../../base/errors.js';
import { pointerStep, valueAt } from '../../base/json/pointer.js';
import { didYouMean } from '../../base/wording.js';
import { routeOf } from '../../openapi/operation.js';
import { serverVariableNames } from '../../openapi/servers.js';
import { readersFor } from '../../paging/stated.js';
import { selectorFor } from '../../results/select.js';
import { type Api, loadApi, type ReadOptions } from '../api.js';
import { PAGES_ARGUMENT } from '../arguments/own-arguments.js';
import type { Signature } from '../arguments/signature.js';
import { prepareAnswerRules } from '../call/answer-rules.js';
import type { OperationTool } from '../operation-tool.js';
import { operationTools } from '../selection/served-operations.js';
import { checkApiArguments } from './api-arguments.js';
import type { ApiConnection, DocumentFacts } from './connection.js';
import { csrfOf, findLoginOperations } from './login-operation.js';

/** One version of an API, with its operations as tools. */
export interface ApiTools extends DocumentFacts {
  api: Api;
  tools: OperationTool[];
  leftOut: LeftOut;
}

/** The operations that the filters leave and that a fault of the document keeps from being served, each with the reason. */
export type LeftOut = ReadonlyMap<OperationTool, string>;

const NO_SERVER = 'This operation is left out: it has no usable server URL.';

export async function loadApiTools(
  connection: ApiConnection,
  options: ReadOptions,
): Promise<ApiTools> {
  const { api, checks } = await loadApi(connection, options);
  const logins = findLoginOperations(api);
  const csrf = csrfOf(api);
  await allOrProblems([...checks, logins, csrf, prepareAnswerRules(api)]);
  api.csrf = await csrf;
  const wanted = operationTools(api, options.warn);
  const tools = await toolsOf(wanted, api, options.warn);
  refuseClashes(tools);
  const leftOut = new Map<OperationTool, string>();
  for (const tool of wanted) {
    const reason = api.baseUrlOf(tool.operation) ? tool.operation.fault : NO_SERVER;
    if (reason) leftOut.set(tool, reason);
  }
  const unchecked = api.config.tls?.insecure ? api.operations : [];
  return {
    api,
    tools: wanted.filter((tool) => !leftOut.has(tool)),
    leftOut,
    logins: await logins,
    hosts: new Set(unchecked.flatMap((operation) => api.baseUrlOf(operation)?.hostname ?? [])),
  };
}

/** The tools of all the APIs of a server. */
export function joinTools(apis: readonly ApiTools[]): OperationTool[] {
  const tools = apis.flatMap((one) => one.tools);
  if (apis.length > 1) refuseClashes(tools);
  return tools;
}

async function toolsOf(wanted: OperationTool[], api: Api, warn: Warn): Promise<OperationTool[]> {
  const tools = withServer(wanted, api, warn);
  await allOrProblems(
    tools.filter((tool) => tool.settings).map((tool) => checkSettings(tool, warn)),
  );
  await checkApiArguments(tools, api, warn);
  return tools;
}

function withServer(tools: OperationTool[], api: Api, warn: Warn): OperationTool[] {
  if (api.config.baseUrl) return tools;
  const lost = tools.filter(({ operation }) => !api.baseUrlOf(operation));
  if (lost.length === 0) return tools;
  const variables = serverVariableNames(lost[0]?.operation.servers ?? []);
  const also = variables.length > 0 ? `, or "serverVariables" (${variables.join(', ')})` : '';
  const fix = `Set "baseUrl" in the config or pass --base-url${also}.`;
  const { place } = api.document;
  if (lost.length === tools.length) {
    throw new SetupError({ place, message: `The document has no usable server URL. ${fix}` });
  }
  for (const { operation } of lost) {
    const pointer = `#/paths${pointerStep(operation.path)}/${operation.method.toLowerCase()}`;
    warn({
      place: place + pointer,
      message: `${NO_SERVER} ${fix}`,
    });
  }
  return tools.filter(({ operation }) => api.baseUrlOf(operation));
}

async function checkSettings(tool: OperationTool, warn: Warn): Promise<void> {
  const { entries = [], fixed = {}, select } = tool.settings ?? {};
  /** The place of a setting, in the last entry that has it. */
  const keyOf = (...path: string[]) => [
    ...(entries.findLast((entry) => valueAt(entry, path) !== undefined)?.key ?? []),
    ...path,
  ];
  let signature: Signature;
  try {
    ({ signature } = tool);
  } catch (error) {
    throw error instanceof CallError
      ? new SetupError({ key: keyOf('fixed'), message: error.message })
      : error;
  }
  await tool.checkShaping();
  const { shape, body, curation } = signature;
  const used = curation?.rules.all.map(({ fixedName }) => fixedName) ?? [];
  for (const name of Object.keys(fixed).filter((one) => !used.includes(one))) {
    const known = [shape, body?.shape].flatMap((one) => [
      ...(one?.parts().properties?.keys() ?? []),
    ]);
    const message = `"${name}" matches no parameter or body field, so it is not sent.${didYouMean(name, known)}`;
    warn({ key: keyOf('fixed', name), message });
  }
  if (typeof tool.settings?.paging === 'object') {
    const message = 'Only a read takes pages. If this is one, name it under "reads".';
    if (!signature.own.includes(PAGES_ARGUMENT))
      throw new SetupError({ key: keyOf('paging'), message });
    await readersFor(tool.settings.paging, signature.pageArguments()).catch(
      asSetupError(keyOf('paging')),
    );
  }
  if (!select) return;
  await selectorFor(select, 'It').catch(asSetupError(keyOf('select')));
}

function refuseClashes(tools: readonly OperationTool[]): void {
  // The names of one API differ, unless its config has chosen them.
  if (tools[0]?.api === tools.at(-1)?.api && !tools[0]?.api.config.operations) return;
  const byName = new Map<string, OperationTool>();
  const problems: Problem[] = [];
  for (const tool of tools) {
    const first = byName.get(tool.name);
    if (!first) {
      byName.set(tool.name, tool);
    } else {
      const advice =
        first.api === tool.api ? 'Give one another "name".' : 'Give each API a "prefix".';
      const message = `Tool with name '${tool.name}' already exists, for ${routeOf(first.operation)}. ${advice}`;
      problems.push({ key: tool.settings?.key ?? tool.api.key, message });
    }
  }
  if (problems.length > 0) throw new SetupError(problems.slice(0, 10));
}
