import type { ElicitRequestFormParams, ToolAnnotations } from '@modelcontextprotocol/server';
import { stringifyExact } from '../base/exact-json.js';
import { asObject, type JsonObject, mapScalars } from '../base/json.js';

export type Confirm = 'never' | 'destructive' | 'writes';

const LONGEST_SHOWN_TEXT = 2000;

/** As in MCP, a tool that says nothing about itself is taken to be destructive. */
export function needsApproval(
  confirm: Confirm,
  { readOnlyHint, destructiveHint }: ToolAnnotations,
) {
  if (confirm === 'never' || readOnlyHint) return false;
  return confirm === 'writes' || destructiveHint !== false;
}

/** Shows every argument. Only long text is cut, so that padding cannot push one out of sight. */
export function approvalRequest(tool: string, args: JsonObject): ElicitRequestFormParams {
  const shown = mapScalars(args, (value) =>
    typeof value === 'string' && value.length > LONGEST_SHOWN_TEXT
      ? `${value.slice(0, LONGEST_SHOWN_TEXT)}… (${value.length} characters in all)`
      : value,
  );
  return {
    mode: 'form',
    message: `Allow ${tool} with these arguments?\n${stringifyExact(shown, 2)}`,
    requestedSchema: { type: 'object', properties: {} },
  };
}

export function isApproval(answer: unknown): boolean {
  const { action, content } = asObject(answer);
  return action === 'accept' && !Object.values(asObject(content)).includes(false);
}

/** The name of the question, for the client's own call or for a nested step. */
export function approvalKey(step: string): string {
  return step ? `approval/${step}` : 'approval';
}

export function isApprovalKey(key: string): boolean {
  return key.split('/', 1)[0] === 'approval';
}
