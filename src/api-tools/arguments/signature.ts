// How a tool's arguments map to an operation's parameters and body.

import { CallError } from '../../base/errors.js';
import { isEmpty, type JsonObject, own } from '../../base/json/json.js';
import { once } from '../../base/once.js';
import { bodyAs } from '../../openapi/body-types.js';
import type { Operation } from '../../openapi/operation.js';
import type { DeclaredResponse } from '../../openapi/responses.js';
import { type Paging, pagingOf } from '../../paging/declared.js';
import type { PageArgument } from '../../paging/page-arguments.js';
import { PAGES, pageArguments } from '../../paging/page-arguments.js';
import type { Argument } from '../../request/path.js';
import { objectShape, type Shape } from '../../schema/shape.js';
import type { Api } from '../api.js';
import type { OperationSettings } from '../selection/settings.js';
import { BODY } from './argument-names.js';
import { type Body, bodyOf, bodyValue, UNDECLARED_BODY } from './body-argument.js';
import { bodyChoices, listedShape } from './body-choices.js';
import type { Curation } from './curation/curation.js';
import { addedParameters, curationOf } from './curation/curation-of.js';
import type { Shaping } from './curation/read-shaping.js';
import type { ArgumentRule } from './curation/rules.js';
import { hasValue, restricts, startsWith } from './curation/rules.js';
import type { OwnArgument } from './own-arguments.js';
import { addOwnArguments, CONTENT_TYPE_ARGUMENT } from './own-arguments.js';
import type { OpenParameter } from './parameters.js';
import { isRequired, openParameters } from './parameters.js';

export interface Signature {
  /** The tool's arguments, as they are listed. */
  shape: Shape;
  /** Set where the config shapes them. All below speaks of the operation's own arguments. */
  curation?: Curation;
  open: readonly OpenParameter[];
  body?: Body;
  isValidated: boolean;
  /** The server's own arguments that it takes, listed or not. */
  own: readonly OwnArgument[];
  pageArguments(): readonly PageArgument[];
  paging?: Paging;
  /** Where `_contentType` is offered, the signature for each of its values, and for none. */
  byType?: ReadonlyMap<unknown, Signature>;
}

export function signatureOf(tool: {
  operation: Operation;
  api: Api;
  settings?: OperationSettings;
  shaping: readonly Shaping[];
  response: DeclaredResponse;
  isRead: boolean;
}): Signature {
  const { operation, api, settings, shaping } = tool;
  const fixed = settings?.fixed ?? {};
  const parameters = openParameters(
    operation,
    api,
    settings,
    addedParameters(shaping, operation.parameters),
  );
  const isValidated = settings?.validateArguments ?? api.config.validateArguments ?? true;
  // Some servers let a field of the body overrule a parameter, and so a value that the config sets.
  const takesAnyBody =
    !isValidated &&
    isEmpty(fixed) &&
    shaping.length === 0 &&
    !/^(GET|HEAD)$/.test(operation.method) &&
    !parameters.some(({ name }) => name === BODY);
  const media = settings?.contentType
    ? bodyAs(settings.contentType, operation.body)
    : (operation.body ?? (takesAnyBody ? UNDECLARED_BODY : undefined));
  const plain = media && bodyOf(media, api);
  const declared = shapeOfArguments(parameters, plain);
  const curated = curationOf({ shape: declared, parameters, body: plain }, fixed, shaping);
  const ruled = curated?.rules.inside([BODY]).map(({ path }) => path[1] ?? '') ?? [];
  const body = media && ruled.length > 0 ? bodyOf(media, api, true) : plain;
  const choices =
    body && !restricts(curated?.rules.at([BODY]) ?? { path: [] })
      ? bodyChoices(body, api, ruled)
      : undefined;
  const open = curated
    ? parameters.map((one) => underRule(one, curated.rules.at([one.name])))
    : parameters;

  const taken = (curated?.shape ?? declared).parts().properties;
  const mayHavePages = tool.isRead && settings?.paging !== false && !taken?.has(PAGES);
  const askable = once(() => {
    const all = pageArguments(open, body && { name: BODY, shape: body.shape });
    return curated ? all.filter((one) => mayWalkBy(one, curated)) : all;
  });
  const paging =
    mayHavePages && operation.method !== 'HEAD'
      ? pagingOf(tool, api.document.references, settings?.paging, askable())
      : undefined;
  const facts = {
    mayHavePages,
    paging,
    response: tool.response,
    bodyTypes: choices && [...choices.keys()],
  };
  const withBody = (one: Body | undefined, bodyShape = one?.shape): Signature => {
    const shape =
      bodyShape === plain?.shape ? declared : shapeOfArguments(parameters, one, bodyShape);
    const curation = shape === declared ? curated : curated?.on(shape);
    const parts = (curation?.shape ?? shape).parts();
    const properties = new Map(parts.properties);
    const own = addOwnArguments(properties, facts);
    const listed = objectShape({
      properties,
      required: parts.required,
      additionalProperties: false,
    });
    return {
      shape: listed,
      curation,
      open,
      body: one,
      isValidated,
      own,
      pageArguments: askable,
      paging,
    };
  };
  const usual = withBody(body);
  if (!choices || !usual.own.includes(CONTENT_TYPE_ARGUMENT)) return usual;
  const byType = new Map<unknown, Signature>([
    [undefined, usual],
    ...[...choices].map(([type, one]) => [type, withBody(one)] as const),
  ]);
  return { ...withBody(body, body && listedShape(body, choices)), byType };
}

function shapeOfArguments(
  parameters: readonly OpenParameter[],
  body?: Body,
  bodyShape = body?.shape,
): Shape {
  const properties = new Map(parameters.map(({ name, shape }) => [name, shape]));
  const required = parameters.filter(isRequired).map(({ name }) => name);
  if (bodyShape) properties.set(BODY, bodyShape);
  if (body?.isRequired) required.push(BODY);
  return objectShape({ properties, required: required.length > 0 ? required : undefined });
}

/** A hidden parameter keeps its fallback, since the API requires it. Only a `fixed` null takes that away. */
function underRule(parameter: OpenParameter, rule: ArgumentRule | undefined): OpenParameter {
  if (!rule?.hidden) return parameter;
  const fallback = rule.fixedName ? undefined : parameter.fallback;
  return { ...parameter, fallback, isFixed: rule.hidden.value !== undefined };
}

/** A walk may set a hidden page number or cursor, unless the config gives its value. It sets no other hidden argument. */
function mayWalkBy({ path, role }: PageArgument, curation: Curation): boolean {
  if (!curation.isHidden(path)) return true;
  const isSet = curation.rules.all.some(
    (rule) => startsWith(path, rule.path) && (hasValue(rule) || rule.fixedName),
  );
  return role !== undefined && (!isSet || role === 'size');
}

/** The signature for the body type that these arguments choose. */
export function signatureFor(signature: Signature, args: JsonObject): Signature {
  const { byType } = signature;
  const chosen = byType ? byType.get(args[CONTENT_TYPE_ARGUMENT.name] || undefined) : signature;
  if (chosen) return chosen;
  const types = [...(byType?.keys() ?? [])].filter(Boolean).join(', ');
  throw new CallError('invalid', `${CONTENT_TYPE_ARGUMENT.name} must be one of: ${types}.`);
}

/** The parameters that have a value, and the body. It takes the operation's arguments, and not the tool's. */
export function bindArguments({ open, body }: Signature, args: JsonObject) {
  const given: Argument[] = [];
  for (const { parameter, name, fallback, isFixed } of open) {
    const value = own(args, name) ?? fallback;
    if (value !== undefined) given.push({ parameter, name, value, isFixed });
  }
  // Some servers take the last of two values.
  given.sort((a, b) => Number(a.isFixed ?? false) - Number(b.isFixed ?? false));
  return { given, body: body && bodyValue(body, args[BODY]) };
}

/** What a call gives for one of the server's own arguments. Undefined where that name is a parameter's. */
export function ownValue({ own }: Signature, argument: OwnArgument, args: JsonObject): unknown {
  return own.includes(argument) ? args[argument.name] : undefined;
}
