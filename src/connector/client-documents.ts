// Client ID metadata documents: a host's id is the https URL of a document that describes it.

import type { IncomingHttpHeaders } from 'node:http';
import { LRUCache } from 'lru-cache';
import { asArray, asObject, tryParse } from '../base/json/json.js';
import { cached } from '../base/once.js';
import { SignInFault } from './faults.js';
import { type FetchedDocument, fetchDocument, LARGEST_DOCUMENT } from './fetch-document.js';

export interface ClientDocument {
  name: string;
  redirects: string[];
}

const DAY_MS = 86_400_000;
const USUAL_FRESH_MS = 300_000;
const LAST_GOOD_MS = 7 * DAY_MS;
const MOST_DOCUMENTS = 500;
const LONGEST_URL = 2000;

export class ClientDocuments {
  readonly #copies = new LRUCache<
    string,
    { document: ClientDocument; at: number; freshMs: number }
  >({ max: MOST_DOCUMENTS });
  readonly #fetching = new Map<string, Promise<ClientDocument>>();
  /** Absent where any public origin is asked. */
  readonly #origins: string[] | undefined;

  constructor(setting: true | string[]) {
    if (setting !== true) this.#origins = setting.map((origin) => new URL(origin).origin);
  }

  /** Says why a client id names no document that this server would ask for. Sends nothing. */
  problemWith(id: string): string | undefined {
    if (!isDocumentUrl(id))
      return 'its address must be https, with a path, and with no fragment, user or dot segment';
    const { origin } = new URL(id);
    return !this.#origins || this.#origins.includes(origin)
      ? undefined
      : `${origin} is not among the origins that this server takes apps from`;
  }

  async get(id: string): Promise<ClientDocument> {
    const problem = this.problemWith(id);
    if (problem) throw unusable(problem);
    const copy = this.#copies.get(id);
    if (copy && Date.now() < copy.at + copy.freshMs) return copy.document;
    return cached(this.#fetching, id, () =>
      this.#fetch(id).finally(() => this.#fetching.delete(id)),
    );
  }

  async #fetch(id: string): Promise<ClientDocument> {
    const url = new URL(id);
    const answer = await fetchDocument(url, this.#origins !== undefined).catch(
      (error: Error) => error,
    );
    if (answer instanceof Error || isOutage(answer.status)) {
      const copy = this.#copies.get(id);
      if (copy && Date.now() < copy.at + LAST_GOOD_MS) return copy.document;
      // One message for every cause, or the page would tell a stranger which names are private.
      const message = `The app's description cannot be fetched from ${url.host}. Try again later.`;
      const cause =
        answer instanceof Error ? answer : new Error(`${id} answers HTTP ${answer.status}.`);
      throw Object.assign(new SignInFault('temporarily_unavailable', message, 503), { cause });
    }
    // A document that its owner has withdrawn must not come back in a later outage.
    this.#copies.delete(id);
    const document = documentIn(answer, id);
    this.#copies.set(id, { document, at: Date.now(), freshMs: freshMsOf(answer.headers) });
    return document;
  }
}

/** A 403 is how a site's firewall turns away a server. */
const isOutage = (status: number) => status >= 500 || [403, 408, 429].includes(status);

const unusable = (problem: string) =>
  new SignInFault('invalid_client', `The app's description cannot be used: ${problem}.`);

/** Judged on the text, since the URL parser drops dot segments and an empty user. */
function isDocumentUrl(id: string): boolean {
  const path = /^https:\/\/[^/?@]+(\/[^?]+)/.exec(id)?.[1];
  if (!path || id.length > LONGEST_URL || /[^!-~]|[#\\]/.test(id)) return false;
  return URL.canParse(id) && !/\/(\.|%2e){1,2}(\/|$)/i.test(path);
}

function documentIn({ status, text }: FetchedDocument, id: string): ClientDocument {
  if (status !== 200) throw unusable(`its address answers HTTP ${status}`);
  if (text === undefined) throw unusable(`it is larger than ${LARGEST_DOCUMENT / 1024} KB`);
  const fields = asObject(tryParse(text));
  const { client_name: name, token_endpoint_auth_method: method } = fields;
  const redirects = asArray(fields.redirect_uris);
  if (fields.client_id !== id) throw unusable('it must be JSON whose client_id is its own address');
  if (typeof name !== 'string' || !name.trim()) throw unusable('it has no client_name');
  if (redirects.length === 0 || !redirects.every((one) => typeof one === 'string'))
    throw unusable('it has no list of redirect_uris');
  if ('client_secret' in fields || 'client_secret_expires_at' in fields)
    throw unusable('it has a client_secret');
  if (
    ![method ?? 'none', ...asArray(fields.token_endpoint_auth_methods_supported)].includes('none')
  )
    throw unusable('it must allow the token_endpoint_auth_method "none"');
  return { name, redirects };
}

/** By RFC 9111, and at most a day. */
function freshMsOf({
  'cache-control': control = '',
  expires,
  date,
  age,
}: IncomingHttpHeaders): number {
  if (/\bno-(store|cache)\b/i.test(control)) return 0;
  const seconds = /\bmax-age="?(\d+)/i.exec(control)?.[1];
  const byDate = expires && (Date.parse(expires) - (Date.parse(date ?? '') || Date.now()) || 0);
  const lifetime = seconds ? Number(seconds) * 1000 : byDate;
  if (typeof lifetime !== 'number') return USUAL_FRESH_MS;
  return Math.min(lifetime - (Number(age) || 0) * 1000, DAY_MS);
}
