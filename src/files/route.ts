import type { Log } from '../base/log/log.js';
import type { Quota } from '../cluster/quota.js';
import { addressOf } from '../transport/http/address.js';
import { Refusal } from '../transport/http/refusal.js';
import type { ConnInfo, HttpOptions, Route } from '../transport/http/route.js';
import { LINK_HEADERS, plainAnswer, unknownLinkPage, uploadedPage, uploadPage } from './pages.js';
import type { FileStore } from './store.js';
import { alreadyUploaded, receiveFile, sendFile } from './transfers.js';

export interface LinkRouteParts {
  store: FileStore;
  site: string;
  transport: HttpOptions['transport'];
  guesses: Quota;
  log: Log;
}

export const linkPrefixOf = (endpoint: string) => `${endpoint.replace(/\/*([?#].*)?$/, '')}/files/`;

/** Serves the links. A link is its own proof, so nobody signs in, and no log line has a path. */
export function linkRoute({ store, site, transport, guesses, log }: LinkRouteParts): Route {
  const { path: endpoint, publicUrl, trustProxy } = transport;
  // An app may have cut off the path at which it has mounted the server.
  const prefixes = [endpoint, publicUrl ? new URL(publicUrl).pathname : endpoint, ''].map(
    linkPrefixOf,
  );

  /** Undefined for a link that is wrong or has expired. */
  async function follow(token: string, request: Request, info: ConnInfo, address: string) {
    const found = store.follow(token);
    if (!found) return undefined;
    const isDownload = found !== 'awaited' && found.isDownload;
    if (request.method === 'GET' || request.method === 'HEAD') {
      if (isDownload) return sendFile(found, request, info);
      return found === 'awaited'
        ? uploadPage(site, store.options.bytesPerCaller)
        : uploadedPage(site);
    }
    if (request.method !== 'PUT' || isDownload) {
      const allow = isDownload ? 'GET, HEAD' : 'GET, HEAD, PUT';
      throw new Refusal(405, 'invalid', `This link takes ${allow}.`, { headers: { allow } });
    }
    if (found !== 'awaited') throw alreadyUploaded();
    const stored = await receiveFile(store.placeOf(token), request, info);
    log.info({ address, size: stored.size }, 'uploaded');
    return Response.json(stored, { status: 201, headers: LINK_HEADERS });
  }

  return async (request, info) => {
    const prefix = prefixes.find((one) => info.path.startsWith(one));
    if (!prefix || info.path.replace(/\/$/, '') === endpoint.replace(/\/$/, '')) return undefined;
    const address = addressOf(request, info, trustProxy);
    try {
      const response = await follow(info.path.slice(prefix.length), request, info, address);
      if (response) return response;
      // Only misses count and are refused, since the users of one host share its addresses.
      const waitMs = await guesses(address);
      const headers = { 'retry-after': String(Math.ceil(waitMs / 1000)) };
      if (waitMs > 0) return plainAnswer(429, 'Too many wrong links. Try again later.', headers);
      log.warn(
        { address, outcome: 'unknown', status: 404, reason: 'A wrong or expired link.' },
        'refused',
      );
      return unknownLinkPage();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const { status, outcome, message: reason, details } = error;
      log[status >= 500 ? 'error' : 'warn']({ address, outcome, status, reason }, 'refused');
      return plainAnswer(status, reason, details.headers);
    }
  };
}
