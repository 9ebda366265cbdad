// The two tools that run scripts.

import type { ToolAnnotations } from '@modelcontextprotocol/server';
import type { OperationTool } from '../api-tools/operation-tool.js';
import { SCRIPT_TOOLS } from '../api-tools/selection/tool-names.js';
import { SetupError } from '../base/errors.js';
import { routeOf } from '../openapi/operation.js';
import { PAGES } from '../paging/page-arguments.js';
import type { RunnableTool, Tool } from '../registry/primitives.js';
import type { Registry } from '../registry/registry.js';
import { declareTool, READS, WRITES } from '../search-mode/search-tools.js';
import type { Scripts } from './scripts.js';

const CODE = {
  code: {
    type: 'string',
    description: 'The body of an async function, in JavaScript or TypeScript.',
  },
};

const READ_DESCRIPTION = `Run a script that reads from the API. Do a whole job in one: join, loop and filter, and return only the conclusion.
const all = await api.listIssues({ state: 'open', ${PAGES}: 10 }); return all.length;
api.NAME(args) or api['NAME'](args) calls an operation or tool, gives its parsed answer, and throws an Error with status and body. api.NAME.raw(args) gives { status, headers, body }. Long integers are strings. A script has console.log, sleep(ms), URL, atob, Intl and the like, but no fetch or imports.`;

const WRITE_DESCRIPTION = `As ${SCRIPT_TOOLS.read}, but the script may also change things.`;

/** The operation that has the name of a script tool, if any. */
export function namesakeOfScriptTool(
  operations: readonly OperationTool[],
): OperationTool | undefined {
  return operations.find(({ name }) => Object.values<string>(SCRIPT_TOOLS).includes(name));
}

/** `key` is the config's key that asks for them. */
export function scriptTools(
  operations: readonly OperationTool[],
  registry: Registry,
  scripts: Scripts,
  key: 'mode' | 'scripts',
): Tool[] {
  const namesake = namesakeOfScriptTool(operations);
  if (namesake) {
    const message = `${routeOf(namesake.operation)} is called ${namesake.name}, as a tool that runs scripts is. Give it another "name".`;
    throw new SetupError({ key: [key], message });
  }
  const scriptTool = (
    name: string,
    annotations: ToolAnnotations,
    description: string,
  ): RunnableTool => ({
    ...declareTool(name, annotations, CODE, () => description),
    delegates: true,
    run: async ({ code }, call) =>
      (await scripts.runner()).run({ code: String(code), isReadOnly: annotations === READS }, call),
  });
  const read: Tool = {
    ...scriptTool(SCRIPT_TOOLS.read, READS, READ_DESCRIPTION),
    warm: async () => (await scripts.runner()).warm(),
  };
  const write: Tool = {
    ...scriptTool(SCRIPT_TOOLS.write, WRITES, WRITE_DESCRIPTION),
    isListed: (caller) =>
      registry
        .usableTools(caller)
        .some((tool) => !tool.annotations.readOnlyHint && !tool.delegates),
  };
  return [read, write];
}
