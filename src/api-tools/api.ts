import { resolve } from 'node:path';
import { mapProblems, type Warn } from '../base/errors.js';
import { resolveLocation } from '../base/files.js';
import { asObject } from '../base/json/json.js';
import { cached } from '../base/once.js';
import { standInFor } from '../base/placeholders.js';
import type { Secrets } from '../base/secrets/secrets.js';
import { didYouMean } from '../base/wording.js';
import type { Cache } from '../cache/cache.js';
import type { ApiEntry } from '../config/api-entries.js';
import type { EmptyVariable } from '../config/expand.js';
import type { ApiCredentials } from '../credentials/api-credentials.js';
import type { Credential } from '../credentials/credential.js';
import { type DocumentOptions, loadDocument, type OpenApiDocument } from '../openapi/document.js';
import type { Operation } from '../openapi/operation.js';
import { readOperations } from '../openapi/operations.js';
import { readSecuritySchemes } from '../openapi/security-schemes.js';
import { chooseServer, serverVariableNames } from '../openapi/servers.js';
import type { HttpClient } from '../upstream/http-client.js';
import { anyOffline } from '../upstream/wire.js';
import { ApiSchemas } from './api-schemas.js';
import type { Csrf } from './call/csrf.js';
import type { ApiConnection, CallerFiles } from './loading/connection.js';

/** One version of an API's document, on its connection: all that its tools share. */
export interface Api extends ApiEntry {
  document: OpenApiDocument;
  operations: readonly Operation[];
  schemas: ApiSchemas;
  cache?: Cache;
  credentials: ApiCredentials;
  http: HttpClient;
  /** A mock or a recording answers its calls. */
  isOffline: boolean;
  secrets: Secrets;
  /** The configured headers that have a value, by lower-case name. */
  headers: Readonly<Record<string, string>>;
  /** The values of the config's `query` that are not empty. */
  query: readonly Credential[];
  /** Those in its entry of the config, each by its key within that. */
  emptyVariables: readonly EmptyVariable[];
  uploadDir?: string;
  downloadDir?: string;
  files?: CallerFiles;
  limits: {
    timeoutMs: number;
    retries: number;
    maxBytes: number;
    downloadBytes: number;
    pages: number;
  };
  baseUrlOf(operation: Operation): URL | undefined;
  csrf?: Csrf;
  /** The operations that sign in, which the model does not see. */
  loginOperations: Set<Operation>;
  /** Closes the connection, which every version shares. */
  close(): Promise<void>;
}

/** Where one reading of a document gets its URLs from, and whom it tells. */
export type ReadOptions = Pick<DocumentOptions, 'download' | 'warn' | 'onFile'>;

/** Reads the document. The caller has to wait for the `checks` of its credentials. */
export async function loadApi(
  connection: ApiConnection,
  options: ReadOptions,
): Promise<{ api: Api; checks: Promise<unknown>[] }> {
  const { entry, environment, baseUrl, http, headers } = connection;
  const { config } = entry;
  const { directory, secrets, cache, limits } = environment;
  const { warn } = options;
  const document = await documentOf(connection, options);
  const operations = readOperations(document, warn, cache);
  checkServerVariables(entry, operations, warn);
  const isOffline = anyOffline(environment.interceptors);
  const nowhere = isOffline ? new URL(standInFor('baseUrl', '')) : undefined;
  const chosen = new WeakMap<readonly unknown[], URL | undefined>();
  const baseUrlOf = ({ servers }: Operation) =>
    baseUrl ??
    cached(
      chosen,
      servers,
      () => chooseServer(servers, config.serverVariables ?? {}, document.url) ?? nowhere,
    );
  const { credentials, checks } = connection.credentialsFor(
    readSecuritySchemes(document),
    operations[0] ? baseUrlOf(operations[0]) : baseUrl,
  );
  const uploadDir = config.uploadDir ? resolve(directory, config.uploadDir) : undefined;
  const files = environment.files?.();
  const api: Api = {
    ...entry,
    document,
    operations,
    schemas: new ApiSchemas(
      document,
      { path: uploadDir !== undefined, file: files !== undefined },
      warn,
    ),
    cache,
    credentials,
    http,
    isOffline,
    secrets,
    headers,
    query: connection.query,
    emptyVariables: (environment.emptyVariables ?? [])
      .filter(({ key }) => entry.key.every((step, index) => step === key[index]))
      .map(({ name, key }) => ({ name, key: key.slice(entry.key.length) })),
    uploadDir,
    files,
    downloadDir: config.downloadDir && resolve(directory, config.downloadDir),
    limits: {
      ...connection.limits,
      maxBytes: limits.responseBytes,
      downloadBytes: limits.downloadBytes,
      pages: limits.pages,
    },
    baseUrlOf,
    loginOperations: new Set(),
    close: () => connection.close(),
  };
  return { api, checks };
}

function documentOf(
  { entry: { config, key }, environment: { directory, cache } }: ApiConnection,
  options: ReadOptions,
): Promise<OpenApiDocument> {
  return loadDocument({
    ...options,
    spec:
      typeof config.spec === 'string'
        ? resolveLocation(directory, config.spec)
        : asObject(config.spec),
    overlays: config.overlays?.map((overlay) => resolveLocation(directory, overlay)),
    allowRemoteRefs: config.allowRemoteRefs,
    directory,
    cache,
  }).catch((error: unknown) => {
    // A file that cannot be read has no place of its own, so the message points at the config.
    const at = config.overlays ? key : [...key, 'spec'];
    throw mapProblems(error, (problem) => (problem.place ? problem : { ...problem, key: at }));
  });
}

function checkServerVariables({ config, key }: ApiEntry, operations: Operation[], warn: Warn) {
  if (!config.serverVariables) return;
  const known = serverVariableNames([...new Set(operations.map(({ servers }) => servers))].flat());
  for (const name of Object.keys(config.serverVariables)) {
    if (known.includes(name)) continue;
    const message = `No server URL has this variable.${didYouMean(name, known)}`;
    warn({ key: [...key, 'serverVariables', name], message });
  }
}
