// An operation's arguments, mended and checked.

import type { JsonObject } from '../../base/json/json.js';
import { didYouMean, shorten } from '../../base/wording.js';
import { InvalidArgumentsError, invalidArguments } from '../../registry/arguments.js';
import { repairArguments } from '../../schema/repair.js';
import type { Validator } from '../../schema/validate.js';
import type { CallableOperation } from '../call/operation-request.js';
import { BODY } from './argument-names.js';

interface CheckedOperation extends CallableOperation {
  name: string;
  compile(): Promise<Validator>;
  checkFilters(given: JsonObject): void;
}

export async function prepareArguments(
  tool: CheckedOperation,
  given: JsonObject,
): Promise<JsonObject> {
  const { shape, own, isValidated } = tool.signature;
  const apart = own.filter(({ name, read }) => read && name in given);
  const others =
    apart.length > 0
      ? Object.fromEntries(
          Object.entries(given).filter(([key]) => !apart.some(({ name }) => name === key)),
        )
      : given;
  refuseUnknown(tool, others);
  tool.checkFilters(others);
  const args = repairArguments(others, shape, {
    numbers: 'exact',
    bodyName: BODY,
    keepsObjects: !isValidated,
    refusesEmpty: tool.operation.method === 'DELETE',
  });
  if (isValidated) validate(tool, args, await tool.compile());
  for (const { name, read } of apart) {
    const value = await read?.(given[name]);
    if (value !== undefined) args[name] = value;
  }
  return args;
}

function validate(
  { name, signature, api }: CheckedOperation,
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
  const advice = isUploadByPath
    ? `A file can be given by its path only where the server's config has uploadDir.`
    : `Where the API's document is wrong about this, validateArguments: false in the server's config lets it through.`;
  throw invalidArguments(name, faults, advice);
}

/** Also without validation: a filter that is dropped from a DELETE is a disaster. */
function refuseUnknown(tool: CheckedOperation, given: JsonObject): void {
  const { properties } = tool.signature.shape.parts();
  const unknown = Object.keys(given).find((name) => !properties?.has(name));
  if (unknown === undefined) return;
  const accepted = [...(properties?.keys() ?? [])];
  const isBodyField = tool.signature.body?.shape.parts().properties?.has(unknown);
  const advice = isBodyField
    ? ' It belongs inside "body".'
    : unknown === BODY
      ? ` The document declares none: see validateArguments in the server's config.`
      : didYouMean(unknown, accepted);
  throw new InvalidArgumentsError(
    tool.name,
    `there is no argument "${shorten(unknown, 100)}".${advice} ` +
      `It accepts: ${accepted.join(', ')}.`,
  );
}
