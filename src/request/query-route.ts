// Base URLs whose path goes on in the query, as `/index.php?/api/v2` and `/?rest_route=/wp/v2`.

const ROUTE_PAIR = /(?<=[?&])([^&=]*\/|(\w*(route|path)|r|q|url)=)[^&=]*$/i;

/** The last pair of such a base URL's query, at whose end an operation's path goes. */
export function queryRouteOf(baseUrl: URL | undefined): string | undefined {
  return baseUrl?.search ? ROUTE_PAIR.exec(baseUrl.search)?.[0].replace(/\/+$/, '') : undefined;
}

/** The path that a request's target has after that pair. Of several, servers take the last. */
export function pathAfter(route: string, target: string): string {
  const pairs = target.split(/[?&]/).slice(1);
  return pairs.findLast((pair) => pair.startsWith(route))?.slice(route.length) ?? '';
}
