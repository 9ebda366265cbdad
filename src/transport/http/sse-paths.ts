export const SSE_PATH = '/sse';
export const MESSAGES_PATH = '/messages';

interface Endpoint {
  path: string;
  publicUrl?: string;
  sse?: boolean;
}

/** A proxy that serves the endpoint under a prefix serves the paths of HTTP+SSE under it too. */
export function publicPrefixOf({ path, publicUrl }: Endpoint): string {
  const publicPath = publicUrl ? new URL(publicUrl).pathname : path;
  return publicPath.endsWith(path) ? publicPath.slice(0, -path.length) : '';
}

/** The URL that a client of HTTP+SSE is given, and so the resource that it asks a token for. */
export function sseUrlOf(endpoint: Endpoint): string | undefined {
  const { sse, publicUrl } = endpoint;
  return sse && publicUrl
    ? new URL(publicUrl).origin + publicPrefixOf(endpoint) + SSE_PATH
    : undefined;
}
