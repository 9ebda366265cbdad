// What the config says of a tool's arguments, as one rule for each place in the operation's own arguments.

import type { KeyPath } from '../../../base/errors.js';
import type { JsonObject } from '../../../base/json/json.js';
import type { JsonType, Shape } from '../../../schema/shape.js';

export type Path = readonly string[];

export interface ArgumentRule {
  /** In the operation's arguments, such as `body`, `title`. */
  path: Path;
  /** The place of the entry in the config. Absent for a rule that `fixed` or `otherArguments` has made. */
  key?: KeyPath;
  /** The argument stands at the top level, under this name. */
  name?: string;
  description?: string;
  examples?: unknown[];
  types?: JsonType[];
  default?: unknown;
  isRequired?: boolean;
  /** JSON Schemas that the value must all fit. */
  bounds?: JsonObject[];
  /** The model cannot set the argument. With neither field, no value is sent. */
  hidden?: { value?: unknown; caller?: string };
  /** Set where `fixed` has made the rule: the name that it used. */
  fixedName?: string;
  /** The object takes no field but these. */
  onlyFields?: readonly string[];
  /** The entry's `value` and `default`, with the shape that they must fit. */
  checks?: { key: KeyPath; value: unknown; shape: Shape }[];
}

export class Rules {
  readonly #byPath = new Map<string, ArgumentRule>();

  get all(): ArgumentRule[] {
    return [...this.#byPath.values()];
  }

  get isEmpty(): boolean {
    return this.#byPath.size === 0;
  }

  at(path: Path): ArgumentRule | undefined {
    return this.#byPath.get(path.join('\0'));
  }

  /** The rules for what lies inside a place, at any depth. */
  inside(path: Path): ArgumentRule[] {
    return this.all.filter((rule) => rule.path.length > path.length && startsWith(rule.path, path));
  }

  /** Adds to the rule for the same place. Bounds add up, and any other setting replaces the earlier one. */
  add(rule: ArgumentRule): void {
    const earlier = this.at(rule.path);
    const given = Object.entries(rule).filter(([, value]) => value !== undefined);
    this.#byPath.set(rule.path.join('\0'), {
      ...earlier,
      ...Object.fromEntries(given),
      path: rule.path,
      bounds: [...(earlier?.bounds ?? []), ...(rule.bounds ?? [])],
      checks: [...(earlier?.checks ?? []), ...(rule.checks ?? [])],
      ...(rule.isRequired && { default: undefined }),
      ...(rule.default !== undefined && { isRequired: false }),
    });
  }

  /** Where an operation's argument stands among the tool's. */
  toolPath(path: Path): Path {
    for (let length = path.length; length > 0; length--) {
      const name = this.at(path.slice(0, length))?.name;
      if (name) return [name, ...path.slice(length)];
    }
    return path;
  }

  /** The inverse of `toolPath`. */
  operationPath([first = '', ...rest]: Path): Path {
    const named = this.all.find(({ name, hidden }) => name === first && !hidden);
    return [...(named?.path ?? [first]), ...rest];
  }
}

/** Whether a rule limits what the model can send, and so has to hold against any other way to send it. */
export function restricts({ hidden, bounds, onlyFields }: ArgumentRule): boolean {
  return Boolean(hidden || bounds?.length || onlyFields);
}

export function hasValue({ hidden }: ArgumentRule): boolean {
  return hidden?.value !== undefined || hidden?.caller !== undefined;
}

export function startsWith(path: Path, start: Path): boolean {
  return start.every((step, index) => step === path[index]);
}
