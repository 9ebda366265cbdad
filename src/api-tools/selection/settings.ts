import { isDeepStrictEqual } from 'node:util';
import type { KeyPath, Warn } from '../../base/errors.js';
import { asArray, asObject, type JsonObject, own, textOf } from '../../base/json/json.js';
import { cached, once } from '../../base/once.js';
import { didYouMean } from '../../base/wording.js';
import type { OperationSettingsConfig } from '../../config/config.generated.js';
import type { Operation } from '../../openapi/operation.js';
import type { Api } from '../api.js';
import type { ConfiguredValues } from '../configured-values.js';
import { configuredValues } from '../configured-values.js';
import { keysOf, normalRoute } from './filters.js';
import { nameOperations } from './tool-names.js';

/** An entry of the config's `operations`. */
export interface SettingsEntry extends OperationSettingsConfig {
  /** Its place in the config. */
  key: KeyPath;
}

/** All the entries that name one operation, merged. `key` is that of the last. */
export interface OperationSettings extends SettingsEntry {
  entries: readonly SettingsEntry[];
  /** The API's `headers` and `query`, with those of the entries over them. */
  sent: ConfiguredValues;
}

type Choice = (earlier: unknown, later: unknown) => unknown;
const laterOne: Choice = (_earlier, later) => later;

/** The restrictions, each with the value that holds where two entries differ. Of any other setting the later holds. */
const RESTRICTIONS: Record<string, Choice> = {
  'annotations.readOnlyHint': () => false,
  'annotations.destructiveHint': () => true,
  'annotations.idempotentHint': () => false,
  'annotations.openWorldHint': () => true,
  rolesPermitted: (earlier, later) =>
    asArray(later).filter((role) => asArray(earlier).includes(role)),
  validateArguments: () => true,
  internal: () => true,
  otherArguments: () => false,
  arguments: laterOne,
  fixed: laterOne,
  select: laterOne,
  errorWhen: laterOne,
};

export function settingsByOperation(api: Api, warn: Warn): Map<Operation, OperationSettings> {
  const entries = new Map<Operation, SettingsEntry[]>();
  const operationsCalled = operationFinder(api);
  for (const [written, setting] of Object.entries(api.config.operations ?? {})) {
    const matches = operationsCalled(written);
    const key = [...api.key, 'operations', written];
    for (const operation of matches) cached(entries, operation, () => []).push({ ...setting, key });
    if (matches.length > 0) continue;
    const advice = didYouMean(written, api.operations.flatMap(keysOf));
    warn({ key, message: `"${written}" matches no operation.${advice}` });
  }
  return new Map([...entries].map(([operation, all]) => [operation, merged(all, api, warn)]));
}

/** Merges the maps by key, and warns where entries differ on a restriction. */
function merged(entries: readonly SettingsEntry[], api: Api, warn: Warn): OperationSettings {
  const merge = (earlier: object, later: object, key: KeyPath, parent?: string): JsonObject => {
    const values = Object.entries(later)
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => {
        const before = own(asObject(earlier), name);
        if (before === undefined || isDeepStrictEqual(before, value)) return [name, value];
        if (!parent && name === 'redact') return [name, [...asArray(before), ...asArray(value)]];
        if (!parent && /^(annotations|arguments|fixed|headers|query)$/.test(name))
          return [name, merge(asObject(before), value, [...key, name], name)];
        const choose = own(
          RESTRICTIONS,
          parent === 'annotations' ? `${parent}.${name}` : (parent ?? name),
        );
        if (!choose) return [name, value];
        const chosen = choose(before, value);
        const outcome = choose === laterOne ? 'This one holds' : `So ${textOf(chosen)} holds`;
        const message = `An earlier entry for the same operation has another value. ${outcome}. Make the two entries one.`;
        warn({ key: [...key, name], message });
        return [name, chosen];
      });
    return { ...earlier, ...Object.fromEntries(values) };
  };
  const all = entries.reduce((sum, entry) => ({ ...merge(sum, entry, entry.key), key: entry.key }));
  // A read is never approved, so one entry's mark as a read would undo another's mark as destructive.
  const isDestructive = entries.some(
    ({ annotations: hints }) => hints?.destructiveHint && !hints.readOnlyHint,
  );
  const undoesMark = isDestructive && all.annotations?.readOnlyHint;
  return {
    ...all,
    ...(undoesMark && { annotations: { ...all.annotations, readOnlyHint: false } }),
    entries,
    sent: entries.reduce<ConfiguredValues>(
      (sum, entry) => configuredValues(entry, entry.key, api.secrets, sum),
      api,
    ),
  };
}

/** Finds operations by operationId, as `GET /books`, or else by the generated name, short or full. */
export function operationFinder({ config, operations }: Api): (written: string) => Operation[] {
  const names = once(() =>
    [config, { prefix: config.prefix }].map((naming) =>
      nameOperations(operations, naming, () => undefined),
    ),
  );
  return (written) => {
    const wanted = [written, normalRoute(written)];
    const byKey = operations.filter((one) => keysOf(one).some((text) => wanted.includes(text)));
    return byKey.length > 0
      ? byKey
      : operations.filter((_, index) => names().some((all) => all[index] === written));
  };
}
