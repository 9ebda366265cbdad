// An operation's answer as a list: its later pages where they are asked for, and a verdict in any case.

import { parseExact } from '../base/json/exact-json.js';
import { isObject, type JsonObject, tryParse } from '../base/json/json.js';
import { plural } from '../base/wording.js';
import type { Call } from '../registry/call.js';
import type { HttpRequest } from '../request/http-request.js';
import { loadWorkers } from '../results/offload.js';
import type { Reply } from '../results/reply.js';
import { contentOf, LONGEST_INLINE_TEXT, withJson } from '../upstream/content.js';
import type { HttpResponse } from '../upstream/http-response.js';
import type { Paging } from './declared.js';
import type { Pinned } from './links.js';
import { mergePages } from './merge.js';
import { fieldsOf, type Page } from './page.js';
import { isPosition, PAGES, type PageArgument } from './page-arguments.js';
import { PageSet } from './page-set.js';
import { reportOn } from './report.js';
import { readersFor } from './stated.js';
import { outcomeOf, type Walk, walkPages } from './walk.js';

export interface PagedCall {
  call: Pick<Call, 'context' | 'signal'>;
  route: string;
  args: JsonObject;
  /** The first page's request, with no credential on it yet. */
  request: HttpRequest;
  paging: Paging | undefined;
  /** Whether the caller's tool has `_pages`. */
  offersPages: boolean;
  limits: { pages: number; maxBytes: number };
  pageArguments(): readonly PageArgument[];
  pinned(): Pinned;
  requestWith(args: JsonObject): Promise<HttpRequest>;
  /** Sends within what is left of the call's time. */
  send(request: HttpRequest, maxBytes: number): Promise<HttpResponse>;
  /** An XML answer as JSON, and any other as it is. */
  asJson(response: HttpResponse): Promise<HttpResponse>;
}

const HINT_IN_BODY = /next|more|total|cursor|continu|marker|truncated|"count"|lastEval/i;
const HINT_IN_HEADER = /^link$|next|total|cursor|continu|marker|content-range|pagina/;

/** The first page as it is, or with the items of the later ones in it. */
export async function followPages(first: HttpResponse, paged: PagedCall): Promise<Reply> {
  const { call, args, request, paging, limits } = paged;
  const isAsked = PAGES in args && !request.isWrite;
  const asked = isAsked ? Number(args[PAGES]) : 1;
  const notes: string[] = [];
  const asItIs = { response: first, notes };
  // A document may be silent on pages that its API has.
  if (!paging && !isAsked && !mayHavePages(contentOf(first).text, first)) return asItIs;
  const readable = await paged.asJson(first);
  const { kind, text, value } = contentOf(readable);
  const isOutline = kind === 'json' && asked === 1 && text.length > LONGEST_INLINE_TEXT;
  const json = isOutline
    ? await (await loadWorkers())
        .runInWorker(call, 'outlineLists', text)
        .then(parseExact, () => undefined)
    : (value() ?? tryParse(text, parseExact));
  if (typeof json !== 'object' || json === null) {
    if (isAsked)
      notes.push(
        'Only the first page was fetched, and there may be more: it is no list in JSON or XML.',
      );
    return asItIs;
  }

  const all = paged.pageArguments();
  const stated = paging?.stated && (await readersFor(paging.stated, all));
  const page = {
    json,
    fields: fieldsOf(json, first.headers),
    headers: first.headers,
    args,
    request,
  };
  const set = new PageSet(page, { route: paged.route, all, itemsIn: stated?.items });
  let room = limits.maxBytes - first.body.length;
  const walk: Walk = {
    stated,
    pointer: {
      isDeclared: paging?.hasPointer ?? false,
      configured:
        paging?.isConfigured && stated?.next ? { isPresent: stated.isNextIn(page) } : undefined,
    },
    pinned: paged.pinned,
    progress: call.context.progress,
    requestWith: paged.requestWith,
    async send(one) {
      const response = await paged.send(one, room);
      room -= response.body.length;
      return response;
    },
    async read(response, asked): Promise<Page | undefined> {
      const { headers, body } = response;
      const json =
        body.length > 0 ? tryParse(contentOf(await paged.asJson(response)).text, parseExact) : null;
      return json === undefined
        ? undefined
        : { json, fields: fieldsOf(json, headers), headers, ...asked };
    },
  };
  const outcome =
    asked > 1 ? await walkPages(set, Math.min(asked, limits.pages), walk) : outcomeOf(set, walk);
  if (!paging && !isAsked && isOneThing(set, outcome.ways.length > 0)) return asItIs;
  const lacking = paging?.isConfigured && set.pages.length === 1 && stated?.lackIn(page);
  if (lacking) [outcome.reason, outcome.verdict.isSuspect] = [lacking, true];

  const list = reportOn(set, outcome, {
    isAsked,
    advice: adviceOn(asked, paged),
    hasItems: !isOutline && (isAsked || readable === first),
  });
  if (set.doubles > 0)
    notes.push(
      `${plural(set.doubles, 'item')} came twice, and stand once. The list may have changed meanwhile.`,
    );
  if (set.pages.length === 1) return { response: first, notes, list };
  const { text: merged, leftOut } = mergePages(set);
  if (leftOut.length > 0) notes.push(`Of the first page only: ${leftOut.join(', ')}.`);
  // These were about one page.
  const {
    etag: _etag,
    'content-range': _range,
    'last-modified': _modified,
    link: _link,
    ...headers
  } = set.last.headers;
  return { response: withJson({ ...first, headers }, merged), notes, list };
}

function mayHavePages(text: string, { headers }: HttpResponse): boolean {
  if (!text.includes('[') && !text.startsWith('<')) return false;
  return HINT_IN_BODY.test(text) || Object.keys(headers).some((name) => HINT_IN_HEADER.test(name));
}

/** An order has lines and a total too. What has an id of its own, or was written, is a page only by a way on or a flag. */
function isOneThing({ first, items, last, facts }: PageSet, hasWays: boolean): boolean {
  if (last.signs.hasMore !== undefined || (hasWays && items.length > 0)) return false;
  const mayBeThing = first.request.isWrite
    ? !facts.all.some(isPosition)
    : isObject(first.json) && 'id' in first.json;
  return items.length === 0 || mayBeThing;
}

function adviceOn(asked: number, { offersPages, limits }: PagedCall): string | undefined {
  if (!offersPages) return undefined;
  if (asked > limits.pages) return `A call gets ${limits.pages} at most (limits.pages).`;
  return asked > 1 ? `Raise ${PAGES}.` : `Pass ${PAGES} to get several at once.`;
}
