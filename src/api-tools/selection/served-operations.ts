import type { Warn } from '../../base/errors.js';
import type { Api } from '../api.js';
import { OperationTool } from '../operation-tool.js';
import { applyFilters, matchesOf } from './filters.js';
import { RouteGuard } from './route-guard.js';
import { settingsByOperation } from './settings.js';
import { nameOperations } from './tool-names.js';

/** The operations that the filters leave, whether or not they have a server. */
export function operationTools(api: Api, warn: Warn): OperationTool[] {
  const settings = settingsByOperation(api, warn);
  // Names come before filters, so that changing a filter renames nothing.
  const names = nameOperations(api.operations, api.config.prefix, (one) => settings.get(one)?.name);
  const named = api.operations.map((operation, index) => ({ operation, name: names[index] ?? '' }));
  const reads = matchesOf(named, api.config.reads, [...api.key, 'reads'], warn);
  const all = named.map(
    (one) =>
      new OperationTool(one.name, one.operation, api, settings.get(one.operation), reads?.has(one)),
  );
  const kept = applyFilters(all, api, warn);
  const guard = new RouteGuard(all, kept);
  for (const tool of kept) tool.guard = guard;
  return kept.filter(({ operation }) => !api.loginOperations.has(operation));
}
