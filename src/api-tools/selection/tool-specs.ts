import type { Warn } from '../../base/errors.js';
import { cachedJson } from '../../cache/cache.js';
import { isSafeMethod, type Operation } from '../../openapi/operation.js';
import type { Api } from '../api.js';
import { matchesOf } from './filters.js';
import { type OperationSettings, settingsByOperation } from './settings.js';
import { nameOperations } from './tool-names.js';

/** What the document and the config say of one tool. */
export interface ToolSpec {
  name: string;
  /** The name without `names: short`, which filters match too. */
  fullName?: string;
  operation: Operation;
  settings?: OperationSettings;
  /** The config's `reads` matches the tool. */
  isMarkedRead?: boolean;
}

/** One entry for each tool of an API. Filters come afterwards, so that changing one renames nothing. */
export function toolSpecs(api: Api, warn: Warn): ToolSpec[] {
  const { operations, config, key } = api;
  const settings = settingsByOperation(api, warn);
  // Naming Microsoft Graph's operations, most of them by a hash, takes about 25 ms.
  const chosen = Object.entries(config.operations ?? {}).map(([written, { name }]) => [
    written,
    name,
  ]);
  const namesAs = (names: typeof config.names) =>
    cachedJson(api.cache, ['names', api.document.digest, config.prefix, names, chosen], () =>
      nameOperations(
        operations,
        { prefix: config.prefix, names },
        (one) => settings.get(one)?.name,
      ),
    );
  const fullNames = namesAs('full');
  const names = config.names === 'short' ? namesAs('short') : fullNames;
  const specs = operations.map(
    (operation, index): ToolSpec => ({
      name: names[index] ?? '',
      fullName: fullNames[index],
      operation,
      settings: settings.get(operation),
    }),
  );
  for (const spec of matchesOf(specs, config.reads, [...key, 'reads'], warn) ?? [])
    spec.isMarkedRead = true;
  return specs;
}

/** By the tool's own annotation, or else by `reads`, or else by the method. */
export function isRead({ operation, settings, isMarkedRead }: ToolSpec): boolean {
  return settings?.annotations?.readOnlyHint ?? (isMarkedRead || isSafeMethod(operation.method));
}
