// Hosts. Anyone may be one, so nothing is stored: a client's id is its registration (RFC 7591), sealed, or the URL of its document.

import { hash, randomUUID, timingSafeEqual } from 'node:crypto';
import { decodePercent } from '../base/decode.js';
import { asArray, asText, type JsonObject } from '../base/json/json.js';
import { isLoopback } from '../base/uri.js';
import { oneLine, shorten } from '../base/wording.js';
import { randomText } from '../oauth/authorization-url.js';
import { ClientDocuments } from './client-documents.js';
import { SignInFault } from './faults.js';
import { isSameRedirect, redirectProblem } from './redirects.js';
import type { Seal } from './seals.js';

interface Client {
  id: string;
  /** The client's own claim, which nothing vouches for. */
  name: string;
  redirects: string[];
  secretDigest?: string;
}

/** The client that asks for a sign-in, and where it wants the answer. */
export interface Asker {
  clientId: string;
  clientName: string;
  redirect: string;
  /** Of a client with a metadata document. Where all its redirects are on loopback, any local program can pass for it. */
  document?: { host: string; isLoopbackOnly: boolean };
}

export const AUTH_METHODS = ['none', 'client_secret_basic', 'client_secret_post'];

const LONGEST_NAME = 100;
/** The redirects are all in the client's id, which has to fit in a URL. */
const MOST_REDIRECT_CHARACTERS = 2000;

export const digestOf = (text: string) => hash('sha256', text, 'base64url');

export function isDigestOf(digest: string, text: string): boolean {
  return timingSafeEqual(
    hash('sha256', digest, 'buffer'),
    hash('sha256', digestOf(text), 'buffer'),
  );
}

export class Clients {
  readonly documents: ClientDocuments | undefined;

  constructor(
    private readonly seal: Seal<Client>,
    private readonly settings: { redirectSchemes?: string[]; clientDocuments?: boolean | string[] },
  ) {
    if (settings.clientDocuments) this.documents = new ClientDocuments(settings.clientDocuments);
  }

  async register(metadata: JsonObject): Promise<JsonObject> {
    const redirects = asArray(metadata.redirect_uris);
    if (redirects.length === 0 || JSON.stringify(redirects).length > MOST_REDIRECT_CHARACTERS) {
      const message = `redirect_uris must be a list, of at most ${MOST_REDIRECT_CHARACTERS} characters in all.`;
      throw new SignInFault('invalid_redirect_uri', message);
    }
    for (const redirect of redirects) this.#checkRedirect(redirect, 'invalid_redirect_uri');
    const method = metadata.token_endpoint_auth_method || 'client_secret_basic';
    if (!AUTH_METHODS.some((one) => one === method)) {
      const message = `token_endpoint_auth_method must be one of ${AUTH_METHODS.join(', ')}.`;
      throw new SignInFault('invalid_client_metadata', message);
    }
    const name = nameToShow(asText(metadata.client_name));
    const secret = method === 'none' ? undefined : randomText();
    return {
      client_id: await this.seal.encrypt({
        id: randomUUID(),
        name,
        redirects: redirects.map(String),
        secretDigest: secret && digestOf(secret),
      }),
      client_id_issued_at: Math.floor(Date.now() / 1000),
      ...(secret && { client_secret: secret, client_secret_expires_at: 0 }),
      client_name: name,
      redirect_uris: redirects,
      token_endpoint_auth_method: method,
      grant_types: ['authorization_code', 'refresh_token'],
      response_types: ['code'],
    };
  }

  /** Checks the client and the redirect of a request to `authorize`. No other request fetches a document. */
  async askerOf(query: URLSearchParams): Promise<Asker> {
    const id = query.get('client_id') ?? '';
    const document = URL.canParse(id) ? await this.documents?.get(id) : undefined;
    const client = document ? { id, ...document } : await this.seal.decrypt(id);
    if (!client) {
      const message =
        'This server does not know the app that sent you here. Remove the server from that app, and add it again.';
      throw new SignInFault('invalid_request', message);
    }
    const { redirects } = client;
    const redirect =
      query.get('redirect_uri') ?? (redirects.length === 1 ? redirects[0] : undefined);
    if (!redirect || !redirects.some((one) => isSameRedirect(one, redirect))) {
      const message = 'The app wants you sent back to an address that it has not registered.';
      throw new SignInFault('invalid_request', message);
    }
    // The client may have registered under other rules.
    this.#checkRedirect(redirect, 'invalid_request');
    const isLoopbackOnly = redirects.every(
      (one) => URL.canParse(one) && isLoopback(new URL(one).hostname),
    );
    return {
      clientId: client.id,
      clientName: nameToShow(client.name),
      redirect,
      document: document && { host: new URL(id).host, isLoopbackOnly },
    };
  }

  /** Gives the id under which the client of a request for tokens holds its logins. */
  async authenticate(form: URLSearchParams, authorization: string | null): Promise<string> {
    const basic = /^Basic +(.+)$/i.exec(authorization ?? '')?.[1];
    const [id, secret] = basic
      ? Buffer.from(basic, 'base64').toString().split(':').map(decodePercent)
      : [form.get('client_id'), form.get('client_secret')];
    // A document's client is public: its code or token is all the proof that it has.
    if (id && this.documents && !this.documents.problemWith(id)) return id;
    const client = await this.seal.decrypt(id);
    if (client && (!client.secretDigest || isDigestOf(client.secretDigest, secret ?? '')))
      return client.id;
    const message = 'The client is not known, or its secret is wrong. Register again.';
    throw new SignInFault('invalid_client', message, 401);
  }

  #checkRedirect(redirect: unknown, code: string): void {
    const problem = redirectProblem(redirect, this.settings.redirectSchemes);
    if (problem) throw new SignInFault(code, problem);
  }
}

/** Without invisible marks, which could turn the words around the name. */
function nameToShow(name = ''): string {
  return shorten(oneLine(name.replace(/\p{Cf}/gu, '')), LONGEST_NAME) || 'An unnamed app';
}
