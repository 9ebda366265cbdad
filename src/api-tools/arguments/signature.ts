// How a tool's arguments map to an operation's parameters and body.

import { CallError } from '../../base/errors.js';
import { asArray, isEmpty, type JsonObject, own } from '../../base/json/json.js';
import { once } from '../../base/once.js';
import { bodyAs } from '../../openapi/body-types.js';
import type { Operation, Parameter, RequestBody } from '../../openapi/operation.js';
import type { DeclaredResponse } from '../../openapi/responses.js';
import { type Paging, pagingOf } from '../../paging/declared.js';
import type { PageArgument } from '../../paging/page-arguments.js';
import { PAGES, pageArguments } from '../../paging/page-arguments.js';
import type { Argument } from '../../request/path.js';
import {
  alsoSaying,
  describedAs,
  objectShape,
  type Shape,
  scalarShape,
  withExamples,
} from '../../schema/shape.js';
import type { Api } from '../api.js';
import type { ConfiguredValues } from '../configured-values.js';
import type { OperationSettings } from '../selection/settings.js';
import { BODY, nameArguments } from './argument-names.js';
import { asConfigured } from './as-configured.js';
import { type Body, bodyOf, bodyValue, UNDECLARED_BODY } from './body-argument.js';
import { bodyChoices, listedShape } from './body-choices.js';
import { mayBeEmpty } from './body-shape.js';
import type { OwnArgument } from './own-arguments.js';
import { addOwnArguments, CONTENT_TYPE_ARGUMENT } from './own-arguments.js';

export interface Signature {
  /** The shape of the arguments. */
  shape: Shape;
  /** The parameters that the model gives. */
  open: readonly OpenParameter[];
  fixed: readonly (Argument & { fixedName: string })[];
  body?: Body;
  isValidated: boolean;
  /** The server's own arguments that it takes, listed or not. */
  own: readonly OwnArgument[];
  pageArguments(): readonly PageArgument[];
  paging?: Paging;
  /** Where `_contentType` is offered, the signature for each of its values, and for none. */
  byType?: ReadonlyMap<unknown, Signature>;
}

interface OpenParameter {
  parameter: Parameter;
  name: string;
  shape: Shape;
  /** The default of a required parameter, or its one possible value. */
  fallback?: unknown;
}

/** It is listed as text too, which the document says, and which hosts may send the object as. */
const HEADER_MAP: Shape = {
  ...objectShape({ additionalProperties: scalarShape('string') }),
  types: ['object', 'string'],
};

export function signatureOf(tool: {
  operation: Operation;
  api: Api;
  settings?: OperationSettings;
  response: DeclaredResponse;
  isRead: boolean;
}): Signature {
  const { operation, api, settings } = tool;
  const values = settings?.fixed ?? {};
  const { open, fixed } = splitParameters(operation, api, settings);
  const taken = fixed.map(({ fixedName }) => fixedName);
  const isValidated = settings?.validateArguments ?? api.config.validateArguments ?? true;
  // Some servers let a field of the body overrule a parameter, and so a fixed value.
  const takesAnyBody =
    !isValidated &&
    isEmpty(values) &&
    !/^(GET|HEAD)$/.test(operation.method) &&
    !open.some(({ name }) => name === BODY);
  const declared = settings?.contentType
    ? bodyAs(settings.contentType, operation.body)
    : (operation.body ?? (takesAnyBody ? UNDECLARED_BODY : undefined));
  const read = (media: RequestBody) => bodyOf(media, api, values, taken);
  const body = declared && read(declared);
  const choices = body && bodyChoices(body, api, read);

  const properties = new Map(open.map(({ name, shape }) => [name, shape]));
  const required = open
    .filter((one) => one.parameter.required && one.fallback === undefined && !spellsNothing(one))
    .map(({ name }) => name);
  if (body) properties.set(BODY, body.shape);
  const mayHavePages = tool.isRead && settings?.paging !== false && !properties.has(PAGES);
  const askable = once(() => pageArguments(open, body && { name: BODY, shape: body.shape }));
  const paging =
    mayHavePages && operation.method !== 'HEAD'
      ? pagingOf(tool, api.document.references, settings?.paging, askable())
      : undefined;
  const bodyTypes = choices && [...choices.keys()];
  const own = addOwnArguments(properties, {
    mayHavePages,
    paging,
    response: tool.response,
    bodyTypes,
  });
  const withBody = (one: Body | undefined, bodyShape = one?.shape): Signature => {
    const needed = one?.isRequired ? [...required, BODY] : required;
    const shape = objectShape({
      properties: choices && bodyShape ? new Map(properties).set(BODY, bodyShape) : properties,
      required: needed.length > 0 ? needed : undefined,
      additionalProperties: false,
    });
    return { shape, open, fixed, body: one, isValidated, own, pageArguments: askable, paging };
  };
  if (!choices || !own.includes(CONTENT_TYPE_ARGUMENT)) return withBody(body);
  const byType = new Map(
    [[undefined, body] as const, ...choices].map(([type, one]) => [type, withBody(one)]),
  );
  return { ...withBody(body, listedShape(body, choices)), byType };
}

/** The signature for the body type that these arguments choose. */
export function signatureFor(signature: Signature, args: JsonObject): Signature {
  const { byType } = signature;
  const chosen = byType ? byType.get(args[CONTENT_TYPE_ARGUMENT.name] || undefined) : signature;
  if (chosen) return chosen;
  const types = [...(byType?.keys() ?? [])].filter(Boolean).join(', ');
  throw new CallError('invalid', `${CONTENT_TYPE_ARGUMENT.name} must be one of: ${types}.`);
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

/** The parameters that have a value, and the body. */
export function bindArguments({ open, fixed, body }: Signature, args: JsonObject) {
  const given: Argument[] = [];
  for (const { parameter, name, fallback } of open) {
    const value = own(args, name) ?? fallback;
    if (value !== undefined) given.push({ parameter, name, value });
  }
  given.push(...fixed.filter(({ value }) => value !== null));
  return { given, body: body && bodyValue(body, args[BODY]) };
}

function splitParameters(operation: Operation, api: Api, settings: OperationSettings | undefined) {
  const values = settings?.fixed ?? {};
  const parameters = operation.parameters.filter(
    (one) => !isConfigured(one, operation, api, settings?.sent ?? api),
  );
  const names = nameArguments(parameters, Boolean(operation.body ?? settings?.contentType));
  const queryStyle = settings?.queryStyle ?? api.config.queryStyle;
  const open: OpenParameter[] = [];
  const fixed: Signature['fixed'][number][] = [];
  for (const written of parameters) {
    const parameter = inStyle(written, queryStyle);
    const name = names.get(written) ?? parameter.name;
    const fixedName = Object.hasOwn(values, name) ? name : parameter.name;
    const declared = parameter.headerPrefix
      ? HEADER_MAP
      : api.schemas.parameters.readNamed(parameter.schema, parameter.name);
    if (Object.hasOwn(values, fixedName)) {
      fixed.push({
        parameter,
        name,
        fixedName,
        isFixed: true,
        value: asConfigured(values[fixedName], declared, fixedName),
      });
      continue;
    }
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
    open.push({
      parameter,
      name,
      shape,
      fallback: parameter.required
        ? (shape.keywords.default ?? (choices.length === 1 ? (choices[0] ?? undefined) : undefined))
        : undefined,
    });
  }
  return { open, fixed };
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

/** What a call gives for one of the server's own arguments. Undefined where that name is a parameter's. */
export function ownValue({ own }: Signature, argument: OwnArgument, args: JsonObject): unknown {
  return own.includes(argument) ? args[argument.name] : undefined;
}
