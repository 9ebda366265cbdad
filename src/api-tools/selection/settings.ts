import type { KeyPath, Warn } from '../../base/errors.js';
import { once } from '../../base/once.js';
import { didYouMean } from '../../base/wording.js';
import type { OperationSettingsConfig } from '../../config/config.generated.js';
import type { Operation } from '../../openapi/operation.js';
import type { Api } from '../api.js';
import { keysOf, normalRoute } from './filters.js';
import { nameOperations } from './tool-names.js';

export interface OperationSettings extends OperationSettingsConfig {
  /** Where they stand in the config. */
  key: KeyPath;
}

/** The config's `operations`, by the operation that each entry is about. */
export function settingsByOperation(api: Api, warn: Warn) {
  const { config, key, operations } = api;
  const settings = new Map<Operation, OperationSettings>();
  const operationsCalled = operationFinder(api);

  for (const [written, setting] of Object.entries(config.operations ?? {})) {
    const matches = operationsCalled(written);
    const place = [...key, 'operations', written];
    for (const operation of matches) {
      const earlier = settings.get(operation);
      const fixed = { ...earlier?.fixed, ...setting.fixed };
      settings.set(operation, { ...earlier, ...setting, fixed, key: place });
    }
    if (matches.length > 0) continue;
    const advice = didYouMean(written, operations.flatMap(keysOf));
    warn({ key: place, message: `"${written}" matches no operation.${advice}` });
  }
  return settings;
}

/** Finds operations by operationId, as `GET /books`, or else by the generated name. */
export function operationFinder({ config, operations }: Api): (written: string) => Operation[] {
  const names = once(() => nameOperations(operations, config.prefix, () => undefined));
  return (written) => {
    const wanted = [written, normalRoute(written)];
    const byKey = operations.filter((one) => keysOf(one).some((text) => wanted.includes(text)));
    return byKey.length > 0 ? byKey : operations.filter((_, index) => names()[index] === written);
  };
}
