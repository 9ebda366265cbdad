// What is served, and what is not, as the page lists it.

import type { Caller } from '../access/caller.js';
import { isInternal, mayUse } from '../access/caller.js';
import { DerivedTool } from '../api-tools/derived-tool.js';
import type { ApiTools } from '../api-tools/loading/api-tools.js';
import { OperationTool } from '../api-tools/operation-tool.js';
import { applyFilters } from '../api-tools/selection/filters.js';
import { isRead, toolSpecs } from '../api-tools/selection/tool-specs.js';
import { CallError } from '../base/errors.js';
import { tokensOf } from '../base/tokens.js';
import { shorten } from '../base/wording.js';
import { DEFAULTS } from '../config/defaults.js';
import type { Tool } from '../registry/primitives.js';
import { tagsOf } from '../search-mode/catalogue.js';
import type { Version } from '../server/version.js';
import type { Entry, Overview, ToolDetail } from './protocol.js';

const LONGEST_SUMMARY = 120;

const tokensIn = (value: unknown) => tokensOf(Buffer.byteLength(JSON.stringify(value)));
const brief = (text = '') => shorten(text.split('\n', 1)[0] ?? '', LONGEST_SUMMARY);

export function overviewOf({
  config,
  registry,
  served: { versions },
  caller,
  instructions,
}: Version): Overview {
  const listed = registry
    .listedTools(caller)
    .map((tool) => ({ route: tool.route, listing: registry.listingOf(tool, caller) }));
  return {
    name: config.name ?? versions[0]?.api.document.title ?? DEFAULTS.name,
    isMocked: config.mock ?? false,
    instructions,
    tokens: tokensIn(listed.map(({ listing }) => listing)),
    listed: listed.map(({ route, listing }) => ({
      name: listing.name,
      method: route?.method,
      path: route?.path,
      summary: brief(listing.description),
      tokens: tokensIn(listing),
    })),
    operations: versions.flatMap((version) => operationsOf(version, caller)),
  };
}

function operationsOf({ api, tools, leftOut }: ApiTools, caller: Caller): Entry[] {
  const quiet = () => {};
  const served = new Map(tools.map((tool) => [tool.operation, tool]));
  const faults = new Map([...leftOut].map(([{ operation }, reason]) => [operation, reason]));
  const all = toolSpecs(api, quiet).map((spec) => Object.assign(spec, { isRead: isRead(spec) }));
  // Each filter is run alone, to learn which of them has taken an operation.
  const filters = (['include', 'exclude', 'readOnly'] as const)
    .filter((key) => api.config[key])
    .map((key) => {
      const config = { spec: api.config.spec, [key]: api.config[key] };
      return { key, kept: new Set(applyFilters(all, { ...api, config }, quiet)) };
    });
  const reasonFor = (spec: (typeof all)[number]) => {
    const tool = served.get(spec.operation);
    if (tool) return mayUse(caller, tool) ? undefined : whyGuarded(tool);
    const filter = filters.find(({ kept }) => !kept.has(spec));
    if (filter) return `It is left out by "${filter.key}".`;
    return faults.get(spec.operation) ?? 'The server itself calls it, to sign in.';
  };
  return all.map((spec) => ({
    name: spec.name,
    method: spec.operation.method,
    path: spec.operation.path,
    summary: brief(spec.operation.summary),
    tags: tagsOf(spec.operation),
    reason: reasonFor(spec),
  }));
}

function whyGuarded(tool: Tool): string {
  return isInternal(tool)
    ? 'It is internal: only your own tools can call it.'
    : `It needs one of the roles ${tool.rolesPermitted?.join(', ')}, which "access.local" lacks.`;
}

export function usableTool({ registry, caller }: Version, name: string): Tool {
  const tool = registry.anyTool(name);
  if (tool && mayUse(caller, tool)) return tool;
  throw new CallError('unknown', `${name} is not served.`);
}

export function detailOf(version: Version, name: string): ToolDetail {
  const tool = usableTool(version, name);
  const listing = version.registry.listingOf(tool, version.caller);
  return {
    listing,
    tokens: tokensIn(listing),
    isListed: tool.isListed?.(version.caller) ?? true,
    isRead: tool.annotations.readOnlyHint ?? false,
    canBeShaped: tool instanceof OperationTool && !(tool instanceof DerivedTool),
  };
}
