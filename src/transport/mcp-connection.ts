import type { ServerEvent } from '@modelcontextprotocol/server';
import {
  type BaseContext,
  CLIENT_INFO_META_KEY,
  inputRequired,
  isInputRequiredResult,
  type MessageExtraInfo,
  ProtocolError,
  ProtocolErrorCode,
  ResourceNotFoundError,
  Server,
  type ServerCapabilities,
  type ServerContext,
} from '@modelcontextprotocol/server';
import { CallError } from '../base/errors.js';
import { asObject } from '../base/json/json.js';
import { persons } from '../credentials/personal.js';
import { completion, lookup, promptGet, resourceList, resourceRead } from '../pipeline/requests.js';
import { type McpRequest, Questions } from '../pipeline/step-context.js';
import { toolCall } from '../pipeline/tool-call.js';
import { type Host, hostNamed } from './hosts.js';
import { Notices } from './notices.js';
import { type Peer, peerOf, requestContextOf } from './request-context.js';
import type { Service } from './service.js';
import { pageOfTools } from './tool-pages.js';
import { noteWrites, type RequestHandler, tellingWrites } from './unanswered.js';

const MOST_COMPLETIONS = 100;

const RATE_LIMITED = -32000;
/** For a 2025 client the SDK runs the rounds of a call itself, and would stop at eight. */
const MOST_ROUNDS = Number.MAX_SAFE_INTEGER;

/** An SDK server over the shared registry. There is one for each connection or stateless request. */
export class McpConnection extends Server {
  #running = 0;

  constructor(
    private readonly service: Service,
    readonly peer: Peer,
    private readonly notices = new Notices(service, peer),
  ) {
    const { name, version, instructions } = service;
    // The SDK takes handlers only for what it is told here, and resources may come later.
    super(
      { name, version },
      {
        instructions,
        capabilities: capabilitiesOf(service, true, true),
        inputRequired: { maxRounds: MOST_ROUNDS },
        openTelemetry: hasTelemetry(),
      },
    );
    this.#serveTools();
    this.#serveResources();
    this.#servePrompts();
    this.#serveCompletion();
  }

  get isBusy(): boolean {
    return this.#running > 0;
  }

  /** Sends change events until the connection closes. The SDK does this only for 2026 clients over HTTP. */
  relayNotices(): void {
    const send = async (event: ServerEvent) => {
      if (event.kind === 'tools_list_changed') await this.sendToolListChanged();
      if (event.kind === 'prompts_list_changed') await this.sendPromptListChanged();
      if (event.kind === 'resources_list_changed') await this.sendResourceListChanged();
      if (event.kind === 'resource_updated') await this.sendResourceUpdated({ uri: event.uri });
    };
    const unsubscribe = this.notices.subscribe((event) => {
      send(event).catch((error: unknown) => this.onerror?.(error as Error));
    });
    const { onclose } = this;
    this.onclose = () => {
      unsubscribe();
      onclose?.();
    };
  }

  override getCapabilities(): ServerCapabilities {
    const { hasResources, hasPrompts } = this.service.registry;
    return capabilitiesOf(this.service, hasResources, hasPrompts);
  }

  /** Of what the SDK adds to each request's context, at some cost, only HTTP and `log` are used. */
  protected override buildContext(context: BaseContext, extra?: MessageExtraInfo): ServerContext {
    return extra?.request || this.service.logsToClient
      ? super.buildContext(context, extra)
      : (context as ServerContext);
  }

  protected override _wrapHandler(method: string, handler: RequestHandler): RequestHandler {
    return tellingWrites(super._wrapHandler(method, handler));
  }

  /** A 2026 request names its client itself. A 2025 client has done so once. */
  #hostOf({ mcpReq }: ServerContext): Host | undefined {
    const own = asObject(asObject(mcpReq.envelope)[CLIENT_INFO_META_KEY]).name;
    return hostNamed(typeof own === 'string' ? own : this.getClientVersion()?.name);
  }

  async #serve<Result extends object>(
    request: McpRequest<Result>,
    context: ServerContext,
    uri?: string,
  ) {
    const requestContext = requestContextOf(
      context,
      this.peer,
      this.getClientCapabilities(),
      this.#hostOf(context),
    );
    noteWrites(context, undefined);
    this.#running++;
    try {
      const outcome = await this.service.pipeline.serve(request, requestContext);
      if (!(outcome instanceof Questions)) return outcome;
      noteWrites(context, outcome.writes);
      return inputRequired({ inputRequests: outcome.questions, requestState: outcome.state });
    } catch (error) {
      return throwOnWire(error, uri);
    } finally {
      this.#running--;
    }
  }

  /** For the methods that MCP does not let ask for input. */
  #answer<Result extends object>(
    request: McpRequest<Result>,
    context: ServerContext,
    uri?: string,
  ) {
    return this.#serve(request, context, uri) as Promise<Result>;
  }

  #require(capability: keyof ServerCapabilities): void {
    if (this.getCapabilities()[capability]) return;
    throw new ProtocolError(ProtocolErrorCode.MethodNotFound, 'Method not found');
  }

  /** The SDK compiles its checks of a call when it first meets one, which would add about 3 ms to that call. */
  #rehearseCall(): void {
    const codec = this._wireCodec();
    codec.validateRequest('tools/call', {
      method: 'tools/call',
      params: { name: '', arguments: {} },
    });
    codec.validateResult('tools/call', { content: [{ type: 'text', text: '' }] });
  }

  #serveTools(): void {
    this.setRequestHandler('tools/list', ({ method, params }, context) => {
      const list = lookup(method, (registry, caller) =>
        pageOfTools(registry, caller, params?.cursor, this.#hostOf(context)),
      );
      return this.#answer(list, context).finally(() =>
        this.service.onListed(() => this.#rehearseCall()),
      );
    });
    this.setRequestHandler('tools/call', async ({ params }, context) => {
      const result = await this.#serve(toolCall(params.name, params.arguments ?? {}), context);
      if (isInputRequiredResult(result)) return result;
      // With an HTTP 401 in its place, a host would send the call again.
      const { challenge } = persons.get((peerOf(context.http?.authInfo) ?? this.peer).caller) ?? {};
      const told = challenge
        ? { ...result, _meta: { ...result._meta, 'mcp/www_authenticate': [challenge] } }
        : result;
      return this.#hostOf(context)?.adaptResult?.(told) ?? told;
    });
  }

  #serveResources(): void {
    this.setRequestHandler('resources/list', (_request, context) => {
      this.#require('resources');
      return this.#answer(resourceList(), context);
    });
    this.setRequestHandler('resources/templates/list', ({ method }, context) => {
      this.#require('resources');
      const list = lookup(method, (registry, caller) => ({
        resourceTemplates: registry.resourceTemplates(caller),
      }));
      return this.#answer(list, context);
    });
    this.setRequestHandler('resources/read', ({ params: { uri } }, context) =>
      this.#serve(resourceRead(uri), context, uri),
    );
    this.setRequestHandler('resources/subscribe', ({ method, params: { uri } }, context) => {
      const subscribe = lookup(method, () => {
        this.notices.subscribeTo(uri);
        return {};
      });
      return this.#answer(subscribe, context, uri);
    });
    this.setRequestHandler('resources/unsubscribe', ({ params: { uri } }) => {
      this.notices.unsubscribeFrom(uri);
      return {};
    });
  }

  #servePrompts(): void {
    this.setRequestHandler('prompts/list', ({ method }, context) => {
      this.#require('prompts');
      const list = lookup(method, (registry, caller) => ({
        prompts: registry.prompts(caller).map(({ listing }) => listing),
      }));
      return this.#answer(list, context);
    });
    this.setRequestHandler('prompts/get', ({ params }, context) =>
      this.#serve(promptGet(params.name, params.arguments ?? {}), context),
    );
  }

  #serveCompletion(): void {
    this.setRequestHandler('completion/complete', async ({ params }, context) => {
      this.#require('completions');
      const request = completion(params.ref, params.argument, params.context?.arguments ?? {});
      const { values } = await this.#answer(request, context);
      const hasMore = values.length > MOST_COMPLETIONS;
      return {
        completion: { values: values.slice(0, MOST_COMPLETIONS), total: values.length, hasMore },
      };
    });
  }
}

/** Whether the operator has set OpenTelemetry up. Spans that go nowhere still cost each call. */
function hasTelemetry(): boolean {
  return Symbol.for('opentelemetry.js.api.1') in globalThis;
}

function capabilitiesOf(
  { logsToClient }: Service,
  resources: boolean,
  prompts: boolean,
): ServerCapabilities {
  const listed = { list: true, listChanged: true };
  const tools = { ...listed, execute: true };
  return {
    tools,
    ...(resources && { resources: { ...listed, subscribe: true } }),
    ...(prompts && { prompts: listed }),
    ...((resources || prompts) && { completions: {} }),
    ...(logsToClient && { logging: {} }),
  };
}

function throwOnWire(error: unknown, uri?: string): never {
  if (!(error instanceof CallError)) throw error;
  const { failure, message } = error;
  if (failure === 'unknown' && uri !== undefined) throw new ResourceNotFoundError(uri, message);
  if (failure === 'limited') throw new ProtocolError(RATE_LIMITED, message);
  const isCallersFault = failure === 'unknown' || failure === 'invalid';
  throw new ProtocolError(
    isCallersFault ? ProtocolErrorCode.InvalidParams : ProtocolErrorCode.InternalError,
    message,
  );
}
