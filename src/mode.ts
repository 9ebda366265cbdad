import { isInternal } from './access/caller.js';
import { cacheListings } from './api-tools/cached-listings.js';
import type { OperationTool } from './api-tools/operation-tool.js';
import { scriptTools } from './code-mode/script-tools.js';
import type { Settings } from './config/config.generated.js';
import type { Limits } from './config/defaults.js';
import type { Tool } from './registry/primitives.js';
import type { Registry } from './registry/registry.js';
import { searchTools } from './search-mode/search-tools.js';

const MOST_LISTED_OPERATIONS = 50;
const LARGEST_LIST_BYTES = 100_000;

/** What `mode` makes of the operations: all of them listed, or four tools in their place. */
export function toolsForMode(
  { mode = 'auto' }: Settings,
  operations: OperationTool[],
  registry: Registry,
  limits: Limits,
): Tool[] {
  const visible = operations.filter((tool) => !isInternal(tool));
  if (mode === 'all' || (mode === 'auto' && visible.length <= MOST_LISTED_OPERATIONS)) {
    cacheListings(operations);
    const bytes = () => Buffer.byteLength(JSON.stringify(visible.map((tool) => tool.describe())));
    if (mode === 'all' || bytes() < LARGEST_LIST_BYTES) return operations;
  }
  for (const tool of operations) tool.listed = tool.settings?.pinned === true;
  return [
    ...(mode === 'code' ? scriptTools(operations, registry, limits) : searchTools(operations)),
    ...operations,
  ];
}
