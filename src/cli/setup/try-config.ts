// The base URL and the test of a new config, tried on the origin that the user has named.

import type { Api } from '../../api-tools/api.js';
import type { OperationTool } from '../../api-tools/operation-tool.js';
import { readSecuritySchemes } from '../../openapi/security-schemes.js';
import { chooseServer } from '../../openapi/servers.js';
import type { Flags } from '../flags.js';
import { findBaseUrl } from './find-base-url.js';
import type { FoundDocument } from './find-document.js';
import { type Read, testableReads } from './first-test.js';
import { isSecretHeader, splitSecretQuery } from './given-secrets.js';
import { Probe } from './probe.js';
import { provenTest, untriedTest } from './prove-test.js';

export interface Aim {
  /** Absent where the document's own servers stand. */
  baseUrl?: string;
  /** The document's origin, where `init` has put the user's own in its place. */
  replacedOrigin?: string;
  test?: Read;
  /** What was found, and what could not be. */
  notes: string[];
}

/** `source` is absent for a document in a file. */
export async function aimAt(
  api: Api,
  tools: readonly OperationTool[],
  source: FoundDocument | undefined,
  flags: Pick<Flags, 'baseUrl' | 'header'>,
): Promise<Aim> {
  const reads = testableReads(tools);
  const home = flags.baseUrl
    ? new URL(flags.baseUrl).origin
    : source && homeOf(source.url, api.document.url);
  const probe = home ? new Probe(api, home) : undefined;
  const hasSecret =
    (flags.header ?? []).some(isSecretHeader) ||
    splitSecretQuery(flags.baseUrl ?? '').secrets.length > 0;
  const servers = new Set(tools.map(({ operation }) => api.baseUrlOf(operation)?.href));
  const operation = tools[0]?.operation;
  const named = operation && api.baseUrlOf(operation);

  let found: { url?: URL; note?: string } = {};
  if (flags.baseUrl) found = withBasePath(new URL(flags.baseUrl), api);
  else if (source && probe && operation && servers.size === 1) {
    const question = { named, servers: operation.servers, reads, probe, hasSecret };
    found = await findBaseUrl({ ...question, documentUrl: source.url, address: source.address });
  }

  const base = found.url ?? (reads[0] && api.baseUrlOf(reads[0].tool.operation));
  const atBase = reads.filter(
    ({ tool }) => found.url ?? api.baseUrlOf(tool.operation)?.href === base?.href,
  );
  const credentials = {
    isGiven: hasSecret,
    isDeclared: readSecuritySchemes(api.document).size > 0,
  };
  const { test, note } =
    base && base.origin === probe?.origin
      ? await provenTest(atBase, base, probe, credentials)
      : untriedTest(reads, credentials);
  const isReplaced = !flags.baseUrl && found.url && found.url.origin !== named?.origin;
  return {
    baseUrl: found.url?.href.replace(/^([^?]*)\/$/, '$1') ?? flags.baseUrl,
    replacedOrigin: isReplaced ? named?.origin : undefined,
    test,
    notes: [...(found.note ? [found.note] : []), note],
  };
}

/** The origin that the user named, or the same over TLS. Any other end of a redirect is not theirs. */
function homeOf(source: URL, end: URL): string {
  return end.origin === source.origin.replace(/^http:/, 'https:') ? end.origin : source.origin;
}

/** `baseUrl` replaces the document's path too, which whoever gives a bare origin does not mean. */
function withBasePath(given: URL, { operations: [first], document }: Api) {
  const from = document.url.protocol === 'file:' ? given : document.url;
  const path = first && chooseServer(first.servers, {}, from)?.pathname;
  if (!path || path === '/' || given.pathname !== '/') return { url: given };
  const url = Object.assign(new URL(given), { pathname: path.replace(/\/$/, '') });
  const note = `The document puts its operations under ${path}, so baseUrl is ${url.origin}${url.pathname}.`;
  return { url, note };
}
