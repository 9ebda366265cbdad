// From what a newcomer has at hand, the API's address or its docs page, to the document itself.

import { decodePercent } from '../../base/decode.js';
import { CallError, SetupError } from '../../base/errors.js';
import { type Download, placeOf } from '../../base/files.js';
import { asObject, tryParse } from '../../base/json/json.js';
import { charsetOf } from '../../base/media-type.js';
import { plural } from '../../base/wording.js';
import { DEFAULTS } from '../../config/defaults.js';
import { DOCUMENT_LIMITS } from '../../openapi/limits.js';
import { documentInPage } from '../../openapi/source.js';
import { basicToken, getRequest } from '../../request/http-request.js';
import { isTurnedDown } from '../../upstream/faults.js';
import type { HttpClient } from '../../upstream/http-client.js';
import { bodyText, type HttpResponse } from '../../upstream/http-response.js';
import { documentLinks } from './document-links.js';
import { namesFile, usualPlaces } from './usual-places.js';

const MOST_TRIES = 130;
const MOST_LINKS_OF_A_PAGE = 10;

export interface FoundDocument {
  /** What to ask for at each start. */
  url: URL;
  download: Download;
  /** What the user gave, where that is neither the document nor a web page. */
  address?: URL;
}

interface Client {
  http: HttpClient;
  headers: Record<string, string>;
  onProgress?: (bytes: number) => void;
}

/** Asks only the origin that was given, which alone gets the headers. */
export async function findDocument(given: URL, client: Client): Promise<FoundDocument> {
  const queue = [given, ...usualPlaces(given)];
  const tried = new Map<string, HttpResponse | CallError>();
  const elsewhere: URL[] = [];
  let address: URL | undefined;
  for (let url = queue.shift(); url && tried.size < MOST_TRIES; url = queue.shift()) {
    const target = url.pathname + url.search;
    if (tried.has(target)) continue;
    const answer = await ask(url, client);
    tried.set(target, answer);
    if (answer instanceof CallError) {
      if (url !== given) continue;
      const advice = /certificate/i.test(answer.message) ? ' init takes a CA as --ca FILE.' : '';
      const message = `Cannot download the document. ${answer.message}${advice}`;
      throw new SetupError({ place: placeOf(given), message });
    }

    const end = new URL(answer.request.origin + answer.request.target);
    const text = answer.status < 300 ? bodyText(answer) : '';
    // Of a file that was named, the parser can tell what is wrong.
    const isNamedFile = url === given && namesFile(url) && /^\s*[^<\s]/.test(text);
    if (isNamedFile || isDocument(text) || (await documentInPage(text, end))) {
      const charset = charsetOf(answer.headers['content-type'] ?? '');
      return { url, download: { bytes: answer.body, charset, url: end }, address };
    }
    if (url === given && !/^\s*</.test(text)) address = given;
    const links = documentLinks(text, answer.headers.link ?? '', end)
      .filter((link) => link.isStated || link.url.origin === end.origin || namesFile(link.url))
      .map((link) => link.url)
      .filter(({ protocol }) => /^https?:$/.test(protocol))
      .slice(0, MOST_LINKS_OF_A_PAGE);
    elsewhere.push(...links.filter(({ origin }) => origin !== given.origin));
    // Behind a proxy or a mapped port, a server's links to itself have another host.
    queue.unshift(...links.map((link) => onOriginOf(given, link)));
  }
  throw new SetupError({ place: placeOf(given), message: whatWasTried(tried, elsewhere[0]) });
}

function onOriginOf(given: URL, { pathname, search }: URL): URL {
  return Object.assign(new URL(given), { pathname, search, hash: '' });
}

async function ask(url: URL, { http, headers, onProgress }: Client) {
  const request = getRequest(url, 'application/json, application/yaml, */*');
  Object.assign(request.headers, headers);
  if (url.username) {
    request.headers.authorization = `Basic ${basicToken(decodePercent(url.username), decodePercent(url.password))}`;
  }
  const limits = { timeoutMs: DEFAULTS.timeoutMs, retries: 0, maxBytes: DOCUMENT_LIMITS.bytes };
  return http.request(request, { ...limits, onProgress }).catch((error: unknown) => {
    if (error instanceof CallError) return error;
    throw error;
  });
}

function isDocument(text: string): boolean {
  const json = tryParse(text);
  const { openapi, swagger } = asObject(json);
  const isGzip = text.startsWith('\x1f');
  // YAML, or JSON with a fault that the parser may forgive.
  const key = /^\s*\{/.test(text)
    ? /"(openapi|swagger)"\s*:\s*"[23]/
    : /^["']?(openapi|swagger)["']?: *["']?[23]/m;
  return json === undefined ? isGzip || key.test(text) : /^v?[23]/.test(`${openapi ?? swagger}`);
}

function whatWasTried(tried: Map<string, HttpResponse | CallError>, elsewhere?: URL): string {
  const paths = new Map<string, Set<string>>();
  for (const [target, answer] of tried) {
    const outcome = outcomeOf(answer);
    // A query may hold a credential.
    paths.set(outcome, (paths.get(outcome) ?? new Set<string>()).add(target.replace(/\?.*/s, '')));
  }
  const isGuarded = [...tried.values()].some(
    (answer) => !(answer instanceof CallError) && isTurnedDown(answer),
  );
  return [
    `Found no OpenAPI document on this origin, in ${plural(tried.size, 'place')}:`,
    ...Array.from(paths, ([outcome, list]) => `  ${outcome}: ${[...list].join(' ')}`),
    ...(elsewhere
      ? [`A page names ${placeOf(elsewhere)}. If that is the one, give it to init.`]
      : []),
    ...(isGuarded ? ['If it is behind a login, pass a --header that the server accepts.'] : []),
    "Give init the document's own URL or its docs page. If the server has none, give a file, and --base-url.",
  ].join('\n');
}

function outcomeOf(answer: HttpResponse | CallError): string {
  if (answer instanceof CallError) return 'no answer';
  return answer.status < 300 ? 'something else' : `HTTP ${answer.status}`;
}
