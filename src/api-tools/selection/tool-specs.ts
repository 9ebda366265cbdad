import type { Warn } from '../../base/errors.js';
import { cachedJson } from '../../cache/cache.js';
import { isSafeMethod, type Operation } from '../../openapi/operation.js';
import type { Api } from '../api.js';
import { entriesOf } from '../arguments/curation/curation-of.js';
import type { Shaping } from '../arguments/curation/read-shaping.js';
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
  /** The layers of `arguments`, the operation's first. */
  shaping?: readonly Shaping[];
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
  const ofApi = entriesOf(config, key, true);
  const layersOf = (own?: OperationSettings): Shaping[] => {
    const entries = own
      ? [...ofApi, ...own.entries.flatMap((entry) => entriesOf(entry, entry.key))]
      : ofApi;
    return entries.length > 0 || own?.otherArguments === false
      ? [{ entries, otherArguments: own?.otherArguments }]
      : [];
  };
  const usual = layersOf();
  const specs = operations.map(
    (operation, index): ToolSpec => ({
      name: names[index] ?? '',
      fullName: fullNames[index],
      operation,
      settings: settings.get(operation),
      shaping: settings.has(operation) ? layersOf(settings.get(operation)) : usual,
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
