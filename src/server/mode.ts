import { type Caller, isInternal } from '../access/caller.js';
import type { LeftOut } from '../api-tools/loading/api-tools.js';
import { cacheListings } from '../api-tools/loading/cached-listings.js';
import type { OperationTool } from '../api-tools/operation-tool.js';
import { SCRIPT_TOOLS } from '../api-tools/selection/tool-names.js';
import { scriptTools } from '../code-mode/script-tools.js';
import type { Scripts } from '../code-mode/scripts.js';
import type { Settings } from '../config/config.generated.js';
import type { Tool } from '../registry/primitives.js';
import type { Registry } from '../registry/registry.js';
import { Catalogue } from '../search-mode/catalogue.js';
import { findingTools, searchTools } from '../search-mode/search-tools.js';
import { toolSignature } from '../search-mode/tool-signature.js';

const MOST_LISTED_OPERATIONS = 50;
const LARGEST_LIST_BYTES = 100_000;

/** The operations, with the tools that `mode` and `scripts` add. Without `listsAll`, only pinned operations are to be listed. */
export function toolsForMode(
  { mode = 'auto', scripts = false }: Settings,
  operations: OperationTool[],
  leftOut: LeftOut,
  registry: Registry,
  sandbox: Scripts,
): { tools: Tool[]; listsAll: boolean } {
  const isCode = mode === 'code';
  const scripting =
    isCode || scripts
      ? scriptTools(operations, registry, sandbox, isCode ? 'mode' : 'scripts')
      : [];
  if (fitsInList(operations, mode)) return { tools: [...scripting, ...operations], listsAll: true };
  const forScripts = (tool: OperationTool, caller: Caller) => ({
    ...(isCode && { callWith: tool.isRead ? SCRIPT_TOOLS.read : SCRIPT_TOOLS.write }),
    signature: toolSignature(tool, caller, true),
  });
  const finding = isCode
    ? findingTools(new Catalogue(operations, leftOut), forScripts)
    : searchTools(operations, leftOut, scripts ? forScripts : undefined);
  return { tools: [...finding, ...scripting, ...operations], listsAll: false };
}

function fitsInList(operations: OperationTool[], mode: Settings['mode']): boolean {
  const visible = operations.filter((tool) => !isInternal(tool));
  if (mode !== 'all' && (mode !== 'auto' || visible.length > MOST_LISTED_OPERATIONS)) return false;
  cacheListings(operations);
  const bytes = () => Buffer.byteLength(JSON.stringify(visible.map((tool) => tool.describe())));
  // Hints do not count, so that a document's examples never take its tools off the list.
  const hints = () => visible.reduce((sum, tool) => sum + (tool.listing?.hintLength ?? 0), 0);
  return mode === 'all' || bytes() - hints() < LARGEST_LIST_BYTES;
}
