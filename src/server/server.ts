import { resolve } from 'node:path';
import type { CallToolResult, Transport } from '@modelcontextprotocol/server';
import type { Problem } from '../base/errors.js';
import { mapProblems } from '../base/errors.js';
import { checked } from '../config/check.js';
import { loadConfig } from '../config/load.js';
import { overrideKeys } from '../config/override-keys.js';
import type { ArgumentsOf, InputSchema } from '../handlers/schema-types.js';
import type {
  Config,
  HandlerPackage,
  PromptConfig,
  PromptDefinition,
  PromptHandler,
  Registrar,
  ResourceConfig,
  ResourceDefinition,
  ResourceHandler,
  ToolConfig,
  ToolDefinition,
  ToolHandler,
  User,
} from '../handlers/types.js';
import { Assembly } from './assembly.js';
import type { LaunchOptions } from './launch-options.js';
import type { Registrations } from './program-registrations.js';

/** What `start` needs of a transport. Those of both SDK majors have it. */
export interface ServerTransport {
  start(): Promise<void>;
  send(message: never, options?: never): Promise<void>;
  close(): Promise<void>;
}

/** Takes Node's `IncomingMessage` and `ServerResponse`, or a framework's. */
export type RequestListener = (request: object, response: object) => void;

export interface HttpHandlerOptions<AppRequest> {
  /** Gives the caller whom the app has signed in. A request with none is left to `access`, or refused. */
  user?(request: AppRequest): User | null | undefined | Promise<User | null | undefined>;
}

export type FetchHandler = (
  request: Request,
  options?: {
    /** The caller whom the app has signed in. A request with none is left to `access`, or refused. */
    user?: User | null;
    /** The client's IP address, for the log and for the limits on callers who have not signed in. */
    address?: string;
    /** The body's text, where a middleware has read it. */
    body?: string;
  },
) => Promise<Response>;

/** Any part of a config. */
export type ConfigOverrides<Value = Config> = Value extends readonly unknown[] | CallableFunction
  ? Value
  : { [Key in keyof Value]?: ConfigOverrides<Value[Key]> };

/** An MCP server of API operations and of your own tools, resources and prompts. */
export class OpenAPIServer implements Registrar {
  /** @internal */
  readonly assembly: Assembly;

  /** Paths in the config are relative to the working directory. Mistakes in it throw a SetupError. */
  constructor(config?: Config);
  /** @internal */
  constructor(config: Config, launch: LaunchOptions);
  constructor(config: Config = {}, launch?: LaunchOptions) {
    const place = launch ?? { directory: process.cwd(), secrets: [], locate: (one) => one };
    try {
      this.assembly = new Assembly(launch ? config : checked('config', config), place, this);
    } catch (error) {
      throw mapProblems(error, place.locate);
    }
  }

  /**
   * Reads a config file as the command does, with its `.env` and its variables. `overrides` are laid
   * over its keys: maps are merged, and any other value is replaced.
   *
   * @example
   * const mcp = await OpenAPIServer.fromConfig('./mcp.config.yaml', { log: { level: 'silent' } });
   */
  static async fromConfig(path: string, overrides: ConfigOverrides = {}): Promise<OpenAPIServer> {
    const warnings: Problem[] = [];
    const adjust = overrideKeys(overrides, 'fromConfig()');
    const loaded = await loadConfig(resolve(path), adjust, (one) => warnings.push(one));
    const server = new OpenAPIServer(loaded.config, loaded);
    warnings.forEach(server.assembly.warn);
    return server;
  }

  /** @internal */
  get registrations(): Registrations {
    return this.assembly.registrations;
  }

  /** The MCP endpoint, once the server listens over HTTP. */
  get url(): string | undefined {
    return this.assembly.url;
  }

  registerTool<const Schema extends InputSchema>(
    name: string,
    definition: ToolDefinition<Schema>,
    handler: ToolHandler<NoInfer<ArgumentsOf<Schema>>>,
  ): void {
    const where = { key: [], place: `registerTool('${name}')` };
    const tool = checked<ToolConfig>('tool', { ...definition, name, handler }, where);
    this.registrations.add({ tools: [tool] }, () => where);
  }

  /** `uri` is a URI or an RFC 6570 template. */
  registerResource(uri: string, definition: ResourceDefinition, handler: ResourceHandler): void {
    const where = { key: [], place: `registerResource('${uri}')` };
    const resource = checked<ResourceConfig>('resource', { ...definition, uri, handler }, where);
    this.registrations.add({ resources: [resource] }, () => where);
  }

  registerPrompt(name: string, definition: PromptDefinition, handler: PromptHandler): void {
    const where = { key: [], place: `registerPrompt('${name}')` };
    const prompt = checked<PromptConfig>('prompt', { ...definition, name, handler }, where);
    this.registrations.add({ prompts: [prompt] }, () => where);
  }

  /** Runs the package's `setup` and registers all that it has, or nothing. */
  registerHandler(handlerPackage: HandlerPackage): Promise<void> {
    return this.registrations.addPackage(handlerPackage, {
      key: [],
      place: 'registerHandler()',
    });
  }

  notifyResourceUpdated(uri: string): void {
    this.assembly.events.publish({ kind: 'resource_updated', uri });
  }

  notifyResourceListChanged(): void {
    this.assembly.events.publish({ kind: 'resources_list_changed' });
  }

  /**
   * A client's call, with no transport. It needs no `start`. A tool that fails gives `isError`, and
   * one that the caller does not have rejects. With no `user`, the caller is `access.local`.
   *
   * @example
   * await mcp.callTool('getBook', { id: 7 }, { user: { id: 'ann', roles: ['staff'] } });
   */
  callTool(
    name: string,
    args: Record<string, unknown> = {},
    { user, signal = new AbortController().signal }: { user?: User; signal?: AbortSignal } = {},
  ): Promise<CallToolResult> {
    return this.assembly.callTool(name, args, user, signal);
  }

  /** Loads the APIs and modules, and serves on the config's transport or on the one given. */
  start(transport?: ServerTransport): Promise<void> {
    return this.assembly.start(transport as Transport | undefined);
  }

  /** In place of `start`: loads the APIs and modules, and gives a listener for your own HTTP server. */
  async httpHandler<AppRequest extends object>({
    user,
  }: HttpHandlerOptions<AppRequest> = {}): Promise<RequestListener> {
    const app = await this.assembly.serveInApp();
    return app.listener(user && ((request) => user(request as AppRequest))) as RequestListener;
  }

  /**
   * As `httpHandler`, for a framework that has a web `Request`. With neither `user` nor `access`, a
   * request is refused.
   *
   * @example
   * const handle = await mcp.fetchHandler();
   * app.all('/mcp', (c) => handle(c.req.raw, { user: c.get('user') }));
   */
  async fetchHandler(): Promise<FetchHandler> {
    const app = await this.assembly.serveInApp();
    return (request, { user, address, body } = {}) =>
      app.fetch(request, { findUser: () => user, address, body });
  }

  /** Lets running calls finish, for up to 30 seconds, and closes the transport and the packages. */
  close(): Promise<void> {
    return this.assembly.close();
  }
}
