import { followPages } from '../../paging/follow-pages.js';
import type { Pinned } from '../../paging/links.js';
import { isPosition } from '../../paging/page-arguments.js';
import { withNotes } from '../../results/reply.js';
import { contentOf } from '../../upstream/content.js';
import type { HttpResponse } from '../../upstream/http-response.js';
import { isSuccess, outcomeOf } from '../../upstream/outcome.js';
import { restricts } from '../arguments/curation/rules.js';
import { PAGES_ARGUMENT } from '../arguments/own-arguments.js';
import { asJson } from './answer-stages.js';
import type { CallableOperation } from './operation-request.js';
import { requestFor } from './operation-request.js';
import { timeoutOf } from './operation-sender.js';
import type { Stage } from './stage.js';

/** Fetches the later pages that `_pages` asks for, and says of any list whether it is whole. */
export const pagesStage: Stage = {
  argument: PAGES_ARGUMENT,
  async run(operation, next, given) {
    const { tool, args, call, request, send } = operation;
    const { signature } = tool;
    const endsAt = Date.now() + timeoutOf(tool);
    const reply = await next();
    const { response } = reply;
    const takesPages = signature.own.includes(PAGES_ARGUMENT);
    // A POST that is no known read is never sent again, but may be a list all the same.
    const mayList =
      takesPages ||
      (request.method === 'POST' && request.isWrite && tool.settings?.paging !== false);
    if (!mayList || !isSuccess(outcomeOf(response))) return reply;
    const obstacle = obstacleToPaging(response);
    if (obstacle === undefined) {
      const paged = await followPages(response, {
        call,
        route: tool.operation.path,
        args,
        request,
        paging: signature.paging,
        offersPages: takesPages && Boolean(signature.paging ?? (!tool.listed || call.depth > 0)),
        limits: tool.api.limits,
        pageArguments: signature.pageArguments,
        curation: signature.curation,
        pinned: () => pinnedOf(tool),
        requestWith: async (changed) => (await requestFor(tool, changed, call)).request,
        send: (one, maxBytes) =>
          send(one, { timeoutMs: Math.max(endsAt - Date.now(), 1), maxBytes }),
        redaction: operation.rules?.redaction,
        asJson: (one) => asJson(operation, one),
      });
      return { response: paged.response, list: paged.list, notes: reply.notes.concat(paged.notes) };
    }
    // An empty answer has no next page.
    return Number(given) > 1 && obstacle
      ? withNotes(reply, `Only the first page was fetched, and there may be more: ${obstacle}.`)
      : reply;
  },
};

function obstacleToPaging(response: HttpResponse): string | undefined {
  const { kind } = contentOf(response);
  if (response.job) return 'the answer came from a job';
  if (response.isForeign) return 'the answer came from another origin';
  if (kind === 'empty' || response.status >= 300) return '';
  return kind === 'stream' || kind === 'bytes' ? 'it is no list in JSON or XML' : undefined;
}

/** A link may set a hidden page number or cursor, and nothing else that the config restricts. */
function pinnedOf({
  reserved,
  signature: { open, curation, pageArguments },
}: CallableOperation): Pinned {
  const ruleOf = (name: string) => curation?.rules.at([name]);
  const isFree = (name = '') =>
    !ruleOf(name)?.bounds?.length &&
    pageArguments().some((one) => isPosition(one) && String(one.path) === name);
  return {
    names: reserved.flatMap((one) => (one.in === 'cookie' || isFree(one.owner) ? [] : one.name)),
    hasPath: open.some(
      ({ parameter, name }) => parameter.in === 'path' && restricts(ruleOf(name) ?? { path: [] }),
    ),
  };
}
