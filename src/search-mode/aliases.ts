// Many documents have one operation under several routes, such as `/models` and `/v1/models`.

import type { OperationTool } from '../api-tools/operation-tool.js';
import type { Operation } from '../openapi/operation.js';

/** The tools in their order, each with the later ones that are the same operation. */
export function groupAliases(
  tools: readonly OperationTool[],
): [OperationTool, ...OperationTool[]][] {
  const groups: [OperationTool, ...OperationTool[]][] = [];
  for (const tool of tools) {
    const group = groups.find(([first]) => areAliases(first, tool));
    if (group) group.push(tool);
    else groups.push([tool]);
  }
  return groups;
}

function areAliases(one: OperationTool, other: OperationTool): boolean {
  const [a, b] = [one.operation, other.operation];
  if (one.api !== other.api || a.method !== b.method || one.settings || other.settings)
    return false;
  if (a.summary !== b.summary || a.description !== b.description) return false;
  const hasOneId = a.operationId !== undefined && a.operationId === b.operationId;
  // Generators give many operations one summary, such as "Delete item".
  const hasOneSummary = /\S+ \S+ \S+/.test(a.summary ?? '') && String(a.tags) === String(b.tags);
  const isNamedAlike = hasOneId || hasOneSummary || differInPrefix(a.path, b.path);
  return isNamedAlike && contractOf(a) === contractOf(b);
}

function differInPrefix(...paths: string[]): boolean {
  const [a, b] = paths.map((path) =>
    path.replace(/\/(api|rest|latest|v?\d[\w.]*)(?=\/|$)|\/$|\{[^}]*\}/g, ''),
  );
  return a === b;
}

/** What an operation takes and gives. FastAPI makes titles of the route, so they do not count. */
function contractOf({ parameters, body, responses }: Operation): string {
  const inputs = parameters.map(({ name, in: location }) => `${location} ${name}`).sort();
  return JSON.stringify([inputs, body?.schema, responses], (key, value) =>
    key === 'title' && typeof value === 'string' ? undefined : value,
  );
}
