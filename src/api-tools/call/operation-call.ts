import type { JsonObject } from '../../base/json/json.js';
import { once } from '../../base/once.js';
import { previewAuthorized } from '../../credentials/authorize.js';
import { xmlLayoutOf } from '../../openapi/xml-layout.js';
import { followPages } from '../../paging/follow-pages.js';
import type { Pinned } from '../../paging/links.js';
import { PAGES } from '../../paging/page-arguments.js';
import type { Call } from '../../registry/call.js';
import type { CallToolResult } from '../../registry/primitives.js';
import { describeRequest } from '../../request/describe-request.js';
import type { HttpRequest } from '../../request/http-request.js';
import { asJsonResponse } from '../../results/as-json.js';
import { Downloads } from '../../results/downloads.js';
import { resultOf, savesFiles } from '../../results/response.js';
import { contentOf } from '../../upstream/content.js';
import type { HttpResponse } from '../../upstream/http-response.js';
import { StreamWatcher } from '../../upstream/stream.js';
import { SELECT, WAIT } from '../arguments/argument-names.js';
import { awaitJob } from './job-polling.js';
import { type CallableOperation, requestFor } from './operation-request.js';
import { senderFor, timeoutOf } from './operation-sender.js';
import { refusalAdvice } from './refusal-advice.js';

export async function runOperation(
  tool: CallableOperation,
  args: JsonObject,
  call: Call,
): Promise<CallToolResult> {
  const { api, operation, settings, signature } = tool;
  const { request, credentials, forwarded } = await requestFor(tool, args, call);
  const send = senderFor(tool, credentials, call);
  const endsAt = Date.now() + timeoutOf(tool);
  const { progress } = call.context;
  const downloads = api.downloadDir
    ? new Downloads(api.downloadDir, call.secrets, api.limits)
    : undefined;
  const selections = [settings?.select, args[SELECT]].filter(Boolean).map(String);
  const wantsJson = selections.length > 0 || (signature.takesPages && PAGES in args);
  const receiverFor = savesFiles(call) && !wantsJson ? downloads?.receiverFor : undefined;
  const watcher = new StreamWatcher(
    api.limits.maxBytes,
    progress && ((data, count) => progress(count, undefined, data)),
  );

  let response: HttpResponse;
  try {
    const first = await send(request, { watcher, receiverFor });
    call.status = first.status;
    const seconds = signature.takesWait && first.status < 300 ? Number(args[WAIT] ?? 0) : 0;
    const poll = (one: HttpRequest) => send(one, { receiverFor });
    response = seconds > 0 ? await awaitJob(first, { seconds, call, request, send: poll }) : first;
    const layout = once(() => xmlLayoutOf(tool.response.xmlSchema, api.document.references));
    const isOwnAnswer = response === first;
    if (wantsJson && mayBePage(response)) {
      const tell = (reason: string) => call.notes.push(`The XML cannot be read as JSON: ${reason}`);
      response = await asJsonResponse(response, layout, call, tell);
    }
    if (isOwnAnswer && mayList(tool) && mayBePage(response)) {
      const paged = await followPages(response, {
        call,
        route: operation.path,
        args,
        request,
        paging: signature.paging,
        offersPages:
          signature.takesPages && Boolean(signature.paging ?? (!tool.listed || call.depth > 0)),
        limits: api.limits,
        pageArguments: signature.pageArguments,
        pinned: () => pinnedOf(tool),
        requestWith: async (changed) => (await requestFor(tool, changed, call)).request,
        send: (one, maxBytes) =>
          send(one, { timeoutMs: Math.max(endsAt - Date.now(), 1), maxBytes }),
        asJson: (one) => asJsonResponse(one, layout, call),
      });
      response = paged.response;
      call.list = paged.list;
      call.notes.push(...paged.notes);
    }
  } catch (error) {
    const partial = call.status === undefined && (await watcher.salvage(error));
    if (!partial) throw error;
    ({ response } = partial);
    call.notes.push(partial.note);
  } finally {
    watcher.end();
    downloads?.end();
  }
  if (response.status >= 400)
    call.notes.push(...refusalAdvice(api, operation, { credentials, forwarded }, response));
  if (response.body.length > 0 && !response.unfollowed && !response.job)
    call.selections = selections;
  return resultOf(
    response,
    call,
    [...tool.response.headers, ...(api.config.responseHeaders ?? [])],
    downloads,
  );
}

/** A POST that is no known read is never sent again, but may be a list all the same. */
function mayList({ signature, operation, isRead, settings }: CallableOperation): boolean {
  return (
    signature.takesPages || (operation.method === 'POST' && !isRead && settings?.paging !== false)
  );
}

function mayBePage(response: HttpResponse): boolean {
  const { status, isForeign } = response;
  return status < 300 && !isForeign && /json|xml|text/.test(contentOf(response).kind);
}

function pinnedOf({ reserved, signature: { fixed } }: CallableOperation): Pinned {
  return {
    names: reserved.flatMap((one) => (one.in === 'cookie' ? [] : one.name)),
    hasPath: fixed.some(({ parameter }) => parameter.in === 'path'),
  };
}

export async function previewOperation(tool: CallableOperation, args: JsonObject, call: Call) {
  const { request, credentials } = await requestFor(tool, args, call);
  tool.checkRoute(request, call);
  return describeRequest(previewAuthorized(request, credentials));
}
