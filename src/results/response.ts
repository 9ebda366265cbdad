// An HTTP response as a tool's result.

import { decodePercent } from '../base/decode.js';
import { compactJson } from '../base/json/exact-json.js';
import { isJsonType } from '../base/media-type.js';
import { formatBytes } from '../base/wording.js';
import type { Call, JobTrace, Presentation } from '../registry/call.js';
import { RESPONSE_HEAD, type ResponseHead } from '../registry/call.js';
import { type CallToolResult, errorResult, textResult } from '../registry/primitives.js';
import { contentOf } from '../upstream/content.js';
import { MAY_HAVE_HAPPENED } from '../upstream/faults.js';
import type { HttpResponse, Outcome, SavedFile } from '../upstream/http-response.js';
import { jobIdsIn, jobStateOf, operationNameIn, statusAddressIn } from '../upstream/jobs.js';
import { errorAtEndOf, isSuccess, outcomeOf } from '../upstream/outcome.js';
import {
  type Downloads,
  describeFile,
  LARGEST_BINARY,
  LARGEST_INLINE_FILE,
  mimeTypeOf,
} from './downloads.js';
import { mayBeJson } from './fit-text.js';
import { headerLines, pointerLines } from './header-notes.js';
import type { Reply } from './reply.js';

const LONGEST_ERROR_PAGE = 2000;
// A model API refuses the whole request over an image of any other type.
const IMAGE_TYPE = /^image\/(png|jpeg|gif|webp)$/;

const NOT_DONE_YET = 'the request is accepted, but the work is not done yet.';

/** This is the one place that tells the call what an answer means. */
export async function resultOf(
  reply: Reply,
  call: Call,
  shownHeaders: readonly string[] = [],
  downloads?: Downloads,
): Promise<CallToolResult> {
  const { response, list } = reply;
  const outcome = outcomeOf(response);
  call.outcome = outcome;
  call.presentation = presentationOf(reply, downloads);
  call.notes.push(...reply.notes, ...notesOn(response, outcome));
  const pending =
    outcome === 'accepted' && !response.job
      ? `HTTP ${response.status}: ${NOT_DONE_YET}`
      : undefined;
  if (!call.head) {
    // A handler gets the result as a value, and knows what it has asked for.
    if (pending && call.depth === 0) call.notes.push(pending);
    call.notes.push(...pointerLines(response), ...headerLines(response, shownHeaders));
    return bodyResult(reply, outcome, call, downloads);
  }
  const shown = Object.entries(response.headers).filter(([name]) => !/^set-cookie/.test(name));
  const head: ResponseHead = {
    status: response.status,
    kind: contentOf(response).kind,
    type: response.headers['content-type'] ?? '',
    list: list && { note: list.note, isWhole: list.isWhole, ...list.keys() },
    job: isSuccess(outcome) ? jobTraceOf(response, pending) : undefined,
    ...(call.head === 'headers' && { headers: Object.fromEntries(shown) }),
  };
  return {
    ...(await bodyResult(reply, outcome, call, downloads)),
    _meta: { [RESPONSE_HEAD]: head },
  };
}

function presentationOf(
  { response, list, selections }: Reply,
  downloads: Downloads | undefined,
): Presentation {
  const isErrorPage =
    response.status >= 300 && /^text\/html/i.test(response.headers['content-type'] ?? '');
  const presentation: Presentation = {
    list,
    selections,
    resultChars: isErrorPage ? LONGEST_ERROR_PAGE : undefined,
  };
  if (downloads?.reachesModel) {
    presentation.saveWhole = async (whole) => {
      const type = selections && mayBeJson(whole) ? 'application/json' : undefined;
      const file = await downloads.save(response, Buffer.from(whole), type);
      return file.link ? describeFile(file, type ?? mimeTypeOf(response)) : file.path;
    };
  }
  return presentation;
}

/** What an answer says that its status does not. */
function notesOn(response: HttpResponse, outcome: Outcome): string[] {
  const { status, request, unfollowed, job } = response;
  if (unfollowed)
    return [`The write is done (HTTP ${status}). Its Location could not be read: ${unfollowed}`];
  if (job) return [];
  const isRedirect = status > 300 && status < 400;
  if (outcome === 'unknown')
    return [
      `${isRedirect ? 'A redirect does not show that the write was done. ' : ''}${MAY_HAVE_HAPPENED}`,
    ];
  if (outcome === 'refused' && isRedirect && request.isWrite)
    return [
      `The write was redirected, and not done. If the API has moved, correct its address in the server's config.`,
    ];
  if (outcome !== 'failed' || status >= 300) return [];
  const error = errorAtEndOf(response);
  // Whole or not at all: a cut could leave half a secret, which would not be recognised.
  if (error)
    return [
      `The stream ends with an error${error.length > LONGEST_ERROR_PAGE ? '.' : `: ${error}`}`,
    ];
  return ['The answer reports that the work has failed.'];
}

/** An answer that accepts work names its job. A read may be a poll of one, by its path or by an id in its address. */
function jobTraceOf(response: HttpResponse, note: string | undefined): JobTrace | undefined {
  const { target, isWrite } = response.request;
  const path = target.replace(/\?.*/s, '');
  if (note) {
    const ids = [
      statusAddressIn(response)?.pathname,
      operationNameIn(response)?.split('/').at(-1),
      !isWrite && path,
    ];
    return {
      phase: 'running',
      note,
      ids: [
        ...ids.filter((id) => typeof id === 'string'),
        ...jobIdsIn(response).map(({ id }) => id),
      ],
    };
  }
  if (isWrite) return undefined;
  const state = jobStateOf(response);
  return {
    phase: state?.phase ?? 'done',
    ids: [path, ...(state ? target.split(/[/?&=]/).map(decodePercent) : [])],
  };
}

async function bodyResult(
  { response, selections }: Reply,
  outcome: Outcome,
  call: Call,
  downloads: Downloads | undefined,
): Promise<CallToolResult> {
  const { body, request, saved } = response;
  const mimeType = mimeTypeOf(response);
  const fileResult = (file: SavedFile) => {
    const { link, name = '', size } = file;
    const result = textResult(describeFile(file, mimeType));
    if (link) result.content.push({ type: 'resource_link', uri: link.url, name, mimeType, size });
    return result;
  };
  if (saved) return fileResult(saved);
  const isForModel = call.depth === 0;
  const content = contentOf(response);
  const text = isForModel ? textForModel(response) : content.text;
  if (!isSuccess(outcome))
    return errorResult(text ? `${statusOf(response)}\n${text}` : statusOf(response));
  if (content.kind === 'empty' || (isForModel && content.kind !== 'bytes' && !/\S/.test(text))) {
    call.presentation = undefined;
    return textResult(statusOf(response));
  }
  // A model can do nothing with base64, so it gets a download as text where that is one. Code may want the bytes.
  if (content.kind !== 'bytes' && (isForModel || !content.isDownload || selections))
    return textResult(text);
  const files = downloads?.reachesModel;
  const kind = IMAGE_TYPE.test(mimeType)
    ? 'image'
    : mimeType.startsWith('audio/')
      ? 'audio'
      : undefined;
  const largest = files && !kind ? LARGEST_INLINE_FILE : LARGEST_BINARY;
  if (downloads && (body.length > largest || (files && call.context.isTextOnly)))
    return fileResult(await downloads.save(response, body));
  if (body.length > LARGEST_BINARY && isForModel) {
    const size = `${formatBytes(body.length)} of ${mimeType}`;
    return errorResult(
      `${statusOf(response)}, but the answer is ${size}, and a result holds ${formatBytes(LARGEST_BINARY)} at most. With downloadDir in the server's config, it is saved as a file.`,
    );
  }
  const data = body.toString('base64');
  if (kind) return { content: [{ type: kind, data, mimeType }] };
  const uri = request.origin + request.target.replace(/\?.*/, '');
  return { content: [{ type: 'resource', resource: { uri, mimeType, blob: data } }] };
}

/** White space in JSON only costs tokens. A file keeps its layout, since a model may edit it and write it back. */
function textForModel(response: HttpResponse): string {
  const { text, value, isDownload } = contentOf(response);
  const { 'content-type': type = '', 'content-disposition': disposition = '' } = response.headers;
  const isFile =
    isDownload ||
    /^attachment/i.test(disposition) ||
    (type.startsWith('text/') && !isJsonType(type));
  return !isFile && /\n|":\s|,\s["\d]/.test(text) && value() !== undefined
    ? compactJson(text)
    : text;
}

function statusOf({ status }: HttpResponse): string {
  // An import would load Node's HTTP stack at each start.
  const { STATUS_CODES } = process.getBuiltinModule('node:http');
  return `HTTP ${status} ${STATUS_CODES[status] ?? ''}`.trim();
}
