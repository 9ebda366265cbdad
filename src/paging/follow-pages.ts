// An operation's answer as a list: its later pages where they are asked for, and a verdict in any case.

import { setImmediate } from 'node:timers/promises';
import { CallError, messageOf } from '../base/errors.js';
import { isObject, type JsonObject } from '../base/json/json.js';
import { plural } from '../base/wording.js';
import type { Call } from '../registry/call.js';
import type { HttpRequest } from '../request/http-request.js';
import type { Reply } from '../results/reply.js';
import { contentOf, LONGEST_INLINE_TEXT, withJson } from '../upstream/content.js';
import type { HttpResponse } from '../upstream/http-response.js';
import { unredacted } from '../upstream/http-response.js';
import type { Redaction } from '../upstream/wire.js';
import type { Paging } from './declared.js';
import type { Pinned } from './links.js';
import { mergePages } from './merge.js';
import { isPosition, PAGES, type PageArgument } from './page-arguments.js';
import type { ListFacts } from './page-set.js';
import { PageSet } from './page-set.js';
import { readPage } from './read-page.js';
import { hideCursors, redactedReport } from './redacted-pages.js';
import { reportOn } from './report.js';
import { readersFor } from './stated.js';
import { assess, type Walk, walkPages } from './walk.js';

export interface PagedCall {
  call: Pick<Call, 'context' | 'signal' | 'secrets'>;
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
  curation?: ListFacts['curation'];
  requestWith(args: JsonObject): Promise<HttpRequest>;
  /** Sends within what is left of the call's time. */
  send(request: HttpRequest, maxBytes: number): Promise<HttpResponse>;
  redaction?: Redaction;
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
  if (!paging && !isAsked && !mayHavePages(contentOf(unredacted(first)).text, first)) return asItIs;
  const readable = await paged.asJson(first);
  const all = paged.pageArguments();
  const stated = paging?.stated && (await readersFor(paging.stated, all));
  const reading = { call, stated, withItems: asked > 1 };
  const page = await readPage(readable, { args, request }, reading).catch(() => undefined);
  if (typeof page?.json !== 'object' || page.json === null) {
    if (isAsked)
      notes.push(
        'Only the first page was fetched, and there may be more: it is no list in JSON or XML.',
      );
    return asItIs;
  }

  // `x-ms-pageable` often names no list, or one that the answer does not have.
  const hasStatedItems = paging?.isConfigured
    ? stated?.hasItems === true
    : page.stated?.items !== undefined;
  const set = new PageSet(page, {
    route: paged.route,
    all,
    hasStatedItems,
    curation: paged.curation,
  });
  let room = limits.maxBytes - unredacted(first).body.length;
  let takenOut = first.redacted?.values ?? '';
  const walk: Walk = {
    stated,
    pointer: {
      isDeclared: paging?.hasPointer ?? false,
      configured:
        paging?.isConfigured && stated?.hasNext ? { isPresent: stated.isNextIn(page) } : undefined,
    },
    pinned: paged.pinned,
    progress: call.context.progress,
    requestWith: paged.requestWith,
    async send(one) {
      const response = await paged.send(one, room);
      room -= unredacted(response).body.length;
      takenOut += response.redacted?.values ?? '';
      return response;
    },
    read: async (response, sent) =>
      readPage(await paged.asJson(response), sent, reading).catch((error: unknown) => {
        if (error instanceof CallError) throw error;
        throw new CallError('error', `It cannot be read: ${messageOf(error)}.`);
      }),
  };
  const assessment =
    asked > 1 ? await walkPages(set, Math.min(asked, limits.pages), walk) : assess(set, walk);
  if (!paging && !isAsked && isNoPage(set, assessment.strategies.length > 0)) return asItIs;
  const lacking = paging?.isConfigured && set.pages.length === 1 && stated?.lackIn(page);
  if (lacking) [assessment.reason, assessment.verdict.isSuspect] = [lacking, true];

  const isOutline = !reading.withItems && contentOf(readable).text.length > LONGEST_INLINE_TEXT;
  if (takenOut) hideCursors(set, assessment, takenOut, call.secrets);
  const report = reportOn(set, assessment, {
    isAsked,
    advice: adviceOn(asked, paged),
    hasItems: !isOutline && (isAsked || readable === first),
  });
  const list = paged.redaction ? redactedReport(report, paged.redaction.rule) : report;
  if (set.duplicates > 0)
    notes.push(
      `${plural(set.duplicates, 'item')} came twice, and stand once. The list may have changed meanwhile.`,
    );
  if (set.pages.length === 1) return { response: first, notes, list };
  const { text: merged, leftOut } = mergePages(set);
  // Other callers get a turn between the merging of a large text and its presentation.
  await setImmediate();
  if (leftOut.length > 0) notes.push(`Of the first page only: ${leftOut.join(', ')}.`);
  // These headers describe a single page.
  const {
    etag: _etag,
    'content-range': _range,
    'last-modified': _modified,
    link: _link,
    ...headers
  } = set.last.headers;
  const response = withJson({ ...first, headers }, merged);
  return { response: (await paged.redaction?.apply(response)) ?? response, notes, list };
}

function mayHavePages(text: string, { headers }: HttpResponse): boolean {
  if (!text.includes('[') && !text.startsWith('<')) return false;
  return HINT_IN_BODY.test(text) || Object.keys(headers).some((name) => HINT_IN_HEADER.test(name));
}

/** Where the document is silent on pages, an answer with an id, or that of a write, is a page only by a strategy or a flag. */
function isNoPage({ first, items, last, facts }: PageSet, hasStrategies: boolean): boolean {
  if (last.signs.hasMore !== undefined || (hasStrategies && items.length > 0)) return false;
  const mayBeRecord = first.request.isWrite
    ? !facts.all.some(isPosition)
    : isObject(first.json) && 'id' in first.json;
  return items.length === 0 || mayBeRecord;
}

function adviceOn(asked: number, { offersPages, limits }: PagedCall): string | undefined {
  if (!offersPages) return undefined;
  if (asked > limits.pages) return `A call gets ${limits.pages} at most (limits.pages).`;
  return asked > 1 ? `Raise ${PAGES}.` : `Pass ${PAGES} to get several at once.`;
}
