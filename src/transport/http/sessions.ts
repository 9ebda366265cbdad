import type { Transport } from '@modelcontextprotocol/server';
import type { Caller } from '../../access/caller.js';
import type { Limits } from '../../config/defaults.js';
import { McpConnection } from '../mcp-connection.js';
import type { Service } from '../service.js';
import { noSlotLeft, type SessionSlot, slotToTake } from './fair-share.js';
import { Refusal } from './refusal.js';
import type { Admitted } from './route.js';
import { whenClosed } from './route.js';

interface Session {
  connection: McpConnection;
  transport: Transport;
  openRequests: number;
  /** Of those, the ones that wait for an answer. */
  openPosts: number;
  expiry: NodeJS.Timeout;
}

const SESSION_NOT_FOUND = -32001;

/** The sessions of 2025 clients. Each belongs to the caller who opened it, and ends when idle. */
export class Sessions {
  /** The one that was used longest ago comes first. */
  readonly #sessions = new Map<string, Session>();

  constructor(
    private readonly service: Service,
    private readonly limits: Pick<Limits, 'sessions' | 'sessionIdleMs'>,
  ) {}

  /** `create` is not called if there is no room. */
  async open<T extends Transport>(
    admitted: Admitted,
    create: () => [id: string, transport: T],
  ): Promise<T> {
    const { caller } = admitted;
    this.#makeRoom(caller);
    const [id, transport] = create();
    const connection = new McpConnection(this.service, { caller, sessionId: id });
    const expiry = setTimeout(() => {
      if (session.openRequests === 0) void connection.close();
    }, this.limits.sessionIdleMs).unref();
    const session = { connection, transport, openRequests: 0, openPosts: 0, expiry };
    connection.onclose = () => {
      clearTimeout(expiry);
      this.#sessions.delete(id);
    };
    connection.relayNotices();
    this.#hold(id, session, admitted);
    await connection.connect(transport);
    return transport;
  }

  /** Another caller's session answers like one that does not exist. */
  resume<T extends Transport>(
    id: string,
    admitted: Admitted,
    kind: new (...args: never[]) => T,
  ): T {
    const { caller } = admitted;
    const session = this.#sessions.get(id);
    const transport = session?.transport;
    if (
      session?.connection.peer.caller.identity !== caller.identity ||
      !(transport instanceof kind)
    ) {
      throw new Refusal(404, 'unknown-session', 'Session not found. Initialize again.', {
        code: SESSION_NOT_FOUND,
      });
    }
    // A newer token may have other roles.
    session.connection.peer.caller = caller;
    this.#hold(id, session, admitted);
    return transport;
  }

  async close(): Promise<void> {
    await Promise.allSettled(
      [...this.#sessions.values()].map(({ connection }) => connection.close()),
    );
  }

  #hold(id: string, session: Session, { request, outlet }: Admitted): void {
    this.#sessions.delete(id);
    this.#sessions.set(id, session);
    const { peer } = session.connection;
    const isPost = request.method === 'POST';
    session.openRequests++;
    if (isPost) session.openPosts++;
    if (request.method === 'GET' && (peer.stream?.closed ?? true)) peer.stream = outlet;
    whenClosed(outlet, () => {
      if (isPost) session.openPosts--;
      if (--session.openRequests === 0 && this.#sessions.has(id)) session.expiry.refresh();
    });
  }

  #makeRoom({ identity }: Caller): void {
    if (this.#sessions.size < this.limits.sessions) return;
    const slots = Array.from(this.#sessions, ([id, session]) => ({
      id,
      connection: session.connection,
      identity: session.connection.peer.caller.identity,
      use: useOf(session),
    }));
    const taken = slotToTake(slots, identity);
    if (!taken) throw noSlotLeft('sessions', this.limits.sessions);
    this.#sessions.delete(taken.id);
    void taken.connection.close();
  }
}

function useOf({ connection, openPosts, openRequests }: Session): SessionSlot['use'] {
  if (openPosts > 0 || connection.isBusy) return 'busy';
  return openRequests > 0 ? 'listening' : 'idle';
}
