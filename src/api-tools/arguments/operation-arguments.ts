// An operation's arguments, mended and checked.

import { CallError } from '../../base/errors.js';
import type { JsonObject } from '../../base/json/json.js';
import { didYouMean, shorten } from '../../base/wording.js';
import { InvalidArgumentsError, invalidArguments } from '../../registry/arguments.js';
import { repairArguments } from '../../schema/repair.js';
import type { Shape } from '../../schema/shape.js';
import type { Validator } from '../../schema/validate.js';
import type { CallableOperation } from '../call/operation-request.js';
import { BODY } from './argument-names.js';
import { fieldOf } from './body-shape.js';
import { checkBounds } from './curation/enforce.js';
import type { Signature } from './signature.js';
import { signatureFor } from './signature.js';

interface CheckedOperation extends CallableOperation {
  compile(shape: Shape): Promise<Validator>;
  /** Throws where the config's shaping of this tool has a mistake. */
  checkShaping(): Promise<void>;
  checkFilters(given: JsonObject): void;
}

export async function prepareArguments(
  tool: CheckedOperation,
  given: JsonObject,
): Promise<JsonObject> {
  const signature = signatureFor(tool.signature, given);
  const { shape, own, isValidated, curation } = signature;
  if (curation) await tool.checkShaping();
  const apart = own.filter(({ name, read }) => read && name in given);
  const others =
    apart.length > 0
      ? Object.fromEntries(
          Object.entries(given).filter(([key]) => !apart.some(({ name }) => name === key)),
        )
      : given;
  if (tool.operation.lacksParameter) refuseLostFixed(tool);
  refuseUnknown(tool, others);
  tool.checkFilters(others);
  let args = repairArguments(others, shape, {
    numbers: 'exact',
    bodyName: BODY,
    keepsTypes: !isValidated,
    refusesEmpty: tool.operation.method === 'DELETE',
  });
  if (isValidated) validate(tool, signature, args, await tool.compile(shape));
  if (curation) {
    const mapped = curation.toOperation(args);
    await checkBounds(tool.name, curation, mapped);
    // With its defaults, as it is shown for approval.
    args = curation.toTool(mapped);
  }
  for (const { name, read } of apart) {
    const value = await read?.(given[name]);
    if (value !== undefined) args[name] = value;
  }
  return args;
}

function validate(
  { name, api }: CheckedOperation,
  signature: Signature,
  args: JsonObject,
  validator: Validator,
): void {
  // The schema is that of the fields, and says nothing of a file in their place.
  const faults = signature.body?.isFile(args[BODY])
    ? validator({ ...args, [BODY]: null })
    : validator(args);
  if (faults.length === 0) return;
  const isUploadByPath =
    !api.uploadDir && faults.some((fault) => fault.includes('.path is not accepted'));
  // A bound from the config holds in any case.
  if (signature.curation?.rules.all.some(({ bounds }) => bounds?.length) && !isUploadByPath)
    throw invalidArguments(name, faults);
  const advice = isUploadByPath
    ? `A file can be given by its path only where the server's config has uploadDir.`
    : `Where the API's document is wrong about this, validateArguments: false in the server's config lets it through.`;
  throw invalidArguments(name, faults, advice);
}

/** A `fixed` value that has no declared place may be meant for the parameter that cannot be read. */
function refuseLostFixed({ settings, signature, operation, api }: CheckedOperation): void {
  const body = api.schemas.bodies.read(operation.body?.schema);
  const lost = Object.keys(settings?.fixed ?? {}).find(
    (name) =>
      !signature.curation?.rules.all.some(
        ({ fixedName, path }) => fixedName === name && path.length === 1,
      ) && !fieldOf(body, name),
  );
  if (lost === undefined) return;
  throw new CallError(
    'error',
    `Nothing was sent: the server's config fixes "${lost}", which may be a parameter that cannot be read in the document. Move it from the operation's fixed to its query or headers.`,
  );
}

/** Also without validation: a filter that is dropped from a DELETE is a disaster. */
function refuseUnknown(tool: CheckedOperation, given: JsonObject): void {
  const { properties } = tool.signature.shape.parts();
  const unknown = Object.keys(given).find((name) => !properties?.has(name));
  if (unknown === undefined) return;
  const accepted = [...(properties?.keys() ?? [])];
  const isBodyField = properties?.get(BODY)?.parts().properties?.has(unknown);
  const advice = isBodyField
    ? ' It belongs inside "body".'
    : unknown === BODY && !tool.signature.body
      ? ` The document declares none. To send one, set the operation's contentType in the server's config.`
      : didYouMean(unknown, accepted);
  throw new InvalidArgumentsError(
    tool.name,
    `there is no argument "${shorten(unknown, 100)}".${advice} ` +
      `It accepts: ${accepted.join(', ')}.`,
  );
}
