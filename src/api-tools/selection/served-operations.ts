import type { Warn } from '../../base/errors.js';
import type { Api } from '../api.js';
import { OperationTool } from '../operation-tool.js';
import { applyFilters } from './filters.js';
import { RouteGuard } from './route-guard.js';
import type { ToolSpec } from './tool-specs.js';
import { isRead, toolSpecs } from './tool-specs.js';

/** The operations that the filters leave, whether or not they have a server. */
export function operationTools(api: Api, warn: Warn): OperationTool[] {
  const all = toolSpecs(api, warn).map((spec) => new OperationTool(spec, api));
  const kept = applyFilters(all, api, warn);
  const guard = new RouteGuard(all, kept);
  for (const tool of kept) tool.guard = guard;
  return kept.filter(({ operation }) => !api.loginOperations.has(operation));
}

/** The tools that would be served but for `readOnly`. */
export function takenByReadOnly(api: Api): ToolSpec[] {
  if (!api.config.readOnly) return [];
  const quiet = () => {};
  const writes = toolSpecs(api, quiet).filter((spec) => !isRead(spec));
  const asReads = writes.map((spec) => ({ ...spec, isRead: true }));
  return applyFilters(asReads, api, quiet);
}
