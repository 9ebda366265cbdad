// What the authors of handlers write against. All of it is public.

import type {
  CallToolResult,
  ClientCapabilities,
  ContentBlock,
  CreateMessageRequestParams,
  CreateMessageResult,
  ElicitRequestFormParams,
  ElicitResult,
  ListRootsResult,
  Resource,
} from '@modelcontextprotocol/server';
import type {
  OperationToolConfig,
  PromptFields,
  ResourceFields,
  Settings,
  ToolFields,
} from '../config/config.generated.js';
import type { HandlerApi } from './api-types.js';
import type {
  Arguments,
  ArgumentsOf,
  InputSchema,
  ObjectSchema,
  OutputSchema,
  WellSpelt,
} from './schema-types.js';

export type { ObjectSchema };

type Awaitable<T> = T | Promise<T>;

/** The config of a server. Where a file names a module, code may give the value itself. */
export interface Config extends Settings {
  /** Handler packages, or the modules whose default export they are. */
  handlers?: (string | HandlerPackage)[];
  /** Tools, or modules that export tools made by `defineTool`. */
  extraTools?: (string | ToolConfig | OperationToolConfig)[];
  extraResources?: ResourceConfig[];
  extraPrompts?: PromptConfig[];
}

export interface ToolConfig extends ToolFields {
  /** The arguments: a JSON Schema, whose defaults are applied, or a schema or a map of fields of a library such as zod 4. */
  inputSchema: InputSchema;
  /** JSON Schema that the result's `structuredContent` must fit. */
  outputSchema?: OutputSchema;
  /** A function, a module and export such as `./file.ts#name`, or a handler package. */
  handler?: string | ToolHandler | PackageReference;
}

export interface ResourceConfig extends ResourceFields {
  handler?: string | ResourceHandler;
  /** For a template, what gives its resources for `resources/list`. */
  list?: string | ResourceLister;
  complete?: Record<string, string | Completion>;
}

export interface PromptConfig extends PromptFields {
  handler?: string | PromptHandler;
  complete?: Record<string, string | Completion>;
}

export interface User {
  id: string;
  roles: readonly string[];
  /** The claims of the caller's token, where that is a JWT. With several issuers, `iss` tells whose `id` it is. */
  claims?: Readonly<Record<string, unknown>>;
}

/** Takes a message and, before or after it, fields for the log line. */
export interface LogMethod {
  (message: string, fields?: object): void;
  (fields: object, message?: string): void;
}

export type HandlerLog = Record<'debug' | 'info' | 'warn' | 'error', LogMethod>;

/**
 * Asks the client, in either protocol era. Until the answer is there this rejects, and the handler
 * then runs again from its start, so ask before doing what must happen once. `key` names the
 * question across those runs.
 */
export interface Ask {
  (
    key: string,
    form: Pick<ElicitRequestFormParams, 'message' | 'requestedSchema'>,
  ): Promise<ElicitResult>;
  (
    key: string,
    request: { method: 'sampling/createMessage'; params: CreateMessageRequestParams },
  ): Promise<CreateMessageResult>;
  (key: string, request: { method: 'roots/list' }): Promise<ListRootsResult>;
}

export interface SetupContext {
  server: Registrar;
  log: HandlerLog;
  /** The config file's folder, or the working directory. */
  directory: string;
  notifyResourceUpdated(uri: string): void;
}

export interface HandlerContext extends SetupContext {
  /** Set for a tool. */
  toolName?: string;
  user: User;
  /** Absent for stateless HTTP requests and on the command line. */
  sessionId?: string;
  /** Aborts when the client cancels, or the handler's time is up. */
  signal: AbortSignal;
  clientCapabilities: ClientCapabilities;
  /** Calls another tool as a script does: `await api.getBook({ id })` gives the parsed answer, or throws. */
  api: HandlerApi;
  /** Calls another tool as the same caller. Its failure is a result with `isError`. */
  callTool(name: string, args?: Arguments): Promise<CallToolResult>;
  ask: Ask;
  /** Makes a JSON value once, such as an id or a time, and gives the same each time the handler runs again. */
  remember<T>(key: string, make: () => T): T;
}

export interface ToolContext extends HandlerContext {
  toolName: string;
}

export type Progress = (current: number, total?: number, message?: string) => void;

export type ToolResult =
  | { content: ContentBlock[]; isError?: boolean; structuredContent?: unknown }
  | { result: unknown; message?: string };

// As a method, a handler with narrower arguments fits where any tool's handler may stand.
export type ToolHandler<Args = Arguments> = {
  handle(
    args: Args,
    context: ToolContext,
    config: Arguments,
    progress: Progress,
  ): Awaitable<ToolResult>;
}['handle'];

/** A blob is bytes, or base64. */
export type ResourceContent = { uri?: string; mimeType: string } & (
  | { text: string }
  | { blob: string | Uint8Array }
);

/** Null says that there is no such resource. */
export type ResourceHandler = (
  variables: Record<string, string>,
  context: HandlerContext,
) => Awaitable<ResourceContent | ResourceContent[] | null>;

export type ResourceLister = (
  context: HandlerContext,
) => Awaitable<(Partial<Resource> & { uri: string })[]>;

export interface PromptMessage {
  role: 'user' | 'assistant';
  content: ContentBlock | string;
}

export type PromptHandler = (
  args: Record<string, string>,
  context: HandlerContext,
) => Awaitable<PromptMessage[]>;

/** The values on offer, or a function of what is typed so far and of the other arguments. */
export type Completion =
  | readonly string[]
  | ((
      typed: string,
      context: HandlerContext,
      others: Record<string, string>,
    ) => Awaitable<readonly string[]>);

export interface PackageReference {
  /** The name of a handler package, or `http`. */
  type: string;
  /** The handler's third argument, with its placeholders filled. */
  config?: Arguments;
}

export interface HandlerPackage {
  name: string;
  version?: string;
  description?: string;
  tools: ToolConfig[];
  /** Runs each tool that names this package, or that has no handler of its own. */
  handler: ToolHandler;
  resources?: ResourceConfig[];
  prompts?: PromptConfig[];
  setup?(context: SetupContext): unknown;
  close?(): unknown;
}

export interface ToolDefinition<Schema extends InputSchema = InputSchema>
  extends Omit<ToolConfig, 'name' | 'handler' | 'script' | 'scriptFile' | 'inputSchema'> {
  name?: string;
  inputSchema: Schema & WellSpelt<Schema>;
}

export type ResourceDefinition = Omit<ResourceConfig, 'uri' | 'handler' | 'text' | 'file'> & {
  uri?: string;
};

export type PromptDefinition = Omit<PromptConfig, 'name' | 'handler' | 'template'> & {
  name?: string;
};

/** The server, as its handlers see it. */
export interface Registrar {
  registerTool<const Schema extends InputSchema>(
    name: string,
    definition: ToolDefinition<Schema>,
    handler: ToolHandler<NoInfer<ArgumentsOf<Schema>>>,
  ): void;
  registerResource(uri: string, definition: ResourceDefinition, handler: ResourceHandler): void;
  registerPrompt(name: string, definition: PromptDefinition, handler: PromptHandler): void;
  registerHandler(handlerPackage: HandlerPackage): Promise<void>;
  notifyResourceUpdated(uri: string): void;
  /** For when a template's `list` would give something else. */
  notifyResourceListChanged(): void;
}
