// Where to ask after a job whose answer gives only an id: at the one read of the document that plainly takes that id.

import { CallError } from '../../base/errors.js';
import type { Operation } from '../../openapi/operation.js';
import { readVariable } from '../../openapi/path-template.js';
import { buildRequest } from '../../request/build-request.js';
import type { HttpResponse } from '../../upstream/http-response.js';
import { JOB_NOUN, jobIdsIn, operationNameIn } from '../../upstream/jobs.js';
import { bindArguments } from '../arguments/signature.js';
import type { OperationCall } from './stage.js';

/** A route that ends in a collection and a variable, or in these and `/status`. */
const BY_ID = /([^/{}]*)\/(\{[^{}]+\})(\/status)?\/?$/;

interface Candidate {
  read: Operation;
  variable: string;
  id: string;
  /** The id is a path of several segments. */
  isPath: boolean;
  isStatus: boolean;
}

export async function addressByDocument(
  accepted: HttpResponse,
  { tool, args }: OperationCall,
): Promise<URL | undefined> {
  const { api, signature } = tool;
  const { given } = bindArguments(signature, args);
  // Any other value that the read needs must be one that this call was given.
  const argumentsFor = ({ read, variable, id, isPath }: Candidate) =>
    read.parameters
      .filter(({ required, in: place }) => required && (place === 'path' || place === 'query'))
      .map((parameter) => ({
        parameter:
          isPath && parameter.name === variable ? { ...parameter, segments: '**' } : parameter,
        name: parameter.name,
        value:
          parameter.name === variable
            ? id
            : given.find((one) => one.parameter.name === parameter.name)?.value,
      }));
  const usable = candidatesFor(accepted, api.operations).filter((one) =>
    argumentsFor(one).every(({ value }) => value !== undefined),
  );
  const [found, rival] = usable.some(({ isStatus }) => isStatus)
    ? usable.filter(({ isStatus }) => isStatus)
    : usable;
  const baseUrl = found && api.baseUrlOf(found.read);
  if (!found || rival || !baseUrl) return undefined;
  try {
    const { origin, target } = await buildRequest({
      operation: found.read,
      references: api.document.references,
      baseUrl,
      accept: '*/*',
      given: argumentsFor(found),
      body: undefined,
      isWrite: false,
      reserved: [],
      sources: {},
      mayBeFile: () => false,
    });
    return new URL(origin + target);
  } catch (error) {
    // The write has gone out, so an id that no path can hold must not fail the call.
    if (error instanceof CallError) return undefined;
    throw error;
  }
}

function candidatesFor(accepted: HttpResponse, operations: readonly Operation[]): Candidate[] {
  const name = operationNameIn(accepted);
  const ids = jobIdsIn(accepted);
  return operations.flatMap((read) => {
    const [, collection = '', braced, status] =
      (read.method === 'GET' && BY_ID.exec(read.template)) || [];
    if (!braced) return [];
    const variable = readVariable(braced).name;
    const noun = collection
      .toLowerCase()
      .replace(/[^a-z]/g, '')
      .replace(/s$/, '');
    // Google's operation has its whole path for a name. A field named for the collection wins over a bare `id`.
    const id = name
      ? variable === 'name' &&
        /(operations\.get|getOperation)$/i.test(read.operationId ?? '') &&
        name
      : JOB_NOUN.test(noun) &&
        (
          ids.find((one) => one.noun && noun.endsWith(one.noun)) ??
          ids.find(() => ids.every((one) => !one.noun))
        )?.id;
    return id
      ? { read, variable, id, isPath: name !== undefined, isStatus: status !== undefined }
      : [];
  });
}
