import type { IncomingMessage } from 'node:http';
import type { Caller } from '../../access/caller.js';
import { createSignIn, type SignIn } from '../../access/sign-in.js';
import { SignInError } from '../../access/sign-in-error.js';
import { Secrets } from '../../base/secrets.js';
import type { Settings } from '../../config/config.generated.js';
import { HttpClient } from '../../upstream/http-client.js';
import { defaultHeaders } from '../../upstream/http-request.js';
import { Refusal } from './refusal.js';

const METADATA_PATH = '/.well-known/oauth-protected-resource';
const PROVIDER_LIMITS = { timeoutMs: 5000, retries: 1, maxBytes: 1024 * 1024 };

/** Sign-in over HTTP, and the RFC 9728 metadata that leads a client to the provider. */
export class Authentication {
  readonly #http = new HttpClient(new Secrets());
  readonly #signIn: SignIn;

  constructor(
    private readonly access: Settings['access'],
    private readonly endpoint: { path: string; publicUrl?: string },
  ) {
    this.#signIn = createSignIn(access, (url) => this.#fetchJson(url));
  }

  async admit(request: IncomingMessage): Promise<Caller> {
    try {
      return await this.#signIn(request.headers.authorization, request.socket.remoteAddress ?? '');
    } catch (error) {
      if (!(error instanceof SignInError)) throw error;
      const { reason, message, cause } = error;
      if (reason === 'unavailable') {
        throw new Refusal(503, 'unavailable', message, { headers: { 'retry-after': '5' }, cause });
      }
      const fault =
        reason === 'invalid' ? `error="invalid_token", error_description="${message}", ` : '';
      const challenge = `Bearer ${fault}resource_metadata="${this.#metadataUrl(request)}"`;
      throw new Refusal(401, 'unauthorized', message, {
        headers: { 'www-authenticate': challenge },
      });
    }
  }

  /** The metadata, where `path` asks for it. */
  metadataAt(path: string, request: IncomingMessage): object | undefined {
    if (!this.access || !path.startsWith(METADATA_PATH)) return undefined;
    const paths = [
      METADATA_PATH,
      METADATA_PATH + this.endpoint.path,
      this.#metadataUrl(request).pathname,
    ];
    if (!paths.includes(path)) return undefined;
    const { jwt } = this.access;
    return {
      resource: this.#resourceUrl(request).href,
      authorization_servers: jwt && [jwt.issuer],
      bearer_methods_supported: ['header'],
    };
  }

  close(): Promise<void> {
    return this.#http.close();
  }

  #resourceUrl({ headers }: IncomingMessage): URL {
    return new URL(this.endpoint.publicUrl || `http://${headers.host}${this.endpoint.path}`);
  }

  #metadataUrl(request: IncomingMessage): URL {
    const { origin, pathname } = this.#resourceUrl(request);
    return new URL(origin + METADATA_PATH + pathname.replace(/^\/$/, ''));
  }

  async #fetchJson({ origin, pathname, search }: URL): Promise<unknown> {
    const request = {
      method: 'GET',
      origin,
      target: pathname + search,
      headers: defaultHeaders('application/json'),
    };
    const { status, body } = await this.#http.request(request, PROVIDER_LIMITS);
    if (status !== 200) throw new Error(`${origin}${pathname} answered HTTP ${status}.`);
    return JSON.parse(body.toString());
  }
}
