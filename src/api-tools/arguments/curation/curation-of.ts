// An operation's curation: `fixed`, then the API's and the operation's `arguments`, then those of a tool that calls it.

import type { KeyPath } from '../../../base/errors.js';
import type { JsonObject } from '../../../base/json/json.js';
import { asObject, isEmpty, own } from '../../../base/json/json.js';
import type { OperationToolConfig } from '../../../config/config.generated.js';
import type { Parameter } from '../../../openapi/operation.js';
import { isSameSlot } from '../../../openapi/operation.js';
import type { Shape } from '../../../schema/shape.js';
import { BODY } from '../argument-names.js';
import { asConfigured } from '../as-configured.js';
import type { Body } from '../body-argument.js';
import { fieldOf } from '../body-shape.js';
import { Curation } from './curation.js';
import type { ShapingEntry } from './entry-rule.js';
import type { ShapedOperation, Shaping } from './read-shaping.js';
import { readShaping } from './read-shaping.js';
import type { ArgumentRule } from './rules.js';
import { Rules } from './rules.js';

interface Declared {
  shape: Shape;
  parameters: readonly { name: string; parameter: Parameter; shape: Shape }[];
  body?: Body;
}

/** Undefined where the config leaves the arguments as they are. */
export function curationOf(
  declared: Declared,
  fixed: JsonObject,
  layers: readonly Shaping[],
): Curation | undefined {
  if (layers.length === 0 && isEmpty(fixed)) return undefined;
  const rules = new Rules();
  for (const rule of fixedRules(declared, fixed)) rules.add(rule);
  const operation: ShapedOperation = {
    shape: declared.shape,
    nameOf: (written) =>
      declared.parameters.find(({ parameter }) => parameter.name === written)?.name,
    bodyHasFields: declared.body?.hasFields ?? false,
  };
  const read = layers.map((layer) => readShaping(layer, operation, rules));
  const problems = read.flatMap((one) => one.problems);
  if (rules.isEmpty && problems.length === 0) return undefined;
  return new Curation(
    rules,
    declared.shape,
    problems,
    read.flatMap(({ fitting }) => fitting),
  );
}

/** `fixed` is a `value` for each parameter and top-level body field of its name. A free-form body takes the other names. */
function fixedRules({ parameters, body }: Declared, values: JsonObject): ArgumentRule[] {
  const ofParameters = parameters.flatMap(({ name, parameter, shape }) => {
    const fixedName = [name, parameter.name].find((one) => Object.hasOwn(values, one));
    if (fixedName === undefined) return [];
    // Null takes a parameter away.
    return {
      path: [name],
      fixedName,
      hidden: { value: asConfigured(values[fixedName], shape, fixedName) ?? undefined },
    };
  });
  if (!body?.hasFields || body.declared.kind === 'text') return ofParameters;
  const { properties, anyOf } = body.shape.parts();
  const names = Object.keys(values).filter((name) =>
    (properties ?? anyOf)
      ? fieldOf(body.shape, name)
      : !ofParameters.some(({ fixedName }) => fixedName === name),
  );
  const typed = asObject(
    asConfigured(Object.fromEntries(names.map((name) => [name, values[name]])), body.shape, BODY),
  );
  return [
    ...ofParameters,
    ...names.map((name) => ({
      path: [BODY, name],
      fixedName: name,
      hidden: { value: own(typed, name) },
    })),
  ];
}

export function entriesOf(
  { arguments: map = {} }: Pick<OperationToolConfig, 'arguments'>,
  key: KeyPath,
  isOfApi = false,
): ShapingEntry[] {
  return Object.entries(map).map(([written, setting]) => ({
    written,
    setting,
    key: [...key, 'arguments', written],
    isOfApi,
  }));
}

/** The parameters that entries with `in` add to those of the document. */
export function addedParameters(
  layers: readonly Shaping[],
  declared: readonly Parameter[],
): Parameter[] {
  const added: Parameter[] = [];
  for (const { written: name, setting } of layers.flatMap(({ entries }) => entries)) {
    if (setting === false || !setting.in) continue;
    const isQuery = setting.in === 'query';
    const parameter = {
      name,
      in: setting.in,
      required: false,
      schema: { type: 'string' },
      style: isQuery ? 'form' : 'simple',
      explode: isQuery,
      allowReserved: false,
    };
    if (![...declared, ...added].some((one) => isSameSlot(one, parameter))) added.push(parameter);
  }
  return added;
}
