import { decodeText } from '../base/decode.js';
import { charsetOf } from '../base/media-type.js';
import type { HttpRequest, LoginRedirect } from '../request/http-request.js';
import type { Content } from './content.js';
import type { ResponseHeaders } from './headers.js';

/**
 * What became of a request. `accepted` work is not known to have ended. A `refused` request has changed nothing,
 * a `failed` one may have got part of the way, and an `unknown` one may have been done in full.
 */
export type Outcome = 'done' | 'accepted' | 'refused' | 'failed' | 'unknown';

export interface HttpResponse {
  status: number;
  headers: ResponseHeaders;
  /** Each Set-Cookie header, which cannot be joined as the others are. */
  cookies?: string[];
  /** Decompressed. */
  body: Buffer;
  /** Read it through `contentOf`. */
  content?: Content;
  /** The request that was answered: after a redirect, the last one. */
  request: HttpRequest;
  /** It comes from another origin than the request was made for. */
  isForeign?: boolean;
  /** A 302 or 303 has led to it, so it is another resource than the one that was asked for. */
  isReferred?: boolean;
  /** It is a login page, or a redirect to one, and no answer to the request. */
  login?: LoginRedirect;
  /** For a 303 after a write: why what it points at could not be had. */
  unfollowed?: string;
  /** The body went to this file, and not into memory. */
  saved?: SavedFile;
  /** Set on the last answer about a job that was waited for: what has become of the job. */
  job?: Outcome;
  /** The config's `errorWhen` is true of it. */
  reportsFailure?: boolean;
  /** Set under `redact`. Both are for deciding what to do next, and are never shown. */
  redacted?: { original: HttpResponse; values: string };
}

/** The answer before `redact`, for finding a cursor, a job's address or an outcome. Nothing of it may be shown. */
export function unredacted(response: HttpResponse): HttpResponse {
  return response.redacted?.original ?? response;
}

export interface SavedFile {
  path: string;
  size: number;
  /** Both are set where the file is kept for an HTTP caller. */
  link?: FileLink;
  name?: string;
}

export interface FileLink {
  url: string;
  /** The id by which its owner gives it to a tool. */
  file: string;
  expires: string;
}

/** Takes a body, decompressed, as it comes. */
export type BodyReceiver = (
  body: AsyncIterable<Buffer>,
) => Promise<Pick<HttpResponse, 'body' | 'saved'>>;

/** Sees each answer of an exchange while it arrives. */
export interface ResponseWatcher {
  /** Gets the status and headers. Gives what takes the body's chunks, if it wants them. */
  watch(head: HttpResponse): ((chunk: Buffer) => void) | undefined;
  /** What has come of it is worth keeping, so a failure is not to be retried. */
  readonly isStream: boolean;
  /** The whole events that came before a failure, if the answer was a stream. */
  salvage?(error: unknown): Promise<{ response: HttpResponse } | undefined>;
}

/** The body as text, whatever its type claims: for providers' answers and for messages. */
export function bodyText({ body, headers }: HttpResponse): string {
  return decodeText(body, charsetOf(headers['content-type'] ?? ''));
}
