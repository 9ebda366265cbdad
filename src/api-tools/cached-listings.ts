import type { Listing, OperationTool } from './operation-tool.js';

/** All that what is derived from these tools hangs on. Of a credential or a header only the name counts. */
export function cacheKeyOf(tools: readonly OperationTool[]): unknown {
  const apis = [...new Set(tools.map(({ api }) => api))].map(
    ({ config, document, headers, credentials }) => [
      document.digest,
      {
        ...config,
        spec: undefined,
        baseUrl: undefined,
        headers: Object.keys(headers),
        credentials: credentials.names,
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
  const known = cache.readJson<(Listing | null)[]>(key);
  if (known) for (const [index, tool] of tools.entries()) tool.listing = known[index] ?? undefined;
  // A start that lists nothing leaves the entry to one that does, and a warning has to come at each start.
  const isWorthKeeping = () =>
    made().some(Boolean) && tools.every(({ api }) => api.schemas.broken.size === 0);
  if (!known) cache.later(key, () => (isWorthKeeping() ? JSON.stringify(made()) : undefined));
}
