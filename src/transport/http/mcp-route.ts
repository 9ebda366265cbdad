import { isDeepStrictEqual } from 'node:util';
import type { Caller } from '../../access/caller.js';
import { asObject } from '../../base/json/json.js';
import { LISTEN } from '../notices.js';
import type { Service } from '../service.js';
import { Authentication } from './authentication.js';
import { Backlog } from './backlog.js';
import { readJsonBody } from './body.js';
import { asRefusal, Refusal } from './refusal.js';
import type { Admitted, ConnInfo, HttpOptions, Route } from './route.js';
import { whenClosed } from './route.js';
import { Sessions } from './sessions.js';
import type { Shutdown } from './shutdown.js';
import { serveSse } from './sse.js';
import { Streamable } from './streamable.js';
import { Turns } from './turns.js';

const SSE_PATH = '/sse';
const MESSAGES_PATH = '/messages';

type Serve = (admitted: Admitted) => Promise<Response>;

/** MCP over HTTP: signs the caller in, and hands the message to its transport when its turn comes. */
export class McpRoute {
  readonly turns = new Turns();
  readonly #backlog = new Backlog();
  #authentication: Authentication;
  /** The requests that stay open for notices, which a change of `access` must reach too. */
  readonly #streams = new Set<{ request: Request; info: ConnInfo; caller: Caller }>();
  readonly #sessions: Sessions;
  readonly #streamable: Streamable;

  constructor(
    service: Service,
    private readonly options: HttpOptions,
    private readonly shutdown: Shutdown,
  ) {
    const { transport, limits } = options;
    this.#authentication = new Authentication(
      service.access,
      transport,
      service.authorizationServer,
    );
    service.onReload(() => this.#takeAccess(service));
    this.#sessions = new Sessions(service, limits);
    const sessions = transport.stateless ? undefined : this.#sessions;
    this.#streamable = new Streamable(service, sessions, limits);
  }

  readonly serve: Route = async (request, info) => {
    const metadata = this.#authentication.metadataAt(request, info);
    if (metadata) return Response.json(metadata);
    const serve = this.#transportFor(request.method, info.path);
    if (!serve) return undefined;
    const caller = await this.#authentication.admit(request, info);
    try {
      return await serve(await this.#admit(request, info, caller));
    } catch (error) {
      throw Object.assign(asRefusal(error), { caller: caller.id });
    }
  };

  async close(): Promise<void> {
    this.#backlog.close();
    const parts = [this.#sessions, this.#streamable, this.#authentication];
    await Promise.all(parts.map((part) => part.close()));
  }

  /** Signs each open stream in again, and hangs up on a caller who is refused or has other roles now. */
  #takeAccess({ access, authorizationServer }: Service): void {
    const old = this.#authentication;
    // Unchanged rules keep their providers' keys, and their counts of failed sign-ins.
    if (isDeepStrictEqual(access, old.access)) {
      old.trust(authorizationServer);
      return;
    }
    this.#authentication = new Authentication(access, this.options.transport, authorizationServer);
    void old.close();
    for (const { request, info, caller } of this.#streams) {
      const isSame = ({ identity, roles }: Caller) =>
        identity === caller.identity && isDeepStrictEqual(roles, caller.roles);
      const admitted = this.#authentication.admit(request, info).then(isSame, () => false);
      void admitted.then((stays) => stays || info.outlet.destroy());
    }
  }

  async #admit(request: Request, info: ConnInfo, caller: Caller): Promise<Admitted> {
    const { outlet } = info;
    const body =
      request.method === 'POST'
        ? await readJsonBody(request, info, this.options.limits.requestBytes)
        : undefined;
    const { method, id } = asObject(body);
    // What a client answers or cancels belongs to a call that is running.
    const isNewWork =
      request.method === 'GET' || Array.isArray(body) || (method && id !== undefined);
    if (isNewWork && this.shutdown.isLate(outlet)) {
      const details = { headers: { 'retry-after': '1' }, id };
      throw new Refusal(503, 'unavailable', 'The server is shutting down. Try again.', details);
    }
    if (request.method === 'GET' || method === LISTEN) {
      this.shutdown.release(outlet);
      const stream = { request, info, caller };
      this.#streams.add(stream);
      whenClosed(outlet, () => this.#streams.delete(stream));
    }
    this.#backlog.watch(caller, outlet);
    await this.turns.wait(caller.identity);
    return { request, outlet, caller, body };
  }

  #transportFor(method: string, path: string): Serve | undefined {
    const { path: own, sse, publicUrl } = this.options.transport;
    if (path.replace(/\/$/, '') === own.replace(/\/$/, '')) {
      return (admitted) => this.#streamable.serve(admitted);
    }
    if (!sse || ![`GET ${SSE_PATH}`, `POST ${MESSAGES_PATH}`].includes(`${method} ${path}`)) {
      return undefined;
    }
    // A proxy that serves the endpoint under a prefix serves this path under it too.
    const publicPath = publicUrl ? new URL(publicUrl).pathname : own;
    const prefix = publicPath.endsWith(own) ? publicPath.slice(0, -own.length) : '';
    return (admitted) => serveSse(this.#sessions, admitted, prefix + MESSAGES_PATH);
  }
}
