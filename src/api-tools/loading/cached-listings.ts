import { asObject } from '../../base/json/json.js';
import { cached } from '../../base/once.js';
import type { Listing, OperationTool } from '../operation-tool.js';

/** The cache key for listings and the search index. Credentials and headers count by name only. */
export function cacheKeyOf(tools: readonly OperationTool[]): unknown {
  const apis = [...new Set(tools.map(({ api }) => api))].map(
    ({ config, document, headers, query, credentials, files }) => [
      document.digest,
      {
        ...config,
        spec: undefined,
        baseUrl: undefined,
        headers: Object.keys(headers),
        query: query.map(({ slot }) => slot?.name),
        credentials: credentials.names,
        files: files && true,
      },
    ],
  );
  return [apis, tools.map(({ name }) => name).join()];
}

/** Gives the tools their listings from the cache, or has them kept there once they are made. */
export function cacheListings(tools: readonly OperationTool[]): void {
  const cache = tools[0]?.api.cache;
  if (!cache) return;
  const key = ['listings', cacheKeyOf(tools)];
  const made = () => tools.map((tool) => tool.listing ?? null);
  const known = cache.readJson<PackedListings>(key);
  for (const [index, listing] of known?.listings.entries() ?? []) {
    const tool = tools[index];
    if (tool && listing)
      tool.listing = withSchemas(listing, (place) => known?.schemas[Number(place)]);
  }
  // Nothing is stored by a start that listed nothing, or whose schemas gave warnings: those must come at each start.
  const isWorthKeeping = () =>
    made().some(Boolean) && tools.every(({ api }) => api.schemas.broken.size === 0);
  if (!known) cache.later(key, () => (isWorthKeeping() ? pack(made()) : undefined));
}

/** Operations share most of their arguments, so each argument's schema is stored once, and named by its place. */
interface PackedListings {
  schemas: unknown[];
  listings: (Listing | null)[];
}

function pack(all: readonly (Listing | null)[]): string {
  const places = new Map<string, number>();
  const placeOf = (schema: unknown) => cached(places, JSON.stringify(schema), () => places.size);
  const listings = all.map((listing) => listing && withSchemas(structuredClone(listing), placeOf));
  return `{"schemas":[${[...places.keys()]}],"listings":${JSON.stringify(listings)}}`;
}

/** Changes the listing in place. */
function withSchemas(listing: Listing, change: (schema: unknown) => unknown): Listing {
  const { properties, $defs } = listing.tool.inputSchema;
  for (const schemas of [asObject(properties), asObject($defs)]) {
    for (const name of Object.keys(schemas)) schemas[name] = change(schemas[name]);
  }
  return listing;
}
