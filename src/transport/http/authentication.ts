import type { Caller } from '../../access/caller.js';
import { appCaller } from '../../access/caller.js';
import { CallerSignInError } from '../../access/caller-sign-in-error.js';
import { createSignIn, type SignIn, withRequiredRole } from '../../access/sign-in.js';
import { Pending } from '../../base/pending.js';
import { Secrets } from '../../base/secrets/secrets.js';
import type { Settings } from '../../config/config.generated.js';
import { ProviderHttp } from '../../oauth/context.js';
import { HttpClient } from '../../upstream/http-client.js';
import type { AuthorizationServer } from '../service.js';
import { addressOf, networkOf } from './address.js';
import { Refusal } from './refusal.js';
import type { ConnInfo } from './route.js';
import { MESSAGES_PATH, SSE_PATH, sseUrlOf } from './sse-paths.js';

const METADATA_PATH = '/.well-known/oauth-protected-resource';
const PROVIDER_TIMEOUT_MS = 5000;

/** Sign-in over HTTP, and the RFC 9728 metadata that leads a client to the provider. */
export class Authentication {
  readonly #http = new ProviderHttp(new HttpClient(new Secrets()), PROVIDER_TIMEOUT_MS);
  readonly #running = new Pending();
  readonly #signIn: SignIn;
  readonly #issuers: string[];
  readonly #scopes: string[];

  constructor(
    readonly access: Settings['access'],
    private readonly endpoint: {
      path: string;
      publicUrl?: string;
      sse?: boolean;
      trustProxy?: boolean | number;
    },
    private own?: AuthorizationServer,
  ) {
    this.#signIn = createSignIn(access, this.#http, (token) => this.own?.callerFor(token));
    const providers = [access?.jwt ?? []].flat();
    this.#issuers = [...new Set([own ?? [], providers].flat().map(({ issuer }) => issuer))];
    this.#scopes = [...new Set(providers.flatMap(({ scopes = [] }) => scopes))];
  }

  async admit(request: Request, info: ConnInfo): Promise<Caller> {
    try {
      const user = await info.findUser?.();
      if (user) return withRequiredRole(appCaller(user), this.access);
      const address = networkOf(addressOf(request, info, this.endpoint.trustProxy));
      return await this.#running.add(
        this.#signIn(request.headers.get('authorization') ?? undefined, address),
      );
    } catch (error) {
      if (!(error instanceof CallerSignInError)) throw error;
      const { reason, message, cause } = error;
      if (reason === 'unavailable') {
        throw new Refusal(503, 'unavailable', message, { headers: { 'retry-after': '5' }, cause });
      }
      if (reason === 'role') throw new Refusal(403, 'forbidden', message);
      const isSse =
        [SSE_PATH, MESSAGES_PATH].includes(info.path) && info.path !== this.endpoint.path;
      const resource = (isSse && this.#sseResource()) || this.#resource(request, info);
      const headers = { 'www-authenticate': this.#challenge(error, resource) };
      if (reason === 'scope') throw new Refusal(403, 'forbidden', message, { headers });
      throw new Refusal(401, 'unauthorized', message, { headers });
    }
  }

  /** The metadata, where the path asks for it. MCP allows none that names no authorization server. */
  metadataAt(request: Request, info: ConnInfo): object | undefined {
    const { path } = info;
    if (this.#issuers.length === 0 || !path.startsWith(METADATA_PATH)) return undefined;
    const describes = (resource: string, ownPath: string) =>
      path === METADATA_PATH + ownPath || path === metadataUrlOf(resource).pathname;
    const [resource, sse] = [this.#resource(request, info), this.#sseResource()];
    if (path !== METADATA_PATH && !describes(resource, this.endpoint.path)) {
      return sse && describes(sse, SSE_PATH)
        ? {
            resource: sse,
            authorization_servers: [this.own?.issuer],
            bearer_methods_supported: ['header'],
          }
        : undefined;
    }
    return {
      resource,
      authorization_servers: this.#issuers,
      scopes_supported: this.#scopes.length > 0 ? this.#scopes : undefined,
      bearer_methods_supported: ['header'],
    };
  }

  /** Takes the authorization server that a reload has made from the same settings. */
  trust(own: AuthorizationServer | undefined): void {
    this.own = own;
  }

  async close(): Promise<void> {
    await this.#running.settled();
    await this.#http.close();
  }

  /** By RFC 6750, which wants no `error` for a request that has no token. */
  #challenge({ reason, message, details }: CallerSignInError, resource: string): string {
    const fields = {
      ...(reason !== 'missing' && {
        error: reason === 'scope' ? 'insufficient_scope' : 'invalid_token',
        error_description: message,
      }),
      scope: (details.scopes ?? this.#scopes).join(' '),
      ...(this.#issuers.length > 0
        ? { resource_metadata: metadataUrlOf(resource).href }
        : { realm: 'openapi-mcp' }),
    };
    const given = Object.entries(fields).filter(([, value]) => value);
    return `Bearer ${given.map(([name, value]) => `${name}="${value}"`).join(', ')}`;
  }

  /**
   * A client refuses metadata that names another resource than its URL. Only the server's own sign-in
   * knows this second name: a provider would issue a token for the wrong audience.
   */
  #sseResource(): string | undefined {
    return this.own && sseUrlOf(this.endpoint);
  }

  /** As it is written, since clients and providers compare it letter by letter. */
  #resource({ headers }: Request, { host }: ConnInfo): string {
    const { publicUrl, path, trustProxy } = this.endpoint;
    const scheme = trustProxy && headers.get('x-forwarded-proto') === 'https' ? 'https' : 'http';
    return publicUrl || `${scheme}://${host}${path}`;
  }
}

export function metadataUrlOf(resource: string): URL {
  const { origin, pathname, search } = new URL(resource);
  return new URL(origin + METADATA_PATH + pathname.replace(/^\/$/, '') + search);
}
