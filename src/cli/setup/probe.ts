// The requests with which `init` tries what it is about to write.

import type { Api } from '../../api-tools/api.js';
import { requestOf } from '../../api-tools/call/operation-request.js';
import { OperationTool } from '../../api-tools/operation-tool.js';
import { CallError } from '../../base/errors.js';
import { isJsonType, isStreamType } from '../../base/media-type.js';
import { cached } from '../../base/once.js';
import { getRequest, type HttpRequest } from '../../request/http-request.js';
import { contentOf } from '../../upstream/content.js';
import { isTurnedDown } from '../../upstream/faults.js';
import type { HttpResponse } from '../../upstream/http-response.js';
import type { Read } from './first-test.js';
import { isSecretHeader, splitSecretQuery } from './given-secrets.js';

const LIMITS = { timeoutMs: 3000, retries: 0, maxBytes: 4 * 2 ** 20 };
const NO_SUCH_PATH = 'openapi-mcp/no-such-path';

export interface Finding {
  /** `missing` is also a web page in place of data. `none` is no whole answer, as from an endless feed. */
  kind: 'answered' | 'refused' | 'missing' | 'redirected' | 'failed' | 'none';
  status?: number;
  isJson?: boolean;
}

/** Sends GETs to one origin, which the user has named, and follows no redirect. Nothing is asked twice. */
export class Probe {
  readonly #outcomes = new Map<string, Promise<Finding>>();

  constructor(
    private readonly api: Api,
    readonly origin: string,
  ) {}

  /** With the command line's secrets. */
  read(read: Read, base: URL): Promise<Finding> {
    return this.#read(read, base, this.api.headers);
  }

  readAnonymously(read: Read, base: URL): Promise<Finding> {
    const open = Object.entries(this.api.headers).filter((header) => !isSecretHeader(header));
    return this.#read(read, new URL(splitSecretQuery(base.href).url), Object.fromEntries(open));
  }

  /** What the server says to a path that no API has. An answer like it shows nothing. */
  readNonsense(base: URL): Promise<Finding> {
    const url = new URL(base);
    url.pathname = base.pathname.replace(/\/?$/, `/${NO_SUCH_PATH}`);
    const request = getRequest(url, 'application/json');
    Object.assign(request.headers, this.api.headers);
    return this.#send(request);
  }

  async #read({ tool, args }: Read, base: URL, headers: Api['headers']): Promise<Finding> {
    const api = { ...this.api, headers, baseUrlOf: () => base };
    const aimed = new OperationTool(tool, api);
    try {
      return await this.#send(await requestOf(aimed, await aimed.prepare(args)));
    } catch (error) {
      if (error instanceof CallError) return { kind: 'none' };
      throw error;
    }
  }

  async #send(request: HttpRequest): Promise<Finding> {
    const { origin, pathname, search } = this.api.document.url;
    const isDocument = request.origin + request.target === origin + pathname + search;
    if (request.origin !== this.origin || isDocument) return { kind: 'none' };
    return cached(this.#outcomes, JSON.stringify([request.target, request.headers]), async () => {
      const feed = new AbortController();
      const watch = ({ headers }: HttpResponse) =>
        void (isStreamType(headers['content-type'] ?? '') && feed.abort());
      try {
        const response = await this.api.http.request(request, {
          ...LIMITS,
          signal: feed.signal,
          watcher: { watch, isStream: false },
          mayRedirectTo: () => false,
        });
        return feed.signal.aborted ? { kind: 'none' } : findingOf(response);
      } catch (error) {
        if (error instanceof CallError || feed.signal.aborted) return { kind: 'none' };
        throw error;
      }
    });
  }
}

function findingOf(response: HttpResponse): Finding {
  const { status, request } = response;
  const { kind, text } = contentOf(response);
  const isJson = kind === 'json' && /^\s*[[{]/.test(text);
  const accept = request.headers.accept ?? '';
  const type = response.headers['content-type'] ?? '';
  const isPage =
    !isJson &&
    /^\s*</.test(text) &&
    (isJsonType(accept) || /html/.test(type) !== /html/.test(accept));
  const facts = { status, isJson };
  if (isTurnedDown(response)) return { kind: 'refused', ...facts };
  if (status === 404 || (status < 300 && isPage)) return { kind: 'missing', ...facts };
  return { kind: status < 300 ? 'answered' : status < 400 ? 'redirected' : 'failed', ...facts };
}
