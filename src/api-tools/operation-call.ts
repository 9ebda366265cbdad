import { CallError } from '../base/errors.js';
import type { JsonObject } from '../base/json.js';
import { namesSecret, Secrets } from '../base/secrets.js';
import type { Call } from '../registry/call.js';
import type { CallToolResult } from '../registry/primitives.js';
import { redactAll } from '../registry/redact.js';
import { previewAuthorized, sendAuthorized } from '../upstream/authorize.js';
import { buildRequest } from '../upstream/build-request.js';
import { describeRequest } from '../upstream/describe-request.js';
import { headerValue } from '../upstream/http-request.js';
import type { Api } from './api.js';
import { SELECT } from './argument-names.js';
import { mayHoldFile } from './body-shape.js';
import type { OperationTool } from './operation-tool.js';
import { resultOf } from './result.js';
import { pick, selectorFor } from './selection.js';
import { bindArguments } from './signature.js';

export async function runOperation(
  tool: OperationTool,
  args: JsonObject,
  call: Call,
): Promise<CallToolResult> {
  const { api, operation, settings } = tool;
  const { request, credentials, forwarded } = await requestFor(tool, args, call);
  const response = await api.http.exchange({ ...api.limits, signal: call.signal }, (send) =>
    sendAuthorized(request, credentials, send),
  );
  if (response.status === 401) call.notes.push(...adviceFor401(api, tool, forwarded));

  const own = secretsOf(forwarded);
  const result = redactAll(resultOf(response, call, api.secrets), own);
  call.notes.splice(0, call.notes.length, ...redactAll(call.notes, own));
  const [block] = result.content;
  const expressions = [settings?.select, args[SELECT]].filter(Boolean);
  const hasBody = response.body.length > 0 && operation.method !== 'HEAD';
  if (result.isError || !hasBody || block?.type !== 'text' || expressions.length === 0)
    return result;
  // Secrets go first, as an expression could take one apart.
  let text = api.secrets.redact(block.text);
  for (const expression of expressions)
    text = pick(await selectorFor(expression, SELECT), text, call.notes);
  return { content: [{ type: 'text', text }] };
}

export async function previewOperation(tool: OperationTool, args: JsonObject, call: Call) {
  const { request, credentials } = await requestFor(tool, args, call);
  return describeRequest(previewAuthorized(request, credentials));
}

async function requestFor(tool: OperationTool, args: JsonObject, call: Call) {
  const { api, operation, signature } = tool;
  const baseUrl = api.baseUrlOf(operation);
  if (!baseUrl)
    throw new CallError(
      'error',
      'This operation has no usable server URL. Set "baseUrl" in the config.',
    );
  const forwarded = forwardedHeaders(api, call);
  // A caller's own credential replaces the shared one.
  const credentials = api.keyring
    .credentialsFor(operation)
    .filter((one) => one.in !== 'header' || !Object.hasOwn(forwarded, one.name.toLowerCase()));
  const reserved = [...credentials, ...signature.fixed.map(({ parameter }) => parameter)];
  const { body } = signature;
  const request = await buildRequest({
    operation,
    baseUrl,
    accept: tool.answer.accept,
    ...bindArguments(signature, args),
    reservedNames: new Set(reserved.filter((one) => one.in !== 'header').map(({ name }) => name)),
    uploadDir: api.uploadDir,
    mayBeFile: (field) => body !== undefined && mayHoldFile(body.shape, field, api.schemas.file),
  });
  const { headers } = request;
  const cookie = [api.headers.cookie, headers.cookie].filter(Boolean).join('; ');
  // The boundary of a multipart body is in its content type, so a configured one cannot replace it.
  const boundary = operation.body?.kind === 'multipart' &&
    request.body && { 'content-type': headers['content-type'] };
  Object.assign(
    headers,
    call.origin.trace.headers,
    api.headers,
    cookie && { cookie },
    boundary,
    forwarded,
  );
  return { request, credentials, forwarded };
}

/** By the API's name for each, in lower case. */
function forwardedHeaders({ config }: Api, { origin }: Call): Record<string, string> {
  const forwarded: Record<string, string> = {};
  for (const [from, to] of Object.entries(config.forwardHeaders ?? {})) {
    const value = origin.headers?.get(from);
    if (value)
      forwarded[to.toLowerCase()] = headerValue(Buffer.from(value, 'latin1').toString(), from);
  }
  return forwarded;
}

const NO_SECRETS = new Secrets();

/** What one caller forwards is secret for that call, and is not kept after it. */
function secretsOf(forwarded: Record<string, string>): Secrets {
  const secret = Object.entries(forwarded).filter(([name]) => namesSecret(name));
  if (secret.length === 0) return NO_SECRETS;
  const secrets = new Secrets();
  for (const [, value] of secret) secrets.addHeader(value);
  return secrets;
}

function adviceFor401(
  { config, keyring, headers }: Api,
  { operation }: OperationTool,
  forwarded: Record<string, string>,
): string[] {
  const missing = Object.entries(config.forwardHeaders ?? {}).filter(
    ([, to]) => !forwarded[to.toLowerCase()],
  );
  if (missing.length > 0)
    return [`The MCP client did not send the header ${missing.map(([from]) => from).join(', ')}.`];
  const hasOwnHeader = Object.keys({ ...headers, ...forwarded }).some(namesSecret);
  return hasOwnHeader ? [] : [keyring.adviceFor(operation) ?? []].flat();
}
