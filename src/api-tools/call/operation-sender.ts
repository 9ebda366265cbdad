import { messageOf } from '../../base/errors.js';
import { previewAuthorized, sendAuthorized } from '../../credentials/authorize.js';
import type { Credential, CredentialUse } from '../../credentials/credential.js';
import { chooseServer } from '../../openapi/servers.js';
import type { Call, RequestContext } from '../../registry/call.js';
import type { HttpRequest } from '../../request/http-request.js';
import { isMediaFile } from '../../upstream/content.js';
import type { ExchangeOptions } from '../../upstream/http-client.js';
import type { HttpResponse } from '../../upstream/http-response.js';
import type { SendOptions } from '../../upstream/wire.js';
import type { CallableOperation, PreparedRequest } from './operation-request.js';
import type { AnswerRules } from './stage.js';

/** The one way out for a call's requests, next pages and polls too: each is guarded and signed, and its answer read by the config's rules. */
export function senderFor(
  tool: CallableOperation,
  { credentials, forwarded }: PreparedRequest,
  call: Call,
  receiverFor: SendOptions['receiverFor'],
  rules: AnswerRules | undefined,
) {
  const { api, operation } = tool;
  const use = {
    secrets: call.secrets,
    callerToken: callerTokenOf(call.context),
    caller: call.context.caller,
  };
  const shared: Partial<ExchangeOptions> = {
    // What goes straight to disk is never read, so under `redact` only a media file may.
    receiverFor:
      receiverFor && rules?.redaction
        ? (head) =>
            isMediaFile(head.headers['content-type'] ?? '') ? receiverFor(head) : undefined
        : receiverFor,
    redaction: rules?.redaction,
    purpose: {
      kind: 'operation',
      operation,
      document: api.document,
      baseUrl: api.baseUrlOf(operation),
    },
    secrets: call.secrets,
    traceId: call.context.trace.id,
    signal: call.signal,
    isListed: (origin) =>
      operation.servers.some(
        (one) =>
          chooseServer([one], api.config.serverVariables ?? {}, api.document.url)?.origin ===
          origin,
      ),
    mayRedirectTo({ origin, pathname, search }, _status, method) {
      try {
        tool.checkRoute({ method, origin, target: pathname + search }, call);
        return true;
      } catch (error) {
        call.notes.push(`The redirect was not followed. ${messageOf(error)}`);
        return false;
      }
    },
  };
  const exchange = async (request: HttpRequest, options?: Partial<ExchangeOptions>) => {
    tool.checkRoute(request, call);
    const send = (one: HttpRequest) =>
      sendOperation(tool, one, { credentials, use }, Object.assign({}, shared, options));
    if (api.isOffline || !api.csrf?.covers(request)) return send(request);
    // Other calls may wait for the same token, so this call's cancelling must not end its fetching.
    const fetch = (one: HttpRequest) => sendOperation(tool, one, { credentials, use }, {});
    return api.csrf.send(request, call, forwarded, send, fetch);
  };
  if (!rules) return exchange;
  return (request: HttpRequest, options?: Partial<ExchangeOptions>) =>
    exchange(request, options).then(rules.read);
}

/** Signs and sends a request within an operation's limits. The server's own requests, such as a login, start here. */
export function sendOperation(
  tool: CallableOperation,
  request: HttpRequest,
  { credentials, use }: { credentials: readonly Credential[]; use: CredentialUse },
  options: Partial<ExchangeOptions>,
): Promise<HttpResponse> {
  const { http, limits, isOffline } = tool.api;
  const own = { timeoutMs: timeoutOf(tool), retries: limits.retries, maxBytes: limits.maxBytes };
  return http.exchange(Object.assign(own, options), (send) =>
    isOffline
      ? send(previewAuthorized(request, credentials))
      : sendAuthorized(request, credentials, use, send),
  );
}

export function timeoutOf({ settings, api }: CallableOperation): number {
  return settings?.timeoutMs ?? api.limits.timeoutMs;
}

/** With no `access`, this server has not used the caller's token, but a provider may still take it. */
function callerTokenOf({ caller, headers }: RequestContext): string | undefined {
  return caller.isTrusted
    ? /^Bearer +(.+)$/i.exec(headers?.get('authorization') ?? '')?.[1]
    : caller.token;
}
