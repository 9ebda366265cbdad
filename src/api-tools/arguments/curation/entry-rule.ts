// One entry of `arguments`: its mistakes, and its rule.

import type { KeyPath } from '../../../base/errors.js';
import type { JsonObject } from '../../../base/json/json.js';
import { isEmpty } from '../../../base/json/json.js';
import type { ArgumentConfig } from '../../../config/config.generated.js';
import { HTTP_TOKEN } from '../../../openapi/parameters.js';
import { ANYTHING, allowsType } from '../../../schema/shape.js';
import { asConfigured } from '../as-configured.js';
import { OWN_ARGUMENTS } from '../own-arguments.js';
import { declaredFields, itemsOf } from './curated-shape.js';
import type { Place } from './places.js';
import type { ArgumentRule, Path } from './rules.js';

export interface ShapingEntry {
  written: string;
  setting: ArgumentConfig | false;
  key: KeyPath;
  /** An API's entry, which holds only for the operations that have such an argument. */
  isOfApi?: boolean;
}

const BOUNDS = {
  number: ['minimum', 'maximum'],
  string: ['minLength', 'maxLength', 'pattern'],
  array: ['minItems', 'maxItems'],
} as const;

export function mistakeIn({
  setting,
  written,
  shape,
  isRequired,
}: Place & ShapingEntry): string | undefined {
  if (!setting)
    return isRequired
      ? `"${written}" is required, so it cannot be hidden with no value. Give it a "value" or a "caller".`
      : undefined;
  const given = (['value', 'caller', 'default', 'required'] as const).filter(
    (name) => setting[name] !== undefined,
  );
  if (given.length > 1)
    return `${given.map((name) => `"${name}"`).join(' and ')} do not go together. Keep one.`;
  if (setting.in === 'header' && !HTTP_TOKEN.test(written))
    return `No header can be called "${written}".`;
  if (setting.flatten && declaredFields(shape).size === 0)
    return `"${written}" has no declared fields to flatten.`;
  if (setting.name && (setting.flatten || OWN_ARGUMENTS.some(({ name }) => name === setting.name)))
    return setting.flatten
      ? '"name" and "flatten" do not go together. Keep one.'
      : `The name ${setting.name} is the server's own. Choose another.`;
  return undefined;
}

export function ruleOf(
  { setting, key, shape: declared }: Place & ShapingEntry,
  path: Path,
): ArgumentRule {
  if (!setting) return { path, key, hidden: {} };
  const { name, description, examples, caller } = setting;
  const types = setting.type ? [setting.type].flat() : undefined;
  const shape = types ? { ...ANYTHING, types } : declared;
  const items =
    allowsType(shape, 'array') && (shape.types || itemsOf(shape)) && !allowsType(shape, 'string')
      ? (itemsOf(shape) ?? ANYTHING)
      : undefined;
  const checks: NonNullable<ArgumentRule['checks']> = [];
  const typed = (field: string, given: unknown, within = shape) => {
    if (given === undefined) return undefined;
    const value = asConfigured(given, within, field);
    checks.push({ key: [...key, field], value, shape: within });
    return value;
  };
  const value = typed('value', setting.value);
  const fallback = typed('default', setting.default);
  const choices = setting.enum?.map((one) => typed('enum', one, items ?? shape));
  const bounds = boundsOf(setting, choices, items !== undefined);
  return {
    path,
    key,
    name,
    description,
    examples,
    types,
    checks,
    default: fallback,
    isRequired: setting.required,
    bounds: bounds && [bounds],
    hidden: value !== undefined || caller ? { value, caller } : undefined,
  };
}

/** A bound says nothing of a value of another type, so the type is a part of it. In a list, a scalar's bounds are the items'. */
function boundsOf(
  setting: ArgumentConfig,
  choices: unknown[] | undefined,
  isList: boolean,
): JsonObject | undefined {
  const schemaOf = (kinds: (keyof typeof BOUNDS)[], more?: JsonObject) => {
    const type = kinds.filter(
      (kind) =>
        BOUNDS[kind].some((name) => setting[name] !== undefined) ||
        (kind === 'array' && more?.items),
    );
    const own = kinds
      .flatMap((kind) => [...BOUNDS[kind]])
      .flatMap((name) => (setting[name] === undefined ? [] : [[name, setting[name]]]));
    const schema = { ...(type.length > 0 && { type }), ...Object.fromEntries(own), ...more };
    return isEmpty(schema) ? undefined : schema;
  };
  const listed = choices && { enum: choices };
  if (!isList) return schemaOf(['number', 'string', 'array'], listed);
  const items = schemaOf(['number', 'string'], listed);
  return schemaOf(['array'], items && { items });
}
