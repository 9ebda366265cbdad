import { messageOf } from '../../base/errors.js';
import { traceOf } from '../../base/log/trace.js';
import { once } from '../../base/once.js';
import type { Service } from '../service.js';
import { addressOf } from './address.js';
import { createGuard, refuseBeyondLoopback } from './guards.js';
import { McpRoute } from './mcp-route.js';
import { asRefusal, Refusal } from './refusal.js';
import type { Answer, ConnInfo, HttpOptions, Route } from './route.js';
import { Shutdown } from './shutdown.js';

/** Takes each request through the guards, and then to the first route that answers it. */
export class Router {
  readonly mcp: McpRoute;
  readonly #shutdown = new Shutdown();
  readonly #guard: ReturnType<typeof createGuard>;
  readonly #routes: Route[];

  constructor(
    private readonly service: Service,
    private readonly options: HttpOptions,
  ) {
    this.#guard = createGuard(options.transport);
    this.mcp = new McpRoute(service, options, this.#shutdown);
    this.#routes = [
      async (...given) => service.authorizationServer?.serve(...given),
      this.mcp.serve,
    ];
  }

  readonly answer: Answer = async (request, info) => {
    this.#shutdown.accept(info.outlet);
    info.findUser &&= once(info.findUser);
    let cors: Record<string, string> | undefined;
    let response = this.#probe(info.path);
    try {
      if (!response) cors = this.#guard(request, info, () => this.#originRule(request, info));
      response ??= await this.#route(request, info);
    } catch (error) {
      const refusal = asRefusal(error);
      this.#log(refusal, request, info);
      response = refusal.toResponse();
    }
    for (const [name, value] of Object.entries(cors ?? {})) response.headers.set(name, value);
    if (this.#shutdown.isLate(info.outlet)) response.headers.set('connection', 'close');
    return response;
  };

  /** Refuses new work, and waits for every request that was accepted, but for no stream of notices. */
  async close(graceMs: number): Promise<void> {
    const end = Date.now() + graceMs;
    await this.#shutdown.begin(graceMs);
    await this.service.drain(end - Date.now());
    await this.mcp.close();
  }

  /** A load balancer's probe passes no guard, since it comes with a Host of its own choice. */
  #probe(path: string): Response | undefined {
    if (path === '/health') return Response.json({ status: 'ok' });
    if (path !== '/ready' || path === this.options.transport.path) return undefined;
    return this.#shutdown.hasBegun
      ? Response.json({ status: 'draining' }, { status: 503 })
      : Response.json({ status: 'ready' });
  }

  #originRule(request: Request, info: ConnInfo) {
    return (
      this.service.authorizationServer?.originRuleAt(info.path) ??
      this.mcp.originRuleAt(request, info)
    );
  }

  async #route(request: Request, info: ConnInfo): Promise<Response> {
    if (request.method === 'OPTIONS') return new Response(null, { status: 204 });
    const linked = this.options.links && (await this.options.links(request, info));
    if (linked) return linked;
    if (!this.service.access && !(await info.findUser?.())) refuseBeyondLoopback(info);
    for (const route of this.#routes) {
      const response = await route(request, info);
      if (response) return response;
    }
    const message = `Nothing is served here. The MCP endpoint is ${this.options.transport.path}.`;
    throw new Refusal(404, 'unknown', message);
  }

  #log({ status, outcome, message, details, caller }: Refusal, request: Request, info: ConnInfo) {
    const line = {
      caller,
      address: addressOf(request, info, this.options.transport.trustProxy),
      outcome,
      status,
      reason: message,
      error: details.cause === undefined ? undefined : messageOf(details.cause),
      traceId: traceOf(request.headers.get('traceparent')).id,
    };
    this.service.log[line.error ? 'error' : 'warn'](line, 'refused');
  }
}
