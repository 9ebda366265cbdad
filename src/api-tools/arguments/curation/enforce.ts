// The parts of a curation that need a validator or JMESPath, both of which are loaded late.

import type { Caller } from '../../../access/caller.js';
import type { KeyPath, Problem } from '../../../base/errors.js';
import { CallError, messageOf } from '../../../base/errors.js';
import { parseExact, stringifyExact } from '../../../base/json/exact-json.js';
import type { JsonObject } from '../../../base/json/json.js';
import { hasScalar } from '../../../base/json/json.js';
import { valueAt } from '../../../base/json/pointer.js';
import { cached } from '../../../base/once.js';
import { invalidArguments } from '../../../registry/arguments.js';
import { selectorFor } from '../../../results/select.js';
import { renderSchema, SCHEMA_BYTES } from '../../../schema/render.js';
import type { Shape } from '../../../schema/shape.js';
import { ANYTHING } from '../../../schema/shape.js';
import type { Validator } from '../../../schema/validate.js';
import { compileValidator } from '../../../schema/validate.js';
import { asConfigured } from '../as-configured.js';
import { fieldOf } from '../body-shape.js';
import type { Curation } from './curation.js';
import type { ArgumentRule } from './rules.js';

const boundValidators = new WeakMap<Curation, Promise<Validator>>();
const valueValidators = new WeakMap<Shape, Promise<Validator>>();

/** Takes the operation's arguments, so that it also holds for a caller's values and for each later page. */
export async function checkBounds(
  toolName: string,
  curation: Curation,
  args: JsonObject,
): Promise<void> {
  const { rules } = curation;
  const bounded = rules.all.filter(({ bounds }) => bounds?.length);
  if (bounded.length === 0) return;
  const byName = (pick: (rule: ArgumentRule) => unknown) =>
    Object.fromEntries(
      bounded.map((rule) => [
        (rule.hidden ? rule.path : rules.toolPath(rule.path)).join('.'),
        pick(rule),
      ]),
    );
  const validate = await cached(boundValidators, curation, () =>
    compileValidator({ type: 'object', properties: byName(({ bounds }) => ({ allOf: bounds })) }),
  );
  const faults = validate(byName(({ path }) => valueAt(args, path)));
  if (faults.length > 0) throw invalidArguments(toolName, faults);
}

/** The values of the `caller` rules. A call whose caller lacks one is refused. */
export async function callerValues(
  { rules, declared }: Curation,
  caller: Caller | undefined,
): Promise<Map<ArgumentRule, unknown>> {
  const values = new Map<ArgumentRule, unknown>();
  for (const rule of rules.all) {
    const expression = rule.hidden?.caller;
    if (!expression) continue;
    const { id, roles, claims } = caller ?? {};
    const value = parseExact(
      (await selectorFor(expression))(stringifyExact({ id, roles, claims })),
    );
    if (!hasScalar(value, (scalar) => scalar !== null && scalar !== '')) {
      const message = `Nothing was sent: the server's config fills ${rule.path.join('.')} from the caller's ${expression}, and this caller has none.`;
      throw new CallError('error', message);
    }
    const shape = rule.path.reduce((holder, step) => fieldOf(holder, step) ?? ANYTHING, declared);
    values.set(
      rule,
      asConfigured(value, rule.types ? { ...ANYTHING, types: rule.types } : shape, expression),
    );
  }
  return values;
}

/** All that is wrong with a curation: what reading it found, and the values and expressions that do not hold. */
export async function mistakesIn(curation: Curation, isValidated: boolean): Promise<Problem[]> {
  const problems = [...curation.problems];
  for (const { key = [], hidden, bounds = [], checks = [], default: fallback } of curation.rules
    .all) {
    const note = (at: KeyPath, [fault]: string[]) =>
      fault && problems.push({ key: at, message: `Its schema refuses this: ${fault}.` });
    if (hidden?.caller)
      await selectorFor(hidden.caller, 'It').catch((error: unknown) =>
        problems.push({ key: [...key, 'caller'], message: messageOf(error) }),
      );
    for (const check of isValidated ? checks : []) {
      const compile = () => compileValidator(renderSchema(check.shape, SCHEMA_BYTES).schema);
      if (check.value !== null)
        note(check.key, (await cached(valueValidators, check.shape, compile))(check.value));
    }
    if (bounds.length === 0) continue;
    const value = hidden?.value ?? fallback;
    await compileValidator({ allOf: bounds }).then(
      (validate) =>
        value !== undefined && note([...key, hidden ? 'value' : 'default'], validate(value)),
      (error: unknown) =>
        problems.push({ key, message: `These bounds are not valid: ${messageOf(error)}.` }),
    );
  }
  return problems;
}
