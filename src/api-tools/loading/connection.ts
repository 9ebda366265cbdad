import type { Caller } from '../../access/caller.js';
import { SetupError, type Warn } from '../../base/errors.js';
import { type Downloader, parseHttpUrl } from '../../base/files.js';
import { Pending } from '../../base/pending.js';
import type { Secrets } from '../../base/secrets/secrets.js';
import type { Cache } from '../../cache/cache.js';
import type { ApiEntry } from '../../config/api-entries.js';
import { DEFAULTS, type Limits } from '../../config/defaults.js';
import type { EmptyVariable } from '../../config/expand.js';
import { ApiCredentials } from '../../credentials/api-credentials.js';
import { previewAuthorized } from '../../credentials/authorize.js';
import { credentialKeeper } from '../../credentials/create.js';
import type {
  Credential,
  CredentialContext,
  LoginOperation,
} from '../../credentials/credential.js';
import { documentLogin, type Lockout } from '../../credentials/document-login.js';
import { LEAST_REFRESH_MS } from '../../oauth/client.js';
import type { SecurityScheme } from '../../openapi/security-schemes.js';
import type { FindFile } from '../../request/file-value.js';
import type { HttpRequest } from '../../request/http-request.js';
import type { FilePlace } from '../../results/download-file.js';
import { type DownloadOptions, downloaderFor } from '../../upstream/download.js';
import { HttpClient } from '../../upstream/http-client.js';
import { Network } from '../../upstream/network.js';
import type { Interceptor } from '../../upstream/wire.js';
import { anyOffline, intercepted } from '../../upstream/wire.js';
import { configuredValues } from '../configured-values.js';
import { readTls } from './tls.js';

/** What an API takes from the server. */
export interface ApiEnvironment {
  directory: string;
  configPath?: string;
  emptyVariables?: readonly EmptyVariable[];
  secrets: Secrets;
  limits: Pick<Limits, 'responseBytes' | 'downloadBytes' | 'pages'>;
  warn: Warn;
  cache?: Cache;
  files?(): CallerFiles | undefined;
  interceptors?: readonly Interceptor[];
  /** Gets the configured headers with a download, in place of the origin of `baseUrl`. */
  trustedOrigin?: string;
}

/** The files that a server keeps for its HTTP callers, with the `files` key. */
export interface CallerFiles {
  placeFor(caller: Caller): FilePlace | undefined;
  find(caller: Caller, id: string): ReturnType<FindFile>;
}

/** What a connection takes from the version of the document that serves. */
export interface DocumentFacts {
  /** The hosts that `tls.insecure` is for, beside the config's own. */
  hosts: ReadonlySet<string>;
  /** By the name of their credential. */
  logins: ReadonlyMap<string, LoginOperation>;
}

/** An API's sockets, credentials and tokens, which outlive each version of its document. */
export class ApiConnection {
  readonly http: HttpClient;
  /** The configured headers that have a value, by lower-case name. */
  readonly headers: Readonly<Record<string, string>>;
  readonly query: readonly Credential[];
  readonly baseUrl: URL | undefined;
  readonly limits: { timeoutMs: number; retries: number };
  /** Set when a version is accepted, so that a refused version leaves no trace. */
  serving: DocumentFacts = { hosts: new Set(), logins: new Map() };
  /** Set when a download has failed for the lack of a login. */
  lockout: Lockout | undefined;
  readonly #context: CredentialContext;
  readonly #credentialOf = credentialKeeper();
  readonly #trusted: DownloadOptions['trusted'];

  constructor(
    readonly entry: ApiEntry,
    readonly environment: ApiEnvironment,
  ) {
    const { config, key } = entry;
    const { directory, configPath, secrets, warn } = environment;
    const { timeoutMs = DEFAULTS.timeoutMs, retries = DEFAULTS.retries } = config;
    const baseUrl = parseBaseUrl(entry);
    const home = baseUrl ?? parseHttpUrl(String(config.spec));
    const isOwnHost = (host: string) => host === home?.hostname || this.serving.hosts.has(host);
    this.baseUrl = baseUrl;
    this.limits = { timeoutMs, retries };
    this.http = new HttpClient(
      secrets,
      intercepted(
        new Network(readTls(entry, directory, isOwnHost, warn)),
        environment.interceptors,
      ),
    );
    ({ headers: this.headers, query: this.query } = configuredValues(config, key, secrets));
    if (config.forwardHeaders) secrets.expectMore();
    this.#context = {
      key: [...key, 'credentials'],
      directory,
      configPath,
      baseUrl,
      timeoutMs,
      http: this.http,
      secrets,
      warn,
      pending: new Pending(),
      checks: [],
      isOffline: anyOffline(environment.interceptors),
    };
    const origin = environment.trustedOrigin ?? baseUrl?.origin;
    const signIn = documentLogin(config.credentials ?? {}, this.#context, (lockout) => {
      this.lockout = lockout;
    });
    const withQuery = (request: HttpRequest) => previewAuthorized(request, this.query);
    this.#trusted = origin ? { origin, headers: this.headers, withQuery, signIn } : undefined;
  }

  downloader(onProgress?: DownloadOptions['onProgress']): Downloader {
    return downloaderFor(this.http, {
      ...this.limits,
      trusted: this.#trusted,
      onProgress,
      secrets: this.environment.secrets,
      api: this.entry.key.join('.'),
    });
  }

  /** The credentials for a version's schemes and server. They are valid once their `checks` have passed. */
  credentialsFor(schemes: ReadonlyMap<string, SecurityScheme>, baseUrl: URL | undefined) {
    const checks: Promise<unknown>[] = [];
    const loginOperation = (name: string) => this.serving.logins.get(name);
    const context = { ...this.#context, baseUrl, checks, loginOperation };
    const settings = this.entry.config.credentials ?? {};
    return {
      credentials: new ApiCredentials(schemes, settings, context, this.#credentialOf),
      checks,
    };
  }

  /** Waits for the sign-ins whose tokens would be lost if the process ended now. */
  finishSignIns(): Promise<void> {
    return this.#context.pending.drain(Math.max(this.limits.timeoutMs, LEAST_REFRESH_MS));
  }

  async close(): Promise<void> {
    await this.finishSignIns();
    await this.http.close();
  }
}

function parseBaseUrl({ config: { baseUrl }, key }: ApiEntry): URL | undefined {
  if (!baseUrl) return undefined;
  if (URL.canParse(baseUrl)) return new URL(baseUrl);
  throw new SetupError({ key: [...key, 'baseUrl'], message: 'It is not a valid URL.' });
}
