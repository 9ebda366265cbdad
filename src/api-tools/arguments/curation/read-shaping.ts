// Reads the config's `arguments` and `otherArguments` into rules, and finds the mistakes in them.

import type { KeyPath, Problem } from '../../../base/errors.js';
import type { JsonObject } from '../../../base/json/json.js';
import { isEmpty } from '../../../base/json/json.js';
import { didYouMean } from '../../../base/wording.js';
import type { ArgumentConfig } from '../../../config/config.generated.js';
import { HTTP_TOKEN } from '../../../openapi/parameters.js';
import type { Shape } from '../../../schema/shape.js';
import { ANYTHING, allowsType, withAlternatives } from '../../../schema/shape.js';
import { BODY, LEGAL_NAME } from '../argument-names.js';
import { asConfigured } from '../as-configured.js';
import { OWN_ARGUMENTS } from '../own-arguments.js';
import { curatedShape, declaredFields, itemsOf, requiresField } from './curated-shape.js';
import type { ArgumentRule, Path } from './rules.js';
import { Rules, startsWith } from './rules.js';

/** One `arguments` map with what it inherits. Its keys name the arguments as the layers before it have left them. */
export interface Shaping {
  entries: readonly ShapingEntry[];
  otherArguments?: boolean;
}

export interface ShapingEntry {
  written: string;
  setting: ArgumentConfig | false;
  key: KeyPath;
  /** An API's entry, which holds only for the operations that have such an argument. */
  isOfApi?: boolean;
}

export interface ShapedOperation {
  shape: Shape;
  /** The argument's name for a parameter that the document spells otherwise, such as `page[size]`. */
  nameOf(parameter: string): string | undefined;
  /** False for a body that is a file or text. */
  bodyHasFields: boolean;
}

const BOUNDS = {
  number: ['minimum', 'maximum'],
  string: ['minLength', 'maxLength', 'pattern'],
  array: ['minItems', 'maxItems'],
} as const;

/** Adds one layer to `rules`. Gives its mistakes, and the API's entries that fit this operation. */
export function readShaping(
  { entries, otherArguments }: Shaping,
  operation: ShapedOperation,
  rules: Rules,
) {
  const listed = rules.isEmpty ? operation.shape : curatedShape(operation.shape, rules);
  const problems: Problem[] = [];
  const fitting: string[] = [];
  const places = new Map<string, Place & ShapingEntry>();
  for (const entry of entries) {
    const { written, key, isOfApi, setting } = entry;
    const mayAdd = isOfApi
      ? 'never'
      : setting !== false && setting.type
        ? 'anywhere'
        : 'in free-form';
    const place =
      placeOf(written, listed, mayAdd) ?? placeOf(operation.nameOf(written) ?? '', listed, 'never');
    if (place && isOfApi) fitting.push(written);
    if (place) places.set(place.path.join('\0'), { ...place, ...entry });
    else if (!isOfApi)
      problems.push({
        key,
        message: `There is no argument "${written}".${didYouMean(written, pathsIn(listed), 3)}`,
      });
  }
  const added: ArgumentRule[] = [];
  for (const place of places.values()) {
    const path = rules.operationPath(place.path);
    const mistake = mistakeIn(place);
    if (mistake) problems.push({ key: place.key, message: mistake });
    added.push(ruleOf(place, path));
  }
  const named = [...places.values()];
  const hidden = otherArguments === false ? hideOthers(listed, [], named, operation, rules) : [];
  const moved = named.flatMap(({ setting, shape, path, key }) =>
    setting !== false && setting.flatten
      ? [...declaredFields(shape).keys()].map((name) => ({
          path: rules.operationPath([...path, name]),
          name,
          key,
        }))
      : [],
  );
  for (const rule of [...moved, ...hidden, ...added]) rules.add(rule);
  problems.push(...clashesIn(operation.shape, rules));
  return {
    problems,
    fitting,
  };
}

interface Place {
  path: Path;
  shape: Shape;
  isRequired: boolean;
}

/** A name may hold dots itself, so the longest name that exists is taken at each level. */
function placeOf(
  written: string,
  holder: Shape,
  mayAdd: 'never' | 'in free-form' | 'anywhere',
  path: Path = [],
): Place | undefined {
  const fields = declaredFields(holder);
  const name = [...fields.keys()]
    .filter((one) => written === one || written.startsWith(`${one}.`))
    .sort((a, b) => b.length - a.length)[0];
  const shape = fields.get(name ?? '');
  if (name === undefined || !shape) {
    const isOpen = mayAdd === 'anywhere' || (mayAdd === 'in free-form' && fields.size === 0);
    const isAdded = isOpen && path.length > 0 && allowsType(holder, 'object');
    return isAdded
      ? {
          path: [...path, ...written.split('.')],
          shape: holder.parts().additionalProperties || ANYTHING,
          isRequired: false,
        }
      : undefined;
  }
  const isRequired = requiresField(holder, name);
  if (name === written) return { path: [...path, name], shape, isRequired };
  return placeOf(written.slice(name.length + 1), shape, mayAdd, [...path, name]);
}

/** The keys that an entry may have, down to the fields of a body's objects. */
function pathsIn(shape: Shape, depth = 3): string[] {
  if (depth === 0) return [];
  return [...declaredFields(shape)].flatMap(([name, field]) => [
    name,
    ...pathsIn(field, depth - 1).map((inner) => `${name}.${inner}`),
  ]);
}

function mistakeIn({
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

function ruleOf({ setting, key, shape: declared }: Place & ShapingEntry, path: Path): ArgumentRule {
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

/** Hides each optional argument that is not named. In the body, and in an object with a named field, it hides each such field. */
function hideOthers(
  holder: Shape,
  path: Path,
  named: readonly Place[],
  operation: ShapedOperation,
  rules: Rules,
): ArgumentRule[] {
  return [...declaredFields(holder)].flatMap(([name, shape]): ArgumentRule[] => {
    const own = [...path, name];
    const target = rules.operationPath(own);
    const isNamed = named.some((place) => String(place.path) === String(own));
    const hasNamedField = named.some(
      (place) => place.path.length > own.length && startsWith(place.path, own),
    );
    const isRequired = withAlternatives(holder).some((one) => one.parts().required?.includes(name));
    if (!isNamed && !hasNamedField && !isRequired) return [{ path: target, hidden: {} }];
    const isBody =
      String(target) === BODY && operation.bodyHasFields && declaredFields(shape).size > 0;
    if (!isBody && !hasNamedField) return [];
    return [
      { path: target, onlyFields: [...declaredFields(shape).keys()] },
      ...hideOthers(shape, own, named, operation, rules),
    ];
  });
}

function clashesIn(root: Shape, rules: Rules): Problem[] {
  const moved = rules.all.filter(({ name, hidden }) => name && !hidden);
  if (moved.length === 0) return [];
  // With no names given, the shape shows which arguments keep their own.
  const unnamed = new Rules();
  for (const rule of rules.all) unnamed.add(rule.name ? { path: rule.path, hidden: {} } : rule);
  const taken = new Map(
    [...declaredFields(curatedShape(root, unnamed)).keys()].map((name) => [name, name]),
  );
  return moved.flatMap(({ name = '', path, key }) => {
    const other = taken.get(name);
    taken.set(name, path.join('.'));
    if (!LEGAL_NAME.test(name))
      return {
        key,
        message: `No argument can be called "${name}". Give ${path.join('.')} a "name".`,
      };
    return other
      ? {
          key,
          message: `${other} and ${path.join('.')} would both be called "${name}". Give one of them another "name".`,
        }
      : [];
  });
}
