// The arguments that a tool lists: those of its operation, with the rules applied.

import type { JsonObject } from '../../../base/json/json.js';
import { asObject } from '../../../base/json/json.js';
import type { Shape } from '../../../schema/shape.js';
import {
  ANYTHING,
  allowsType,
  describedAs,
  objectShape,
  withAlternatives,
} from '../../../schema/shape.js';
import { fieldOf, mayBeEmpty } from '../body-shape.js';
import type { ArgumentRule, Path, Rules } from './rules.js';
import { hasValue, startsWith } from './rules.js';

const LOWER_BOUND = /^min/;

export function curatedShape(root: Shape, rules: Rules): Shape {
  const stays = (path: Path) => {
    const { hidden, name } = rules.at(path) ?? {};
    return !hidden && !name;
  };
  /** An object is no argument any more once all of its fields are hidden or moved. */
  const isEmptied = (shape: Shape, path: Path): boolean => {
    // An object whose fields `fixed` has all taken stays an argument.
    if (rules.inside(path).every(({ fixedName }) => fixedName)) return false;
    const takesOthers =
      !rules.at(path)?.onlyFields &&
      (declaredFields(shape).size === 0 || Boolean(shape.parts().additionalProperties));
    return (
      !takesOthers &&
      [...declaredFields(shape)].every(([name, field]) => !isListedIn(field, [...path, name]))
    );
  };
  const isListedIn = (shape: Shape, path: Path) => stays(path) && !isEmptied(shape, path);

  function reshape(declared: Shape, path: Path, isAlternative = false): Shape {
    const rule = rules.at(path);
    const shape = rule && !isAlternative ? withSettings(declared, rule) : declared;
    if (rules.inside(path).length === 0 && !rule?.onlyFields) return shape;
    const {
      properties = new Map<string, Shape>(),
      anyOf,
      items: _items,
      ...others
    } = shape.parts();
    const fields = isAlternative ? properties : withAddedFields(properties, shape, path, rules);
    const kept = [...fields].filter(([name, field]) => isListedIn(field, [...path, name]));
    const required = [...new Set([...(others.required ?? []), ...fields.keys()])].filter((name) => {
      const field = fields.get(name) ?? ANYTHING;
      return isListedIn(field, [...path, name]) && isNeeded(shape, field, [...path, name]);
    });
    const alternatives = anyOf
      ?.filter((one) => allowsType(one, 'object') || allowsType(one, 'null'))
      .map((one) => reshape(one, path, true));
    const parts = {
      ...others,
      properties:
        properties.size + kept.length > 0
          ? new Map(kept.map(([name, field]) => [name, reshape(field, [...path, name])]))
          : undefined,
      required: required.length > 0 ? required : undefined,
      anyOf: alternatives?.length ? alternatives : undefined,
      ...(rule?.onlyFields && !anyOf && !isAlternative && { additionalProperties: false as const }),
    };
    // A list of patch steps, a file or text in the object's place would get around the rules.
    const { default: _default, ...keywords } = shape.keywords;
    const types = shape.types?.filter((type) => type === 'object' || type === 'null');
    return { ...shape, types, keywords, examples: rule?.examples, parts: () => parts };
  }

  /** Whether the model has to give a field of an object that it gives. */
  function isNeeded(holder: Shape, field: Shape, path: Path): boolean {
    const rule = rules.at(path);
    if (rule?.isRequired !== undefined) return rule.isRequired;
    const isDeclared = requiresField(holder, path.at(-1) ?? '');
    if (rules.inside(path).length === 0) return isDeclared;
    const isForced = rules
      .inside(path)
      .some((one) => one.isRequired && startsWith(rules.toolPath(one.path), rules.toolPath(path)));
    return isForced || (isDeclared && !mayBeEmpty(reshape(field, path)));
  }

  const properties = new Map<string, Shape>();
  const required: string[] = [];
  const list = (holder: Shape, path: Path, isSent: boolean) => {
    for (const [step, field] of withAddedFields(declaredFields(holder), holder, path, rules)) {
      const own = [...path, step];
      const rule = rules.at(own);
      const name = rule?.name ?? (path.length === 0 ? step : undefined);
      if (name && !rule?.hidden && !isEmptied(field, own)) {
        properties.set(name, reshape(field, own));
        if ((isSent || rule?.isRequired) && isNeeded(holder, field, own)) required.push(name);
      }
      const inside = rules.inside(own);
      if (inside.length > 0)
        list(field, own, (isSent && requiresField(holder, step)) || inside.some(hasValue));
    }
  };
  list(root, [], true);
  return objectShape({
    properties,
    required: required.length > 0 ? required : undefined,
    additionalProperties: false,
  });
}

function withSettings(declared: Shape, rule: ArgumentRule): Shape {
  const typed = rule.types
    ? { ...ANYTHING, types: rule.types, description: declared.description }
    : declared;
  const shape = (rule.bounds ?? []).reduce(narrowed, describedAs(typed, rule.description));
  const keywords = { ...shape.keywords };
  // The document's default may lie outside the new bounds.
  if (rule.bounds?.length || rule.isRequired) delete keywords.default;
  if (rule.examples) keywords.examples = rule.examples;
  if (rule.default !== undefined) keywords.default = rule.default;
  return { ...shape, name: undefined, keywords, examples: rule.examples ?? shape.examples };
}

function narrowed(shape: Shape, { items: ofItems, type: _type, ...bounds }: JsonObject): Shape {
  const keywords = { ...shape.keywords };
  for (const [name, bound] of Object.entries(bounds)) {
    const own = keywords[name];
    const tighter = LOWER_BOUND.test(name) ? Math.max : Math.min;
    keywords[name] = typeof own === 'number' ? tighter(own, Number(bound)) : bound;
  }
  const parts = shape.parts();
  // Of an enum that is written as alternatives, the narrower enum says all.
  const anyOf = bounds.enum ? undefined : parts.anyOf;
  const items = ofItems ? narrowed(itemsOf(shape) ?? ANYTHING, asObject(ofItems)) : parts.items;
  return { ...shape, keywords, parts: () => ({ ...parts, anyOf, items }) };
}

/** A rule with a `type`, or any rule in a free-form object, may name a field that the document lacks. */
function withAddedFields(
  fields: ReadonlyMap<string, Shape>,
  holder: Shape,
  path: Path,
  rules: Rules,
) {
  const steps = rules.inside(path).map((rule) => rule.path[path.length] ?? '');
  const added = path.length > 0 ? steps.filter((step) => !fieldOf(holder, step)) : [];
  return new Map([...fields, ...added.map((step) => [step, ANYTHING] as const)]);
}

/** The fields of an object and of its alternatives. A field that differs among them may be any of those. */
export function declaredFields(shape: Shape): Map<string, Shape> {
  const fields = new Map<string, Shape>();
  for (const [name, field] of withAlternatives(shape).flatMap((one) => [
    ...(one.parts().properties ?? []),
  ])) {
    const other = fields.get(name);
    const isSame =
      !other || other.keywords === field.keywords || shape.parts().properties?.has(name);
    fields.set(
      name,
      isSame
        ? (other ?? field)
        : { ...ANYTHING, description: other.description, parts: () => ({ anyOf: [other, field] }) },
    );
  }
  return fields;
}

export function itemsOf(shape: Shape): Shape | undefined {
  return withAlternatives(shape)
    .find((one) => one.parts().items)
    ?.parts().items;
}

export function requiresField(holder: Shape, name: string): boolean {
  const { required, anyOf = [] } = holder.parts();
  const objects = anyOf.filter((one) => allowsType(one, 'object'));
  return (
    Boolean(required?.includes(name)) ||
    (objects.length > 0 && objects.every((one) => requiresField(one, name)))
  );
}
