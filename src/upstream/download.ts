import { decodePercent } from '../base/decode.js';
import { CallError, SetupError } from '../base/errors.js';
import { type Downloader, placeOf } from '../base/files.js';
import { charsetOf } from '../base/media-type.js';
import type { Secrets } from '../base/secrets/secrets.js';
import { formatBytes } from '../base/wording.js';
import { DOCUMENT_LIMITS } from '../openapi/limits.js';
import { basicToken, getRequest, type HttpRequest } from '../request/http-request.js';
import { isTurnedDown, TooLargeError } from './faults.js';
import type { HttpClient, Send } from './http-client.js';
import type { HttpResponse } from './http-response.js';

export interface DownloadOptions {
  timeoutMs: number;
  retries: number;
  /** For a recording: what it must hide, and whose document this is. */
  secrets?: Secrets;
  api?: string;
  /** What goes to this origin, and to no other. */
  trusted?: {
    origin: string;
    headers: Record<string, string>;
    withQuery?(request: HttpRequest): HttpRequest;
    /** Tries again, with credentials, what was turned down without. */
    signIn?(refused: HttpResponse, send: Send): Promise<HttpResponse>;
  };
  onProgress?: (bytes: number) => void;
}

/** Fetches documents with the API's own client, so that its CA and proxy apply. */
export function downloaderFor(client: HttpClient, options: DownloadOptions): Downloader {
  const { timeoutMs, retries, trusted, onProgress, secrets, api } = options;
  return async (url, { copy, ...limits }) => {
    const plain = getRequest(url, 'application/json, application/yaml, */*');
    const request = (url.origin === trusted?.origin && trusted.withQuery?.(plain)) || plain;
    const { headers } = request;
    if (url.origin === trusted?.origin) Object.assign(headers, trusted.headers);
    if (copy?.etag) headers['if-none-match'] = copy.etag;
    if (url.username) {
      headers.authorization = `Basic ${basicToken(decodePercent(url.username), decodePercent(url.password))}`;
    }
    const fail = (message: string) => new SetupError({ place: placeOf(url), message });

    const response = await client
      .exchange(
        { ...limits, timeoutMs, retries, onProgress, secrets, purpose: { kind: 'document', api } },
        async (send) => {
          const first = await send(request);
          const needsLogin = isTurnedDown(first) && first.request.origin === trusted?.origin;
          return (needsLogin && trusted.signIn?.(first, send)) || first;
        },
      )
      .catch((error: unknown) => {
        if (error instanceof TooLargeError) {
          throw fail(
            `The document is larger than ${formatBytes(DOCUMENT_LIMITS.bytes)}, which is the limit.`,
          );
        }
        throw error instanceof CallError
          ? fail(`Cannot download the document. ${error.message}`)
          : error;
      });
    const { origin, target } = response.request;
    const end = new URL(origin + (target === request.target ? plain.target : target));
    if (response.status === 304 && copy) return { ...copy, url: end };
    if (response.status >= 300) {
      throw fail(
        `Cannot download the document: HTTP ${response.status}. ${adviceFor(response.status)}`,
      );
    }
    const charset = charsetOf(response.headers['content-type'] ?? '');
    return { bytes: response.body, charset, etag: response.headers.etag, url: end };
  };
}

function adviceFor(status: number): string {
  if (status < 400) return 'It redirects to a place that is not allowed.';
  if (status !== 401 && status !== 403) return 'Check the URL.';
  return 'Save it to a file, or set "baseUrl" on the same origin so that "headers" and "credentials" go with the download.';
}
