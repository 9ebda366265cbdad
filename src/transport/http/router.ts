import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Caller } from '../../access/caller.js';
import { messageOf } from '../../base/errors.js';
import { traceOf } from '../../base/trace.js';
import type { Settings } from '../../config/config.generated.js';
import type { DEFAULTS, Limits } from '../../config/defaults.js';
import { authInfoFor } from '../origin.js';
import type { Service } from '../service.js';
import { Authentication } from './authentication.js';
import { readJsonBody } from './body.js';
import { createGuard } from './guards.js';
import { Refusal, sendJson } from './refusal.js';
import { Sessions } from './sessions.js';
import { type Admitted, Streamable } from './streamable.js';

export interface HttpOptions {
  transport: typeof DEFAULTS.transport & Settings['transport'];
  access: Settings['access'];
  limits: Limits;
}

const HEALTH_PATH = '/health';
const SSE_PATH = '/sse';
const MESSAGES_PATH = '/messages';

/** Takes each request through the guards and sign-in to its transport. */
export class Router {
  readonly #guard: ReturnType<typeof createGuard>;
  readonly #authentication: Authentication;
  readonly #sessions: Sessions;
  readonly #streamable: Streamable;

  constructor(
    private readonly service: Service,
    private readonly options: HttpOptions,
  ) {
    const { transport, access, limits } = options;
    this.#guard = createGuard(transport);
    this.#authentication = new Authentication(access, transport);
    this.#sessions = new Sessions(service, limits);
    this.#streamable = new Streamable(
      service,
      transport.stateless ? undefined : this.#sessions,
      limits,
    );
  }

  async handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    let caller: Caller | undefined;
    try {
      const [path = ''] = (request.url ?? '').split('?', 1);
      if (this.#answerOpenly(path, request, response)) return;
      const serve = this.#routeFor(request.method, path);
      caller = await this.#authentication.admit(request);
      const body =
        request.method === 'POST'
          ? await readJsonBody(request, this.options.limits.requestBytes)
          : undefined;
      await serve({
        request: Object.assign(request, { auth: authInfoFor(caller) }),
        response,
        caller,
        body,
      });
    } catch (error) {
      const refusal =
        error instanceof Refusal
          ? error
          : new Refusal(500, 'error', 'Internal server error.', { cause: error });
      this.#log(refusal, request, caller);
      if (response.headersSent) response.destroy();
      else refusal.send(response);
    }
  }

  async close(): Promise<void> {
    await Promise.all([
      this.#sessions.close(),
      this.#streamable.close(),
      this.#authentication.close(),
    ]);
  }

  /** What needs no sign-in. A load balancer's probe also comes with a Host of its own choice. */
  #answerOpenly(path: string, request: IncomingMessage, response: ServerResponse): boolean {
    if (path === HEALTH_PATH) {
      sendJson(response, 200, { status: 'ok' });
      return true;
    }
    this.#guard(request, response);
    const metadata = this.#authentication.metadataAt(path, request);
    if (request.method === 'OPTIONS') response.writeHead(204).end();
    else if (metadata) sendJson(response, 200, metadata);
    return response.headersSent;
  }

  #routeFor(method: string | undefined, path: string): (admitted: Admitted) => Promise<void> {
    const { path: own, sse, publicUrl } = this.options.transport;
    if (path.replace(/\/$/, '') === own.replace(/\/$/, '')) {
      return (admitted) => this.#streamable.serve(admitted);
    }
    if (!sse || ![`GET ${SSE_PATH}`, `POST ${MESSAGES_PATH}`].includes(`${method} ${path}`)) {
      throw new Refusal(404, 'unknown', `Nothing is served here. The MCP endpoint is ${own}.`);
    }
    // A proxy that serves the endpoint under a prefix serves this path under it too.
    const publicPath = publicUrl ? new URL(publicUrl).pathname : own;
    const prefix = publicPath.endsWith(own) ? publicPath.slice(0, -own.length) : '';
    return async (admitted) =>
      (await import('./sse.js')).serveSse(this.#sessions, admitted, prefix + MESSAGES_PATH);
  }

  #log(
    { status, outcome, message, details }: Refusal,
    request: IncomingMessage,
    caller?: Caller,
  ): void {
    const line = {
      caller: caller?.id ?? 'unknown',
      address: request.socket.remoteAddress,
      outcome,
      status,
      reason: message,
      error: details.cause === undefined ? undefined : messageOf(details.cause),
      traceId: traceOf(request.headers.traceparent).id,
    };
    this.service.log[line.error ? 'error' : 'warn'](line, 'refused');
  }
}
