import { isDeepStrictEqual } from 'node:util';
import type { Caller } from '../../access/caller.js';
import { asObject } from '../../base/json/json.js';
import { LISTEN } from '../notices.js';
import type { Service } from '../service.js';
import { Authentication } from './authentication.js';
import { Backlog } from './backlog.js';
import { readJsonBody } from './body.js';
import type { OriginRule } from './guards.js';
import { OpenStreams } from './open-streams.js';
import { asRefusal, Refusal } from './refusal.js';
import type { Admitted, ConnInfo, HttpOptions, Route } from './route.js';
import { Sessions } from './sessions.js';
import type { Shutdown } from './shutdown.js';
import { serveSse } from './sse.js';
import { MESSAGES_PATH, publicPrefixOf, SSE_PATH } from './sse-paths.js';
import { Streamable } from './streamable.js';
import { Turns } from './turns.js';

type Serve = (admitted: Admitted) => Promise<Response>;

/** MCP over HTTP: signs the caller in, and hands the message to its transport when its turn comes. */
export class McpRoute {
  readonly turns = new Turns();
  readonly #backlog = new Backlog();
  #authentication: Authentication;
  readonly #streams: OpenStreams;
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
    this.#streams = new OpenStreams(service);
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

  originRuleAt(request: Request, info: ConnInfo): OriginRule | undefined {
    if (this.#authentication.metadataAt(request, info)) return 'public';
    const { access } = this.#authentication;
    // An app may know its user by a cookie, which a page can borrow.
    const needsToken = access && !access.anonymous && !info.findUser;
    return needsToken && this.#transportFor(request.method, info.path) ? 'token' : undefined;
  }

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
    void this.#streams.keep(({ request, info, caller }) => {
      const isSame = ({ identity, roles }: Caller) =>
        identity === caller.identity && isDeepStrictEqual(roles, caller.roles);
      return this.#authentication.admit(request, info).then(isSame, () => false);
    });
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
      this.#streams.add({ request, info, caller });
    }
    this.#backlog.watch(caller, outlet);
    await this.turns.wait(caller.identity);
    return { request, outlet, caller, body };
  }

  #transportFor(method: string, path: string): Serve | undefined {
    const { path: own, sse } = this.options.transport;
    if (path.replace(/\/$/, '') === own.replace(/\/$/, '')) {
      return (admitted) => this.#streamable.serve(admitted);
    }
    if (!sse || ![`GET ${SSE_PATH}`, `POST ${MESSAGES_PATH}`].includes(`${method} ${path}`)) {
      return undefined;
    }
    const prefix = publicPrefixOf(this.options.transport);
    return (admitted) => serveSse(this.#sessions, admitted, prefix + MESSAGES_PATH);
  }
}
