import {
  type BaseContext,
  inputRequired,
  type MessageExtraInfo,
  ProtocolError,
  ProtocolErrorCode,
  ResourceNotFoundError,
  Server,
  type ServerCapabilities,
  type ServerContext,
} from '@modelcontextprotocol/server';
import type { Caller } from '../access/caller.js';
import { CallError } from '../base/errors.js';
import { Questions } from '../pipeline/pipeline.js';
import { callerIn, originOf, type Peer } from './origin.js';
import type { Service } from './service.js';
import { pageOfTools } from './tool-pages.js';

const MOST_COMPLETIONS = 100;
const MOST_SUBSCRIPTIONS = 1000;
const RATE_LIMITED = -32000;

/** An SDK server over the shared registry. There is one for each connection or stateless request. */
export class McpConnection extends Server {
  /** The resources that a 2025 client has subscribed to. */
  readonly subscriptions = new Set<string>();

  constructor(
    private readonly service: Service,
    readonly peer: Peer,
  ) {
    const { name, version, instructions } = service;
    // The SDK takes handlers only for what it is told here, and resources may come later.
    super(
      { name, version },
      {
        instructions,
        capabilities: capabilitiesOf(service, true, true),
        openTelemetry: hasTelemetry(),
      },
    );
    this.#serveTools();
    this.#serveResources();
    this.#servePrompts();
    this.#serveCompletion();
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

  #origin(context: ServerContext) {
    return originOf(context, this.peer, this.getClientCapabilities());
  }

  #caller(context: ServerContext): Caller {
    return callerIn(context, this.peer);
  }

  #require(capability: keyof ServerCapabilities): void {
    if (this.getCapabilities()[capability]) return;
    throw new ProtocolError(ProtocolErrorCode.MethodNotFound, 'Method not found');
  }

  #serveTools(): void {
    const { registry, pipeline } = this.service;
    this.setRequestHandler('tools/list', ({ params }, context) => {
      const caller = this.#caller(context);
      return pageOfTools(registry.listedTools(caller), caller, params?.cursor);
    });
    this.setRequestHandler('tools/call', ({ params }, context) =>
      onWire(pipeline.callTool(params.name, params.arguments ?? {}, this.#origin(context))),
    );
  }

  #serveResources(): void {
    const { registry, pipeline } = this.service;
    this.setRequestHandler('resources/list', async (_request, context) => {
      this.#require('resources');
      return { resources: await pipeline.listResources(this.#origin(context)) };
    });
    this.setRequestHandler('resources/templates/list', (_request, context) => {
      this.#require('resources');
      return { resourceTemplates: registry.resourceTemplates(this.#caller(context)) };
    });
    this.setRequestHandler('resources/read', ({ params: { uri } }, context) =>
      onWire(pipeline.readResource(uri, this.#origin(context)), uri),
    );
    this.setRequestHandler('resources/subscribe', ({ params: { uri } }, context) => {
      if (!registry.resourceAt(uri, this.#caller(context))) throw new ResourceNotFoundError(uri);
      if (this.subscriptions.size >= MOST_SUBSCRIPTIONS && !this.subscriptions.has(uri)) {
        const message = `A session can have ${MOST_SUBSCRIPTIONS} subscriptions. Unsubscribe from one.`;
        throw new ProtocolError(ProtocolErrorCode.InvalidParams, message);
      }
      this.subscriptions.add(uri);
      return {};
    });
    this.setRequestHandler('resources/unsubscribe', ({ params: { uri } }) => {
      this.subscriptions.delete(uri);
      return {};
    });
  }

  #servePrompts(): void {
    const { registry, pipeline } = this.service;
    this.setRequestHandler('prompts/list', (_request, context) => {
      this.#require('prompts');
      return { prompts: registry.prompts(this.#caller(context)).map(({ listing }) => listing) };
    });
    this.setRequestHandler('prompts/get', ({ params }, context) =>
      onWire(pipeline.getPrompt(params.name, params.arguments ?? {}, this.#origin(context))),
    );
  }

  #serveCompletion(): void {
    this.setRequestHandler('completion/complete', async ({ params }, context) => {
      this.#require('completions');
      const { name, value } = params.argument;
      const others = params.context?.arguments ?? {};
      const values = await this.service.pipeline
        .complete(params.ref, name, value, others, this.#origin(context))
        .catch(throwOnWire);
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
  return {
    tools: { listChanged: true },
    ...(resources && { resources: { ...listed, subscribe: true } }),
    ...(prompts && { prompts: listed }),
    ...((resources || prompts) && { completions: {} }),
    ...(logsToClient && { logging: {} }),
  };
}

async function onWire<T>(serving: Promise<T | Questions>, uri?: string) {
  const outcome = await serving.catch((error: unknown) => throwOnWire(error, uri));
  if (!(outcome instanceof Questions)) return outcome;
  return inputRequired({ inputRequests: outcome.questions, requestState: outcome.state });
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
