// The mapping between a tool's arguments and its operation's, both ways. It is pure: the caller's values are given to it.

import type { Problem } from '../../../base/errors.js';
import { CallError } from '../../../base/errors.js';
import type { JsonObject } from '../../../base/json/json.js';
import { asObject, isEmpty, isObject, own } from '../../../base/json/json.js';
import { shorten } from '../../../base/wording.js';
import { foldCase } from '../../../request/path-segments.js';
import { overlaps } from '../../../request/reserved-names.js';
import type { Shape } from '../../../schema/shape.js';
import { ANYTHING } from '../../../schema/shape.js';
import { fieldOf } from '../body-shape.js';
import { curatedShape, requiresField } from './curated-shape.js';
import type { ArgumentRule, Path, Rules } from './rules.js';
import { restricts, startsWith } from './rules.js';

export class Curation {
  /** The tool's arguments, without the server's own. */
  readonly shape: Shape;

  /** `declared` is the shape of the operation's arguments. */
  constructor(
    readonly rules: Rules,
    readonly declared: Shape,
    readonly problems: readonly Problem[],
    /** The keys of the API's `arguments` that fit this operation. */
    readonly fitting: readonly string[],
  ) {
    this.shape = curatedShape(declared, rules);
  }

  /** The same rules, for the operation with another type of body. */
  on(declared: Shape): Curation {
    return new Curation(this.rules, declared, this.problems, this.fitting);
  }

  /** Throws where a value would get around a rule. Arguments that no rule knows, such as `_select`, pass as they are. */
  toOperation(args: JsonObject, ofCaller?: ReadonlyMap<ArgumentRule, unknown>): JsonObject {
    const { rules } = this;
    const names = rules.all.flatMap(({ name, hidden }) => (hidden ? [] : (name ?? [])));
    const fill = (given: unknown, shape: Shape, path: Path, isRequired: boolean): unknown => {
      const rule = rules.at(path);
      const chosen = rule?.name && Object.hasOwn(args, rule.name) ? args[rule.name] : given;
      const supplied = rule?.hidden ? (ofCaller?.get(rule) ?? rule.hidden.value) : chosen;
      const value = supplied === undefined ? rule?.default : supplied;
      const inside = rules.inside(path);
      if (inside.length === 0 && !rule?.onlyFields) return value;
      if (!isObject(value ?? {}))
        throw this.#refusal(
          path,
          "must be an object, since the server's config sets fields of it.",
        );
      const steps = new Set(inside.map((one) => one.path[path.length] ?? ''));
      const fields = Object.entries(asObject(value)).filter(
        ([name]) => !steps.has(name) && this.#admits(name, shape, path),
      );
      for (const step of steps) {
        const needed = (isRequired || value != null) && requiresField(shape, step);
        const field = fill(
          own(asObject(value), step),
          fieldOf(shape, step) ?? ANYTHING,
          [...path, step],
          needed,
        );
        if (field !== undefined) fields.push([step, field]);
      }
      return fields.length > 0 || isRequired || isObject(value)
        ? Object.fromEntries(fields)
        : value;
    };
    const unmoved = Object.fromEntries(
      Object.entries(args).filter(([name]) => !names.includes(name)),
    );
    return asObject(fill(unmoved, this.declared, [], true));
  }

  /** The inverse of `toOperation`. What is hidden is left out. */
  toTool(args: JsonObject): JsonObject {
    const moved: [string, unknown][] = [];
    const strip = (given: unknown, path: Path): unknown => {
      const { hidden, name } = this.rules.at(path) ?? {};
      let value = given;
      if (isObject(given) && this.rules.inside(path).length > 0) {
        const fields = Object.entries(given)
          .map(([step, field]) => [step, strip(field, [...path, step])])
          .filter(([, field]) => field !== undefined);
        value = fields.length > 0 || isEmpty(given) ? Object.fromEntries(fields) : undefined;
      }
      if (name && !hidden && value !== undefined) moved.push([name, value]);
      return hidden || name ? undefined : value;
    };
    const kept = asObject(strip(args, []));
    return { ...kept, ...Object.fromEntries(moved) };
  }

  isHidden(path: Path): boolean {
    return this.rules.all.some((rule) => rule.hidden && startsWith(path, rule.path));
  }

  /** A message that starts with the name of an operation's argument, with the tool's name for it. */
  reword(message: string): string {
    const rule = this.rules.all
      .filter(
        ({ name, path }) =>
          name &&
          message.startsWith(path.join('.')) &&
          /^[ .[:]/.test(message.slice(path.join('.').length)),
      )
      .sort((a, b) => b.path.length - a.path.length)[0];
    return rule ? rule.name + message.slice(rule.path.join('.').length) : message;
  }

  /** Whether to send a field that no rule names. */
  #admits(name: string, holder: Shape, path: Path): boolean {
    if (path.length === 0) return true;
    const { onlyFields } = this.rules.at(path) ?? {};
    if (onlyFields && !onlyFields.includes(name))
      throw this.#refusal([...path, name], 'is not accepted.');
    if (fieldOf(holder, name)) return true;
    const guarded = this.rules
      .inside(path)
      .filter(restricts)
      .map((rule) => rule.path.slice(path.length));
    // Go and ASP.NET ignore the case of a name, and take its last value. Others read `a.b` and `a[b]` as paths.
    if (guarded.some(([step = '']) => foldCase(step) === foldCase(name))) return false;
    if (!guarded.some((rest) => overlaps(name, rest.join('.')))) return true;
    throw this.#refusal(path, `cannot set "${shorten(name, 100)}": the server's config sets it.`);
  }

  #refusal(path: Path, reason: string): CallError {
    return new CallError('invalid', `${this.rules.toolPath(path).join('.')} ${reason}`);
  }
}
