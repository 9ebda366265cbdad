// Reads the config's `arguments` and `otherArguments` into rules, and finds the mistakes in them.

import type { Problem } from '../../../base/errors.js';
import { didYouMean } from '../../../base/wording.js';
import type { Shape } from '../../../schema/shape.js';
import { withAlternatives } from '../../../schema/shape.js';
import { BODY, LEGAL_NAME } from '../argument-names.js';
import { curatedShape, declaredFields } from './curated-shape.js';
import type { ShapingEntry } from './entry-rule.js';
import { mistakeIn, ruleOf } from './entry-rule.js';
import type { Place } from './places.js';
import { findPlace, pathsIn } from './places.js';
import type { ArgumentRule, Path } from './rules.js';
import { Rules, startsWith } from './rules.js';

/** One `arguments` map with what it inherits. Its keys name the arguments as the layers before it have left them. */
export interface Shaping {
  entries: readonly ShapingEntry[];
  otherArguments?: boolean;
}

export interface ShapedOperation {
  shape: Shape;
  /** The argument's name for a parameter that the document spells otherwise, such as `page[size]`. */
  nameOf(parameter: string): string | undefined;
  /** False for a body that is a file or text. */
  bodyHasFields: boolean;
}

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
      findPlace(written, listed, mayAdd) ??
      findPlace(operation.nameOf(written) ?? '', listed, 'never');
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
