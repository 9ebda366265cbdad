// An operation's arguments, mended and checked.

import { CallError } from '../../base/errors.js';
import type { JsonObject } from '../../base/json/json.js';
import { didYouMean, shorten } from '../../base/wording.js';
import { PAGES } from '../../paging/page-arguments.js';
import { InvalidArgumentsError, invalidArguments } from '../../registry/arguments.js';
import { selectorFor } from '../../results/select.js';
import { repairArguments } from '../../schema/repair.js';
import type { Validator } from '../../schema/validate.js';
import type { CallableOperation } from '../call/operation-request.js';
import { BODY, SELECT, WAIT } from './argument-names.js';

const LONGEST_WAIT_SECONDS = 3600;

interface CheckedOperation extends CallableOperation {
  name: string;
  compile(): Promise<Validator>;
  checkFilters(given: JsonObject): void;
}

export async function prepareArguments(
  tool: CheckedOperation,
  given: JsonObject,
): Promise<JsonObject> {
  const { shape, takesPages, takesWait, paging, isValidated } = tool.signature;
  // The API may have pages, or work that goes on, that the document does not tell of.
  if (takesPages && !paging && PAGES in given) {
    const { [PAGES]: pages, ...others } = given;
    return { ...(await prepareArguments(tool, others)), [PAGES]: pageCount(pages) };
  }
  if (takesWait && WAIT in given) {
    const { [WAIT]: seconds, ...others } = given;
    return { ...(await prepareArguments(tool, others)), [WAIT]: waitSeconds(seconds) };
  }
  refuseUnknown(tool, given);
  tool.checkFilters(given);
  const args = repairArguments(given, shape, {
    numbers: 'exact',
    bodyName: BODY,
    keepsObjects: !isValidated,
    refusesEmpty: tool.operation.method === 'DELETE',
  });
  if (isValidated) validate(tool, args, await tool.compile());
  if (takesPages && PAGES in args) args[PAGES] = pageCount(args[PAGES]);
  if (args[SELECT]) await selectorFor(args[SELECT]);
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

function pageCount(given: unknown): number {
  const count = Number(String(given || (given === 0 ? 0 : 1)));
  if (Number.isInteger(count) && count > 0) return count;
  throw new CallError('invalid', `${PAGES} must be a whole number, 1 or more.`);
}

function waitSeconds(given: unknown): number {
  const seconds = Number(String(given || 0));
  if (seconds >= 0 && seconds <= LONGEST_WAIT_SECONDS) return seconds;
  throw new CallError(
    'invalid',
    `${WAIT} must be a number of seconds, from 0 to ${LONGEST_WAIT_SECONDS}.`,
  );
}
