// Generated from schemas/config.schema.json by `npm run generate`. Do not edit.
import type {RequestSigner} from './request-signer.js';

/**
 * The config of an openapi-mcp server. Every key is optional, and paths are relative to the config file.
 */
export interface Settings {
  /**
   * Where editors find this schema.
   */
  $schema?: string;
  /**
   * The version of this format.
   */
  configVersion?: 1;
  /**
   * The server's name, as clients see it.
   */
  name?: string;
  /**
   * The server's version, as clients see it. The default is that of openapi-mcp.
   */
  version?: string;
  /**
   * Shown to the model when a client connects.
   */
  instructions?: string;
  /**
   * The API to serve: a path or URL, an entry, or a list of these.
   */
  openapi?: string | ApiConfig | (string | ApiConfig)[];
  /**
   * `all` lists each operation as a tool, `search` lists four tools that find and call them, and `code` four that find them and run scripts. `auto` is `all` up to 50 operations and 100 KB, and `search` past that.
   */
  mode?: 'auto' | 'all' | 'search' | 'code';
  /**
   * Lists `read_script` and `write_script` beside the tools of any mode, so that a job of several steps takes one call. `mode: code` always has them. `init` sets it.
   */
  scripts?: boolean;
  /**
   * Makes up each answer from the document, and sends nothing to an API. Credentials need not be set. See [mock](mock.md).
   */
  mock?: boolean;
  /**
   * `gemini` lists schemas in the subset that Gemini takes. Arguments are still validated by the whole schema.
   */
  schemaProfile?: 'standard' | 'gemini';
  /**
   * Keep what is derived from documents, for a faster next start.
   */
  cache?: boolean;
  /**
   * How clients reach the server.
   */
  transport?: {
    /**
     * Standard input and output, or Streamable HTTP.
     */
    type?: 'stdio' | 'http';
    /**
     * The address to bind. Beyond loopback it needs `access`.
     */
    host?: string;
    /**
     * The port. 0 takes a free one.
     */
    port?: number;
    /**
     * The MCP endpoint's path.
     */
    path?: string;
    /**
     * The endpoint's URL as clients see it, behind a proxy. Its host is allowed, and sign-in metadata names it.
     */
    publicUrl?: string;
    /**
     * Further host names that the Host header may have.
     */
    allowedHosts?: string[];
    /**
     * Origins of web pages that may call the server, such as `https://app.example.com`. Only these get CORS headers.
     */
    allowedOrigins?: string[];
    /**
     * Keep no sessions for 2025 clients, who then lose change notifications, cancellation and being asked for input.
     */
    stateless?: boolean;
    /**
     * Also serve the old HTTP+SSE transport, at `/sse`.
     */
    sse?: boolean;
    /**
     * How many proxies stand in front: the caller's address is that many from the right in X-Forwarded-For. `true` is one.
     */
    trustProxy?: boolean | number;
  };
  /**
   * Who may use the server. Without it there is one trusted user.
   */
  access?: {
    /**
     * Keys that callers send as a Bearer token.
     */
    apiKeys?: ApiKeyConfig[];
    /**
     * Accept the access tokens of an OAuth or OIDC provider, or of several.
     */
    jwt?: JwtConfig | JwtConfig[];
    /**
     * Let hosts sign people in at this server, so that each can act at the API as themselves. See [A hosted connector](connector.md).
     */
    login?: {
      /**
       * An OpenID provider that says who a person is.
       */
      provider?: {
        /**
         * Its issuer.
         */
        issuer: string;
        /**
         * This server's client there.
         */
        clientId: string;
        /**
         * That client's secret.
         */
        clientSecret?: string;
        /**
         * The scopes to ask for. `openid` is added, and the default is `email`.
         */
        scopes?: string[];
      };
      /**
       * A read with no arguments that answers with the person whose credential it gets. Beside a provider it only checks the credential.
       */
      operation?: string;
      /**
       * A JMESPath expression for the person's name, on the ID token with the userinfo, or on the operation's answer. People must not be able to edit it.
       */
      user: string;
      /**
       * A JMESPath expression for their roles, which are read at sign-in.
       */
      roles?: string;
      /**
       * The names that may come in, in any case. `*` stands for any text.
       *
       * @minItems 1
       */
      allow: string[];
      /**
       * How long a sign-in lasts. Refreshes do not extend it.
       */
      days?: number;
      /**
       * More URL schemes that a host's redirect may have, such as `myapp`. Each must open an app on the person's own device.
       */
      redirectSchemes?: string[];
      /**
       * Let a host's `client_id` be the URL of its metadata document. `true` asks any public address. A list names the only origins that are asked, such as `https://claude.ai`, and those may be private.
       *
       * @minItems 1
       */
      clientDocuments?: boolean | string[];
    };
    /**
     * The caller on stdio and on the command line.
     */
    local?: {
      /**
       * Their name.
       */
      user?: string;
      /**
       * Their roles.
       */
      roles?: string[];
    };
    /**
     * Admit HTTP callers who send no token, with no roles.
     */
    anonymous?: boolean;
    /**
     * An HTTP caller needs one of these roles, or gets 403.
     *
     * @minItems 1
     */
    rolesRequired?: string[];
  };
  /**
   * Which calls the user has to approve: none, those that may overwrite or delete, or all that are not read-only.
   */
  confirm?: 'never' | 'destructive' | 'writes';
  /**
   * Bounds on results, time and callers.
   */
  limits?: {
    /**
     * Text in a tool's result is cut to this length.
     */
    resultChars?: number;
    /**
     * The largest answer of an API, after decompression. It covers all the pages of a call.
     */
    responseBytes?: number;
    /**
     * The largest answer that is saved as a file, in `downloadDir` or under `files`. The default is `responseBytes` where that is set, and else 2 GiB.
     */
    downloadBytes?: number;
    /**
     * The most pages that one call fetches, whatever its `_pages`.
     */
    pages?: number;
    /**
     * How long a script may run, not counting waits for approval.
     */
    scriptMs?: number;
    /**
     * The memory that a script may use.
     */
    scriptBytes?: number;
    /**
     * The most calls that one script makes.
     */
    scriptCalls?: number;
    /**
     * The time that a custom handler has.
     */
    handlerTimeoutMs?: number;
    /**
     * Calls, resource reads and lists, prompts and completions per caller. The default is 1200 over HTTP, and no limit on stdio. 0 is no limit.
     */
    callsPerMinute?: number;
    /**
     * The largest HTTP request from a client.
     */
    requestBytes?: number;
    /**
     * The most sessions, and the most listening streams, that are open at once.
     */
    sessions?: number;
    /**
     * A session with no open request ends after this time.
     */
    sessionIdleMs?: number;
  };
  /**
   * Over HTTP, files go down and up by short-lived links.
   */
  files?: {
    /**
     * The folder in which they are kept. Replicas share it.
     */
    dir?: string;
    /**
     * How long a link and its file last. Fractions count.
     */
    minutes?: number;
    /**
     * The most that is kept for one caller, and so the largest file. Past it, their oldest file goes.
     */
    bytesPerCaller?: number;
  };
  /**
   * What replicas share.
   */
  cluster?: {
    /**
     * A Redis server for rate limits, change events and the state of calls that ask.
     */
    redisUrl?: string;
    /**
     * The same text on each replica, at least 32 characters, so that one can finish an approval that another began.
     */
    secret?: string;
  };
  /**
   * The server's log, one JSON object a line.
   */
  log?: {
    /**
     * The least level that is written.
     */
    level?: 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'fatal' | 'silent';
    /**
     * Write to this file in place of standard error.
     */
    file?: string;
    /**
     * Also send what handlers log to the client that made the call.
     */
    toClient?: boolean;
  };
  /**
   * What a host shows of the file that `bundle` makes. Variables are not filled here.
   */
  bundle?: {
    /**
     * Who made the bundle: a name, or a map. The server's `name` when absent.
     */
    author?:
      | string
      | {
          /**
           * A person or an organization.
           */
          name: string;
          /**
           * The author's email address.
           */
          email?: string;
          /**
           * The author's web page.
           */
          url?: string;
        };
    /**
     * A PNG file, which is packed, or the https URL of one.
     */
    icon?: string;
    /**
     * The URL of the privacy policy of each service that gets the user's data.
     */
    privacyPolicies?: string[];
    /**
     * How the host asks for a variable, by the variable's name.
     */
    settings?: {
      [k: string]: {
        /**
         * The field's label. The variable's name when absent.
         */
        title?: string;
        /**
         * What to enter, and where to get it.
         */
        description?: string;
      };
    };
  };
  /**
   * What `openapi-mcp test` runs.
   */
  tests?: TestConfig[];
}
/**
 * One API.
 *
 * This interface was referenced by `Settings`'s JSON-Schema
 * via the `definition` "api".
 */
export interface ApiConfig {
  /**
   * The OpenAPI or Swagger document: a path, a URL, or the document itself.
   */
  spec: string | object;
  /**
   * Put before each tool's name, with an underscore.
   */
  prefix?: string;
  /**
   * `short` drops the route that FastAPI appends to an operationId, and names an operation with no id by its summary.
   */
  names?: 'full' | 'short';
  /**
   * Replaces the document's servers, path included.
   */
  baseUrl?: string;
  /**
   * Values for the variables in the document's server URLs.
   */
  serverVariables?: {
    [k: string]: string;
  };
  /**
   * Overlay 1.0 or 1.1 documents, as paths or URLs, applied in order.
   */
  overlays?: string[];
  /**
   * How often a running server looks whether its document has changed.
   */
  refreshSeconds?: number;
  /**
   * Headers sent with every request. One with an empty value is not sent.
   */
  headers?: {
    [k: string]: string;
  };
  /**
   * Query parameters sent with every request. One with an empty value is not sent.
   */
  query?: {
    [k: string]: string;
  };
  /**
   * How objects and lists are encoded in the query, whatever the document says. `brackets` gives `sort[0]=a&filter[x]=1`, and `json` sends an object as JSON text. For a list, `commas` gives `sort=a,b`, and `repeat` gives `sort=a&sort=b`.
   */
  queryStyle?: 'document' | 'brackets' | 'json' | 'commas' | 'repeat';
  /**
   * Secrets, keyed by the names of the document's security schemes. An empty one counts as not configured.
   */
  credentials?: {
    /**
     * A token or API key, or the parts of a login.
     */
    [k: string]: string | LoginConfig;
  };
  /**
   * For an API that wants a CSRF token with each write. It is fetched with the API's credential, and sent with the cookies that came with it.
   */
  csrf?: {
    /**
     * The read that gives the token.
     */
    operation: string;
    /**
     * JMESPath for the token in its answer. Without it, the token is the answer's `header`.
     */
    token?: string;
    /**
     * The header that carries the token.
     */
    header: string;
  };
  /**
   * Per-user credentials over HTTP: the caller's header, and the API's header that gets its value.
   */
  forwardHeaders?: {
    [k: string]: string;
  };
  /**
   * Whom to trust, and the PEM files for mutual TLS.
   */
  tls?: {
    /**
     * A CA to trust beside the public ones.
     */
    ca?: string;
    /**
     * The client certificate.
     */
    cert?: string;
    /**
     * The client certificate's private key.
     */
    key?: string;
    /**
     * The SHA-256 fingerprint of one self-signed certificate to trust.
     */
    fingerprint?: string;
    /**
     * Trust any certificate of this API's hosts. Whoever is on the way can then read the credentials.
     */
    insecure?: boolean;
  };
  /**
   * Serve only the operations that match.
   */
  include?: FilterConfig;
  /**
   * Leave out the operations that match. It wins over `include`.
   */
  exclude?: FilterConfig;
  /**
   * The operations that only read, though they are POSTs. Each gets `readOnlyHint: true`.
   */
  reads?: FilterConfig;
  /**
   * Serve only reads: the safe methods (GET, HEAD, OPTIONS, TRACE and QUERY), unless `readOnlyHint` says otherwise of an operation.
   */
  readOnly?: boolean;
  /**
   * Clients get none of these operations. Only your own tools can call them.
   */
  internal?: boolean;
  /**
   * A caller needs one of these roles for any of this API's tools. An empty list makes them internal.
   */
  rolesPermitted?: string[];
  /**
   * Shapes each operation that has such an argument. A key is an argument's name, and dots lead into an object.
   */
  arguments?: {
    [k: string]: false | ArgumentConfig;
  };
  /**
   * Settings for single operations, keyed by operationId or as `GET /books`.
   */
  operations?: {
    [k: string]: OperationSettingsConfig;
  };
  /**
   * The time for a whole call: tokens, retries, redirects and the answer.
   */
  timeoutMs?: number;
  /**
   * Further tries for a read after a network fault, 408, 429, 502, 503 or 504.
   */
  retries?: number;
  /**
   * Set to false for a document that is wrong about its own API. Arguments then go out unchecked, and so does a `body` where none is declared.
   */
  validateArguments?: boolean;
  /**
   * Follow `$ref` to origins other than the document's own.
   */
  allowRemoteRefs?: boolean;
  /**
   * A folder whose files the model may upload by `path`.
   */
  uploadDir?: string;
  /**
   * A folder for answers that are files, or are too long for a result.
   */
  downloadDir?: string;
  /**
   * Fields of answers that never reach a model: a name such as `password` or `*_secret`, in any case and at any depth, or the end of a path such as `owner.email`.
   */
  redact?: string[];
  /**
   * A JMESPath expression that is true of an answer that reports a failure with a status of success.
   */
  errorWhen?: string;
  /**
   * Further response headers that the model is shown. Never `Set-Cookie`.
   */
  responseHeaders?: string[];
}
/**
 * A way to sign in to an API. [Signing in](sign-in.md) says which keys go together.
 *
 * This interface was referenced by `Settings`'s JSON-Schema
 * via the `definition` "login".
 */
export interface LoginConfig {
  /**
   * A token or API key, for use with `prefix`.
   */
  token?: string;
  /**
   * The word that the API wants before a key in its header, such as `Token`. A space follows it, unless it ends in `=`.
   */
  prefix?: string;
  /**
   * The user name, for Basic authentication or the OAuth password flow.
   */
  username?: string;
  /**
   * Its password.
   */
  password?: string;
  /**
   * The OAuth client's id.
   */
  clientId?: string;
  /**
   * The OAuth client's secret.
   */
  clientSecret?: string;
  /**
   * A refresh token that you have. When the provider rotates it, the new one is stored.
   */
  refreshToken?: string;
  /**
   * Replaces the document's token URL.
   */
  tokenUrl?: string;
  /**
   * The scopes to ask for.
   */
  scopes?: string | string[];
  /**
   * The OAuth flow, where the other keys do not tell it.
   */
  flow?:
    | 'clientCredentials'
    | 'password'
    | 'authorizationCode'
    | 'deviceAuthorization'
    | 'tokenExchange'
    | 'jwtBearer';
  /**
   * A PEM file with which the client signs in by `private_key_jwt`, in place of a secret. With `flow: jwtBearer` it signs the grant.
   */
  privateKey?: string;
  /**
   * The `kid` of that key.
   */
  keyId?: string;
  /**
   * The `audience` to ask for, as Auth0 wants.
   */
  audience?: string;
  /**
   * The `resource` to ask for (RFC 8707).
   */
  resource?: string;
  /**
   * Further fields of each token request.
   */
  tokenParams?: {
    [k: string]: string;
  };
  /**
   * The provider, whose discovery document then gives the URLs in place of the API's document.
   */
  issuer?: string;
  /**
   * Replaces the document's authorization URL.
   */
  authorizationUrl?: string;
  /**
   * Replaces the document's device authorization URL.
   */
  deviceAuthorizationUrl?: string;
  /**
   * Where `login` listens, on loopback. The default is `http://127.0.0.1:<a free port>/callback`.
   */
  redirectUri?: string;
  /**
   * Each person of `access.login` brings their own: by logging in, with `clientId`, or else by typing it on the consent page.
   */
  perUser?: boolean;
  /**
   * Where `logout` revokes the tokens (RFC 7009), if no discovery document says.
   */
  revocationUrl?: string;
  /**
   * Further parameters of the authorization URL. An empty value removes one of ours.
   */
  authorizationParams?: {
    [k: string]: string;
  };
  /**
   * How the client's secret is sent: as Basic authentication, in a form, or in a JSON body. Unset, the form that works is found, and is stored with a login.
   */
  clientAuth?: 'basic' | 'body' | 'json';
  /**
   * A name that keeps this login apart from others with the same client, for a second account.
   */
  account?: string;
  /**
   * The PEM certificate of `privateKey`. Its thumbprint goes as `x5t` and `x5t#S256`, as Entra wants.
   */
  certificate?: string;
  /**
   * Further claims of the assertion that `flow: jwtBearer` signs, such as `sub`.
   */
  claims?: {
    [k: string]: unknown;
  };
  /**
   * A program and its arguments. It runs with no shell, and its output is the token.
   *
   * @minItems 1
   */
  command?: string[];
  /**
   * An operation that signs in. It is hidden from the model.
   */
  login?: {
    /**
     * Its operationId, its tool's name, or `POST /login`.
     */
    operation: string;
    /**
     * Its arguments.
     */
    args?: {
      [k: string]: unknown;
    };
    /**
     * A JMESPath expression for the token in its answer. Without it, the cookies that it sets are sent.
     */
    token?: string;
  };
  /**
   * A module and export, or in code a function, that gets each request and returns headers to add.
   */
  handler?: string | RequestSigner;
  /**
   * Sign with AWS Signature Version 4. Each key falls back on its usual `AWS_*` variable.
   */
  aws?: {
    /**
     * The region. The default may also come from the host name.
     */
    region?: string;
    /**
     * The service's signing name. The default comes from the host name, or is `execute-api`.
     */
    service?: string;
    /**
     * The access key.
     */
    accessKeyId?: string;
    /**
     * Its secret.
     */
    secretAccessKey?: string;
    /**
     * For temporary credentials.
     */
    sessionToken?: string;
    /**
     * A program and its arguments, in place of keys. It prints JSON as for `credential_process`, and runs again at its `Expiration`.
     *
     * @minItems 1
     */
    command?: string[];
  };
}
/**
 * An operation matches when it has any value of each key that is given.
 *
 * This interface was referenced by `Settings`'s JSON-Schema
 * via the `definition` "filter".
 */
export interface FilterConfig {
  /**
   * Tags, in any case.
   */
  tags?: string[];
  /**
   * HTTP methods, in any case.
   */
  methods?: string[];
  /**
   * Paths as the document writes them. `*` stands for part of a segment, and `**` for any number of segments.
   */
  paths?: string[];
  /**
   * An operationId, a tool's name, or `GET /books`. `*` stands for any text, as in `List*`.
   */
  operations?: string[];
  /**
   * Extensions of the operation or its path, with their values, as in `{ x-internal: true }`.
   */
  extensions?: {
    [k: string]: unknown;
  };
}
/**
 * How one argument is shown and sent. `false` in its place hides the argument, which is then never sent.
 *
 * This interface was referenced by `Settings`'s JSON-Schema
 * via the `definition` "argument".
 */
export interface ArgumentConfig {
  /**
   * The name that the model sees. A nested field with a name moves to the top level.
   */
  name?: string;
  /**
   * Moves each field of this object to the top level.
   */
  flatten?: boolean;
  /**
   * Replaces the document's.
   */
  description?: string;
  /**
   * Replace the document's.
   */
  examples?: unknown[];
  /**
   * Is listed, and is sent when the argument is absent.
   */
  default?: {
    [k: string]: unknown;
  };
  /**
   * The model must give the argument.
   */
  required?: true;
  /**
   * The only values that are taken.
   *
   * @minItems 1
   */
  enum?: unknown[];
  /**
   * The least number.
   */
  minimum?: number;
  /**
   * The greatest number.
   */
  maximum?: number;
  /**
   * The fewest characters.
   */
  minLength?: number;
  /**
   * The most characters.
   */
  maxLength?: number;
  /**
   * A regular expression that the text must match.
   */
  pattern?: string;
  /**
   * The fewest items.
   */
  minItems?: number;
  /**
   * The most items.
   */
  maxItems?: number;
  /**
   * Hides the argument, and always sends this.
   */
  value?: {
    [k: string]: unknown;
  };
  /**
   * Hides the argument, and fills it by this JMESPath on the caller's `{ id, roles, claims }`. A caller who has no such value is refused.
   */
  caller?: string;
  /**
   * Adds a parameter that the document lacks.
   */
  in?: 'header' | 'query';
  /**
   * Replaces the document's schema.
   */
  type?:
    | ('string' | 'number' | 'integer' | 'boolean' | 'array' | 'object' | 'null')
    | ('string' | 'number' | 'integer' | 'boolean' | 'array' | 'object' | 'null')[];
}
/**
 * Settings for one operation.
 *
 * This interface was referenced by `Settings`'s JSON-Schema
 * via the `definition` "operationSettings".
 */
export interface OperationSettingsConfig {
  /**
   * Replaces the generated name. `prefix` still goes before it.
   */
  name?: string;
  /**
   * Replaces the document's description.
   */
  description?: string;
  /**
   * Replace the hints that follow from the method.
   */
  annotations?: AnnotationsConfig;
  /**
   * Replaces the API's `rolesPermitted`.
   */
  rolesPermitted?: string[];
  /**
   * Replaces the API's `queryStyle`.
   */
  queryStyle?: 'document' | 'brackets' | 'json' | 'commas' | 'repeat';
  /**
   * Shapes the arguments. An entry replaces the API's for the same argument.
   */
  arguments?: {
    [k: string]: false | ArgumentConfig;
  };
  /**
   * `false` hides each optional argument and body field that `arguments` does not name.
   */
  otherArguments?: boolean;
  /**
   * Only your own tools can call it. `false` opens one operation of an internal API.
   */
  internal?: boolean;
  /**
   * Listed as it is, for hosts' extensions such as MCP Apps.
   */
  _meta?: {
    [k: string]: unknown;
  };
  /**
   * List the tool in search mode too.
   */
  pinned?: boolean;
  /**
   * How its pages are followed, in place of the guess. `false` turns `_pages` off.
   */
  paging?:
    | {
        /**
         * JMESPath to the list of a page.
         */
        items?: string;
        /**
         * JMESPath to what leads to the next page. It is empty on the last.
         */
        next?: string;
        /**
         * In place of `next`: the response header that leads to the next page.
         */
        header?: string;
        /**
         * In place of `next`: what `parameter` counts. It starts at its schema's default or minimum.
         */
        count?: 'pages' | 'items';
        /**
         * The parameter or body field that takes the cursor or the count. Dots lead into an argument, as in `body.page.after`. Without it, `next` is a URL.
         */
        parameter?: string;
      }
    | boolean;
  /**
   * Replaces the API's `timeoutMs`.
   */
  timeoutMs?: number;
  /**
   * Values that the model neither sees nor changes, by the name of a parameter or of a top-level body field.
   */
  fixed?: {
    [k: string]: unknown;
  };
  /**
   * A JMESPath expression for each JSON answer. `_select` then picks from what it leaves.
   */
  select?: string;
  /**
   * Fields of answers that never reach a model, in addition to those of the API's `redact`.
   */
  redact?: string[];
  /**
   * Replaces the API's `errorWhen`.
   */
  errorWhen?: string;
  /**
   * The media type that the body is sent as, whether or not the document declares that type, or a body at all.
   */
  contentType?: string;
  /**
   * Headers sent with this operation, over the API's `headers`. One with an empty value is not sent.
   */
  headers?: {
    [k: string]: string;
  };
  /**
   * Query parameters sent with this operation, over the API's `query`. One with an empty value is not sent.
   */
  query?: {
    [k: string]: string;
  };
  /**
   * Replaces the API's `validateArguments`.
   */
  validateArguments?: boolean;
}
/**
 * MCP tool annotations. Keys of your own reach the client too.
 *
 * This interface was referenced by `Settings`'s JSON-Schema
 * via the `definition` "annotations".
 */
export interface AnnotationsConfig {
  /**
   * A name for people.
   */
  title?: string;
  /**
   * The tool changes nothing.
   */
  readOnlyHint?: boolean;
  /**
   * The tool may overwrite or delete.
   */
  destructiveHint?: boolean;
  /**
   * A second, equal call has no further effect.
   */
  idempotentHint?: boolean;
  /**
   * The tool reaches systems outside the server.
   */
  openWorldHint?: boolean;
  [k: string]: unknown;
}
/**
 * One caller's key.
 *
 * This interface was referenced by `Settings`'s JSON-Schema
 * via the `definition` "apiKey".
 */
export interface ApiKeyConfig {
  /**
   * The key. An empty one admits nobody.
   */
  key: string;
  /**
   * Who holds it, as logs and handlers see them.
   */
  user: string;
  /**
   * The holder's roles.
   */
  roles?: string[];
}
/**
 * An OAuth or OIDC provider whose access tokens are accepted.
 *
 * This interface was referenced by `Settings`'s JSON-Schema
 * via the `definition` "jwt".
 */
export interface JwtConfig {
  /**
   * The provider's issuer URL, exactly as its tokens have it.
   */
  issuer: string;
  /**
   * The audience that a token must name, or several of which it must name one.
   */
  audience: string | string[];
  /**
   * The claim that must name the audience. Cognito's access tokens have `client_id`.
   */
  audienceClaim?: string;
  /**
   * Also accept tokens that look like ID tokens, as all of Dex's do.
   */
  idTokens?: boolean;
  /**
   * Ask the provider about tokens that are no JWTs (RFC 7662). Only one provider may have this.
   */
  introspection?: {
    /**
     * The client as which this server asks.
     */
    clientId: string;
    /**
     * Its secret.
     */
    clientSecret: string;
    /**
     * The introspection endpoint. The default comes from the discovery document.
     */
    url?: string;
  };
  /**
   * Where the provider's keys are. The default comes from its discovery document.
   */
  jwksUrl?: string;
  /**
   * The claim with the caller's roles. Dots lead into a nested one, as in `realm_access.roles`.
   */
  rolesClaim?: string;
  /**
   * Scopes that a token must all have, in its `scope` or `scp`.
   */
  scopes?: string[];
}
/**
 * A smoke test, with one of `tool`, `resource` and `prompt`.
 *
 * This interface was referenced by `Settings`'s JSON-Schema
 * via the `definition` "test".
 */
export interface TestConfig {
  /**
   * Its name in reports. The default is what it calls.
   */
  name?: string;
  /**
   * The tool to call.
   */
  tool?: string;
  /**
   * The URI to read.
   */
  resource?: string;
  /**
   * The prompt to get.
   */
  prompt?: string;
  /**
   * The arguments.
   */
  args?: {
    [k: string]: unknown;
  };
  /**
   * Answer yes where `confirm` asks.
   */
  approve?: boolean;
  /**
   * The caller, in place of `access.local`. Not with `--url`.
   */
  as?: {
    /**
     * The caller's id.
     */
    user?: string;
    /**
     * The caller's roles.
     */
    roles?: string[];
    /**
     * The claims of the caller's token.
     */
    claims?: {
      [k: string]: unknown;
    };
  };
  /**
   * Names, each with a JMESPath on the result. Later tests use a value as `{{name}}`.
   */
  save?: {
    [k: string]: string;
  };
  /**
   * What the result must be like.
   */
  expect?: {
    /**
     * Whether the call must fail.
     */
    isError?: boolean;
    /**
     * Text, or several, that the result must hold.
     */
    contains?: string | string[];
    /**
     * A part of a request that the call must send. Not with `--url`.
     */
    request?: {
      /**
       * Its method.
       */
      method?: string;
      /**
       * Its path, with or without that of the base URL.
       */
      path?: string;
      /**
       * Some of its query parameters.
       */
      query?: {
        [k: string]: unknown;
      };
      /**
       * Some of its headers.
       */
      headers?: {
        [k: string]: unknown;
      };
      /**
       * Some fields of its body, or a part of its text.
       */
      body?: {
        [k: string]: unknown;
      };
    };
    /**
     * An expression that must be truthy for the result, read as JSON.
     */
    jmespath?: string;
  };
}
/**
 * A tool that is one call of an operation. It starts from the operation's own settings, and cannot get around them.
 *
 * This interface was referenced by `Settings`'s JSON-Schema
 * via the `definition` "operationTool".
 */
export interface OperationToolConfig {
  /**
   * The tool's name.
   */
  name: string;
  /**
   * An operationId, a tool's name, or `GET /books`. It may be internal, but not excluded.
   */
  operation: string;
  /**
   * A name for people.
   */
  title?: string;
  /**
   * Replaces the operation's.
   */
  description?: string;
  /**
   * Shapes the arguments that the operation's own tool lists.
   */
  arguments?: {
    [k: string]: false | ArgumentConfig;
  };
  /**
   * `false` hides each optional argument and body field that `arguments` does not name.
   */
  otherArguments?: boolean;
  /**
   * JMESPath for the answer, applied after the operation's own.
   */
  select?: string;
  /**
   * Add to the operation's. They cannot make a write look safer.
   */
  annotations?: AnnotationsConfig;
  /**
   * A caller needs one of these roles, and one of the operation's too.
   */
  rolesPermitted?: string[];
  /**
   * Only handlers and saved scripts can call it.
   */
  internal?: boolean;
  /**
   * Listed as it is, for hosts' extensions such as MCP Apps.
   */
  _meta?: {
    [k: string]: unknown;
  };
}
/**
 * A custom tool.
 *
 * This interface was referenced by `Settings`'s JSON-Schema
 * via the `definition` "tool".
 */
export interface ToolFields {
  /**
   * The tool's name.
   */
  name: string;
  /**
   * A name for people.
   */
  title?: string;
  /**
   * What the tool does, for the model.
   */
  description: string;
  /**
   * Hints for hosts and for `confirm`.
   */
  annotations?: AnnotationsConfig;
  /**
   * A caller needs one of these roles. An empty list makes the tool internal: only handlers and saved scripts reach it.
   */
  rolesPermitted?: string[];
  /**
   * Only handlers and saved scripts can call it.
   */
  internal?: boolean;
  /**
   * In place of `handler`: the body of an async function, which runs in the sandbox with `args` and `api`. `${…}` is not filled in it.
   */
  script?: string;
  /**
   * A file that holds the script.
   */
  scriptFile?: string;
  /**
   * All the tools that its script or handler may call. It is then approved once, and is a read if all of them are.
   */
  calls?: string[];
  /**
   * Listed as it is, for hosts' extensions such as MCP Apps.
   */
  _meta?: {
    [k: string]: unknown;
  };
  /**
   * Who made the tool. The default is the server's name.
   */
  creator?: string;
}
/**
 * A resource, with one of `handler`, `text` and `file`.
 *
 * This interface was referenced by `Settings`'s JSON-Schema
 * via the `definition` "resource".
 */
export interface ResourceFields {
  /**
   * A URI, or an RFC 6570 template such as `books://{id}/reviews{?limit}`.
   */
  uri: string;
  /**
   * A short name. The default is the URI.
   */
  name?: string;
  /**
   * A name for people.
   */
  title?: string;
  /**
   * What the resource holds.
   */
  description?: string;
  /**
   * Its media type. For `file` the default follows the extension, and for `text` it is text/plain.
   */
  mimeType?: string;
  /**
   * A caller needs one of these roles. An empty list hides it from every client.
   */
  rolesPermitted?: string[];
  /**
   * Listed as it is, for hosts' extensions such as MCP Apps.
   */
  _meta?: {
    [k: string]: unknown;
  };
  /**
   * The content itself.
   */
  text?: string;
  /**
   * A file that is read at each request.
   */
  file?: string;
}
/**
 * A prompt, with one of `handler` and `template`.
 *
 * This interface was referenced by `Settings`'s JSON-Schema
 * via the `definition` "prompt".
 */
export interface PromptFields {
  /**
   * The prompt's name.
   */
  name: string;
  /**
   * A name for people.
   */
  title?: string;
  /**
   * What the prompt is for.
   */
  description?: string;
  /**
   * What the user fills in.
   */
  arguments?: PromptArgumentConfig[];
  /**
   * A caller needs one of these roles. An empty list hides it from every client.
   */
  rolesPermitted?: string[];
  /**
   * One user message, in which `{{name}}` stands for an argument.
   */
  template?: string;
}
/**
 * An argument of a prompt.
 *
 * This interface was referenced by `Settings`'s JSON-Schema
 * via the `definition` "promptArgument".
 */
export interface PromptArgumentConfig {
  /**
   * The argument's name.
   */
  name: string;
  /**
   * A name for people.
   */
  title?: string;
  /**
   * What to fill in.
   */
  description?: string;
  /**
   * Whether it must be given.
   */
  required?: boolean;
}
