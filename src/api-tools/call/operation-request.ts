import type { Caller } from '../../access/caller.js';
import { CallError } from '../../base/errors.js';
import type { JsonObject } from '../../base/json/json.js';
import { namesSecret } from '../../base/secrets/secret-signs.js';
import type { Credential } from '../../credentials/credential.js';
import type { Person } from '../../credentials/personal.js';
import { persons } from '../../credentials/personal.js';
import type { Operation } from '../../openapi/operation.js';
import type { DeclaredResponse } from '../../openapi/responses.js';
import type { Call, RequestContext } from '../../registry/call.js';
import type { GivenBody } from '../../request/body.js';
import { buildRequest } from '../../request/build-request.js';
import { inCharset } from '../../request/charset.js';
import type { FileSources } from '../../request/file-value.js';
import { type Destination, type HttpRequest, headerValue } from '../../request/http-request.js';
import type { ReservedName } from '../../request/reserved-names.js';
import type { Api } from '../api.js';
import { withFilesEncoded } from '../arguments/base64-fields.js';
import type { Body } from '../arguments/body-argument.js';
import { mayHoldFile } from '../arguments/body-shape.js';
import { callerValues, checkBounds } from '../arguments/curation/enforce.js';
import { ACCEPT_ARGUMENT } from '../arguments/own-arguments.js';
import { bindArguments, ownValue, type Signature, signatureFor } from '../arguments/signature.js';
import type { OperationSettings } from '../selection/settings.js';

/** What a call needs to know of an operation's tool. */
export interface CallableOperation {
  name: string;
  api: Api;
  operation: Operation;
  settings: OperationSettings | undefined;
  signature: Signature;
  response: DeclaredResponse;
  credentials: readonly Credential[];
  credentialsOf(person: Person | undefined): readonly Credential[];
  reserved: readonly ReservedName[];
  isRead: boolean;
  /** False where it is called through a search tool or a script. */
  listed: boolean;
  /** Throws where the request may arrive at an operation that this call may not use. */
  checkRoute(request: Destination, call: Call): void;
}

export interface PreparedRequest {
  /** With no credential on it yet. */
  request: HttpRequest;
  credentials: readonly Credential[];
  /** The caller's own headers that are in it, by lower-case name. */
  forwarded: Record<string, string>;
}

/** The operation's own arguments for a tool's, with the values that the config and the caller add. */
export async function operationArguments(
  { signature }: CallableOperation,
  args: JsonObject,
  caller?: Caller,
): Promise<JsonObject> {
  const { curation } = signatureFor(signature, args);
  return curation ? curation.toOperation(args, await callerValues(curation, caller)) : args;
}

/** It takes the operation's own arguments, of the first page or of a later one. */
export async function requestFor(
  tool: CallableOperation,
  args: JsonObject,
  call: Call,
): Promise<PreparedRequest> {
  const forwarded = forwardedHeaders(tool.api, call);
  // A caller's own credential replaces the shared one.
  const credentials = tool
    .credentialsOf(persons.get(call.context.caller))
    .filter(
      ({ slot }) => slot?.in !== 'header' || !Object.hasOwn(forwarded, slot.name.toLowerCase()),
    );
  const { curation } = tool.signature;
  if (curation) await checkBounds(tool.name, curation, args);
  const request = await requestOf(tool, args, call.context).catch((error: unknown) => {
    if (curation && error instanceof CallError) error.message = curation.reword(error.message);
    throw error;
  });
  Object.assign(request.headers, forwarded);
  return { request, credentials, forwarded };
}

/** With the configured headers, and none of a caller's. Without `context`, no kept file can be named. */
export async function requestOf(
  tool: CallableOperation,
  args: JsonObject,
  context?: RequestContext,
): Promise<HttpRequest> {
  const { api, operation } = tool;
  const signature = signatureFor(tool.signature, args);
  const declared = signature.body?.declared;
  const configured = (tool.settings?.sent ?? api).headers;
  const baseUrl = api.baseUrlOf(operation);
  if (!baseUrl) {
    throw new CallError(
      'error',
      'This operation has no usable server URL. Set "baseUrl" in the config.',
    );
  }
  const { given, body } = bindArguments(signature, args);
  const { uploadDir, files } = api;
  const findFile = files && context && ((id: string) => files.find(context.caller, id));
  const sources = { uploadDir, findFile };
  const request = await buildRequest({
    operation,
    references: api.document.references,
    baseUrl,
    accept: tool.response.accept,
    given,
    body:
      signature.body && body !== undefined
        ? await givenBody(signature.body, body, api, sources)
        : undefined,
    isWrite: !tool.isRead,
    reserved: tool.reserved,
    sources,
    mayBeFile: (field) =>
      declared?.multipart?.fileFields.includes(field) ??
      (signature.body !== undefined && mayHoldFile(signature.body.shape, field, api.schemas.file)),
  });
  const { headers } = request;
  const cookie = [configured.cookie, headers.cookie].filter(Boolean).join('; ');
  // A configured content type cannot replace one that has a boundary, or that the value, the call or `contentType` has chosen.
  const isChosen = headers['content-type'] !== declared?.mediaType;
  const chosenType =
    declared?.isChosen || (isChosen && declared?.kind !== 'binary' && !declared?.payload?.isRaw)
      ? headers['content-type']
      : undefined;
  Object.assign(headers, context?.trace.headers, configured);
  const accept = ownValue(signature, ACCEPT_ARGUMENT, args);
  if (accept) headers.accept = headerValue(String(accept), ACCEPT_ARGUMENT.name);
  if (cookie) headers.cookie = cookie;
  if (chosenType) headers['content-type'] = chosenType;
  return inCharset(request);
}

async function givenBody(
  { declared, shape, isFile }: Body,
  value: unknown,
  api: Api,
  sources: FileSources,
): Promise<GivenBody> {
  if (isFile(value)) return { declared, value, isFile: true };
  return {
    declared,
    value: typeof value === 'object' ? await withFilesEncoded(value, shape, api, sources) : value,
    isFile: false,
  };
}

/** By the API's name for each, in lower case. */
function forwardedHeaders({ config }: Api, { context, secrets }: Call): Record<string, string> {
  const forwarded: Record<string, string> = {};
  for (const [from, to] of Object.entries(config.forwardHeaders ?? {})) {
    const value = context.headers?.get(from);
    if (!value) continue;
    forwarded[to.toLowerCase()] = headerValue(Buffer.from(value, 'latin1').toString(), from);
    if (namesSecret(to) || namesSecret(from)) secrets.addHeader(value);
  }
  return forwarded;
}
