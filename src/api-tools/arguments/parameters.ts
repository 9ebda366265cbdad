// An operation's parameters as arguments.

import { asArray } from '../../base/json/json.js';
import type { Operation, Parameter } from '../../openapi/operation.js';
import type { Shape } from '../../schema/shape.js';
import {
  alsoSaying,
  describedAs,
  objectShape,
  scalarShape,
  withExamples,
} from '../../schema/shape.js';
import type { Api } from '../api.js';
import type { ConfiguredValues } from '../configured-values.js';
import type { OperationSettings } from '../selection/settings.js';
import { nameArguments } from './argument-names.js';
import { mayBeEmpty } from './body-shape.js';

export interface OpenParameter {
  parameter: Parameter;
  name: string;
  shape: Shape;
  /** The default of a required parameter, or its one possible value. */
  fallback?: unknown;
  /** The config gives its value. */
  isFixed?: boolean;
}

/** It is listed as text too, which the document says, and which hosts may send the object as. */
const HEADER_MAP: Shape = {
  ...objectShape({ additionalProperties: scalarShape('string') }),
  types: ['object', 'string'],
};

/** Without those that a credential or a configured header fills. */
export function openParameters(
  operation: Operation,
  api: Api,
  settings: OperationSettings | undefined,
  added: readonly Parameter[],
): OpenParameter[] {
  const parameters = (
    added.length > 0 ? [...operation.parameters, ...added] : operation.parameters
  ).filter((one) => !isConfigured(one, operation, api, settings?.sent ?? api));
  const names = nameArguments(parameters, Boolean(operation.body ?? settings?.contentType));
  const queryStyle = settings?.queryStyle ?? api.config.queryStyle;
  return parameters.map((written) => {
    const parameter = inStyle(written, queryStyle);
    const name = names.get(written) ?? parameter.name;
    const declared = parameter.headerPrefix
      ? HEADER_MAP
      : api.schemas.parameters.readNamed(parameter.schema, parameter.name);
    const described = withExamples(
      describedAs(declared, parameter.description),
      parameter.examples,
    );
    const { segments } = parameter;
    const isNews = segments && !declared.keywords.pattern;
    const shape = isNews
      ? alsoSaying(described, segments === '**' ? 'It may hold slashes.' : `As ${segments}.`)
      : described;
    const choices = asArray(shape.keywords.enum);
    return {
      parameter,
      name,
      shape,
      fallback: parameter.required
        ? (shape.keywords.default ?? (choices.length === 1 ? (choices[0] ?? undefined) : undefined))
        : undefined,
    };
  });
}

export function isRequired(one: OpenParameter): boolean {
  return one.parameter.required && one.fallback === undefined && !spellsNothing(one);
}

/** springdoc marks `pageable` as required, though it stands for fields that all are optional. */
function spellsNothing({ parameter, shape }: OpenParameter): boolean {
  return (
    parameter.in === 'query' &&
    parameter.explode &&
    !parameter.content &&
    shape.types?.[0] === 'object' &&
    mayBeEmpty(shape)
  );
}

function inStyle(parameter: Parameter, queryStyle: OperationSettings['queryStyle']): Parameter {
  if (parameter.in !== 'query' || !queryStyle || queryStyle === 'document') return parameter;
  return { ...parameter, queryStyle };
}

function isConfigured(
  parameter: Parameter,
  operation: Operation,
  api: Api,
  { headers, query }: ConfiguredValues,
): boolean {
  if (api.credentials.covers(parameter, operation)) return true;
  if (parameter.in === 'query') return query.some(({ slot }) => slot?.name === parameter.name);
  if (parameter.in !== 'header') return false;
  const name = parameter.name.toLowerCase();
  const forwarded = [
    ...Object.values(api.config.forwardHeaders ?? {}),
    api.config.csrf?.header ?? '',
  ];
  return Object.hasOwn(headers, name) || forwarded.some((other) => other.toLowerCase() === name);
}
