// An HTTP response as a tool's result.

import { own } from '../base/json/json.js';
import { essenceOf } from '../base/media-type.js';
import { formatBytes } from '../base/wording.js';
import { isSafeMethod } from '../openapi/operation.js';
import type { Call } from '../registry/call.js';
import { type ListReport, RESPONSE_HEAD, type ResponseHead } from '../registry/call.js';
import { type CallToolResult, errorResult, textResult } from '../registry/primitives.js';
import { contentOf } from '../upstream/content.js';
import { MAY_HAVE_HAPPENED } from '../upstream/faults.js';
import { nextInLinkHeader } from '../upstream/headers.js';
import { type HttpResponse, JOB_HEADERS, type SavedFile } from '../upstream/http-response.js';
import { type Downloads, LARGEST_BINARY } from './downloads.js';
import { mayBeJson } from './fit-text.js';

const LARGEST_INLINE_FILE = 32 * 1024;
const LONGEST_ERROR_PAGE = 2000;
// A model API refuses the whole request over an image of any other type.
const IMAGE_TYPE = /^image\/(png|jpeg|gif|webp)$/;
const ALWAYS_SHOWN = ['ETag', 'Last-Modified', 'Content-Range'];
const TOTAL =
  /(^|-)(total|(result|record|item|page)s?-?count|totalpages|totalcount)(-|$)|^x-pagination$/;
/** These have a note of their own, or would hand the model a session. */
const NEVER_SHOWN = /^((operation-)?location|azure-asyncoperation|retry-after|set-cookie2?)$/;
const LONGEST_HEADER = 4000;

/** The body is passed on as it came. What else there is to say goes to the call's notes. */
export async function resultOf(
  response: HttpResponse,
  call: Call,
  shownHeaders: readonly string[] = [],
  downloads?: Downloads,
): Promise<CallToolResult> {
  call.status ??= response.status;
  // A handler gets the result as a value, and knows what it has asked for.
  if (response.status === 202 && !response.job && (call.depth === 0 || call.head))
    call.notes.push('HTTP 202: the request is accepted, but the work is not done yet.');
  if (!call.head) {
    call.notes.push(
      ...notesOn(response, pointerLines(response)),
      ...headerLines(response, shownHeaders),
    );
    return bodyResult(response, call, downloads);
  }
  call.notes.push(...notesOn(response));
  const shown = Object.entries(response.headers).filter(([name]) => !/^set-cookie/.test(name));
  const head: ResponseHead = {
    status: response.status,
    isEmpty: response.body.length === 0,
    type: response.headers['content-type'] ?? '',
    list: call.list && listFacts(call.list),
    ...(call.head === 'headers' && { headers: Object.fromEntries(shown) }),
  };
  return { ...(await bodyResult(response, call, downloads)), _meta: { [RESPONSE_HEAD]: head } };
}

/** Whether the result goes to a model whose host can read this machine's files. */
export function savesFiles({ depth, context }: Call): boolean {
  return depth === 0 && context.isLocal === true;
}

function listFacts({ note, isWhole, keys }: ListReport): ResponseHead['list'] {
  return { note, isWhole, ...keys() };
}

async function bodyResult(
  response: HttpResponse,
  call: Call,
  downloads: Downloads | undefined,
): Promise<CallToolResult> {
  const { body, headers, request, saved } = response;
  const contentType = headers['content-type'] ?? '';
  const mimeType = essenceOf(contentType) || 'application/octet-stream';
  const fileResult = ({ path, size }: SavedFile) => {
    call.selections = [];
    return textResult(JSON.stringify({ path, mimeType, size }));
  };
  if (saved) return fileResult(saved);
  const isForModel = call.depth === 0;
  const text = isText(response, isForModel) ? contentOf(response).text : undefined;

  if (hasFailed(response)) {
    if (mimeType === 'text/html') call.resultChars = LONGEST_ERROR_PAGE;
    return errorResult(text ? `${statusOf(response)}\n${text}` : statusOf(response));
  }
  if (body.length === 0 || (isForModel && text?.trim() === '')) {
    call.selections = [];
    return textResult(statusOf(response));
  }
  const files = savesFiles(call) ? downloads : undefined;
  if (text !== undefined) {
    call.saveWhole =
      files &&
      (async (whole) => {
        const type =
          call.selections.length > 0 && mayBeJson(whole) ? 'application/json' : undefined;
        return (await files.save(response, Buffer.from(whole), type)).path;
      });
    return textResult(text);
  }

  const kind = IMAGE_TYPE.test(mimeType)
    ? 'image'
    : mimeType.startsWith('audio/')
      ? 'audio'
      : undefined;
  const largest = files && !kind ? LARGEST_INLINE_FILE : LARGEST_BINARY;
  if (downloads && body.length > largest) return fileResult(await downloads.save(response, body));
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

/** A model can do nothing with base64, so for it a type that says nothing gives way to the bytes. Code may want them. */
function isText(response: HttpResponse, isForModel: boolean): boolean {
  const { kind, isDownload } = contentOf(response);
  return kind !== 'bytes' && (isForModel || !isDownload);
}

function headerLines({ headers, request }: HttpResponse, wanted: readonly string[]): string[] {
  const ofHead = request.method === 'HEAD' ? ['Content-Type', 'Content-Length'] : [];
  const totals = Object.keys(headers).filter((name) => TOTAL.test(name));
  const lines = new Map<string, string>();
  const named = wanted.flatMap((name) =>
    /.\*$/.test(name)
      ? Object.keys(headers).filter((one) => one.startsWith(name.slice(0, -1).toLowerCase()))
      : name,
  );
  for (const name of [...ofHead, ...ALWAYS_SHOWN, ...named, ...totals]) {
    const key = name.toLowerCase();
    const value = own(headers, key);
    // These two were about the bytes before they were unpacked.
    const isStale =
      /^content-(encoding|length)$/.test(key) &&
      headers['content-encoding'] &&
      request.method !== 'HEAD';
    if (!value || isStale || lines.has(key) || NEVER_SHOWN.test(key)) continue;
    lines.set(key, `${name}: ${value.length > LONGEST_HEADER ? '(too long to show)' : value}`);
  }
  return [...lines.values()];
}

/** After a write, 302 and 303 mean that it is done. Any other redirect that is left means not. */
function hasFailed({ status, request, job }: HttpResponse): boolean {
  if (job === 'failed' || status >= 400 || [301, 307, 308].includes(status)) return true;
  return [302, 303].includes(status) && isSafeMethod(request.method);
}

function statusOf({ status }: HttpResponse): string {
  // An import would load Node's HTTP stack at each start.
  const { STATUS_CODES } = process.getBuiltinModule('node:http');
  return `HTTP ${status} ${STATUS_CODES[status] ?? ''}`.trim();
}

/** The headers that say where or when to go on. */
function pointerLines({ headers }: HttpResponse): string[] {
  const lines: string[] = [];
  const next = headers.link && nextInLinkHeader(headers.link);
  for (const name of ['Location', ...JOB_HEADERS]) {
    const value = headers[name.toLowerCase()];
    if (value) lines.push(`${name}: ${value}`);
  }
  if (next) lines.push(`Next page: ${next}`);
  if (headers['retry-after']) lines.push(`Retry-After: ${headers['retry-after']}`);
  return lines;
}

function notesOn(
  { status, request, unfollowed }: HttpResponse,
  pointers: readonly string[] = [],
): string[] {
  const notes: string[] = [];
  if (unfollowed)
    notes.push(`The write is done (HTTP ${status}). Its Location could not be read: ${unfollowed}`);
  notes.push(...pointers);

  // A gateway's error says nothing of what the API behind it did.
  if ([502, 504].includes(status) && request.isWrite) notes.push(MAY_HAVE_HAPPENED);
  return notes;
}
