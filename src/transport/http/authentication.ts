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
import { addressOf } from './address.js';
import { Refusal } from './refusal.js';
import type { ConnInfo } from './route.js';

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
    private readonly endpoint: { path: string; publicUrl?: string; trustProxy?: boolean | number },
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
      const address = addressOf(request, info, this.endpoint.trustProxy);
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
      const headers = { 'www-authenticate': this.#challenge(error, this.#resource(request, info)) };
      if (reason === 'scope') throw new Refusal(403, 'forbidden', message, { headers });
      throw new Refusal(401, 'unauthorized', message, { headers });
    }
  }

  /** The metadata, where the path asks for it. MCP allows none that names no authorization server. */
  metadataAt(request: Request, info: ConnInfo): object | undefined {
    const { path } = info;
    if (this.#issuers.length === 0 || !path.startsWith(METADATA_PATH)) return undefined;
    const resource = this.#resource(request, info);
    const paths = [
      METADATA_PATH,
      METADATA_PATH + this.endpoint.path,
      metadataUrlOf(resource).pathname,
    ];
    if (!paths.includes(path)) return undefined;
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
