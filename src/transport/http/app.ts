import type { Endpoint, Service } from '../service.js';
import { type FetchOptions, serveFetch } from './fetch.js';
import { nodeListener } from './node.js';
import type { HttpOptions } from './route.js';
import { Router } from './router.js';

/** The routes, inside an HTTP server of the user's. */
export interface AppEndpoint extends Endpoint {
  fetch(request: Request, options: FetchOptions): Promise<Response>;
  listener(findUser?: (request: object) => unknown): (request: never, response: never) => unknown;
}

export function serveInApp(service: Service, options: HttpOptions): AppEndpoint {
  const router = new Router(service, options);
  const fetch: AppEndpoint['fetch'] = (request, given) => serveFetch(router.answer, request, given);
  return {
    fetch,
    listener(findUser) {
      const listen = nodeListener(router.answer, options.transport.path, findUser);
      // A framework's web `Request` is an easy mistake here, and can be answered as it is.
      return (request: Parameters<typeof listen>[0] | Request, response) =>
        'socket' in request
          ? listen(request, response)
          : fetch(request, { findUser: findUser && (() => findUser(request)) });
    },
    close: (graceMs) => router.close(graceMs),
  };
}
