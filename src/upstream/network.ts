import type { Stop } from '../base/deadline.js';
import { cached } from '../base/once.js';
import type { HttpRequest } from '../request/http-request.js';
import type { HttpResponse } from './http-response.js';
import type { Pool } from './pool.js';
import type { SendOptions, TlsOptions, Wire } from './wire.js';

/** The real network. It loads undici on its first request. */
export class Network implements Wire {
  readonly #pools = new Map<'own' | 'foreign', Promise<Pool>>();

  constructor(private readonly tls: TlsOptions = {}) {}

  async send(request: HttpRequest, options: SendOptions, stop: Stop): Promise<HttpResponse> {
    return (await this.#pool(request.isForeign)).send(request, options, stop);
  }

  warm(): Promise<unknown> {
    return this.#pool(false);
  }

  async close(): Promise<void> {
    const closing = Array.from(this.#pools.values(), async (pool) => (await pool).close());
    this.#pools.clear();
    await Promise.allSettled(closing);
  }

  /** A foreign origin gets no client certificate, which is a credential too, and its own is checked in full. */
  #pool(isForeign = false): Promise<Pool> {
    const kind = isForeign && (this.tls.cert ?? this.tls.trusts) ? 'foreign' : 'own';
    return cached(this.#pools, kind, async () => {
      const { Pool } = await import('./pool.js');
      return new Pool(kind === 'own' ? this.tls : { ca: this.tls.ca });
    });
  }
}
