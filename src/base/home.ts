import { homedir } from 'node:os';
import { posix, win32 } from 'node:path';

/** Where logins and the cache are kept: under OPENAPI_MCP_HOME, or in the platform's usual folders. */
export function ownFolder(
  kind: 'logins' | 'cache',
  { platform, env }: Pick<NodeJS.Process, 'platform' | 'env'> = process,
): string {
  const { join, resolve } = platform === 'win32' ? win32 : posix;
  if (env.OPENAPI_MCP_HOME) return resolve(env.OPENAPI_MCP_HOME, kind);
  const isCache = kind === 'cache';
  const bases: Partial<Record<NodeJS.Platform, string>> = {
    darwin: join(homedir(), 'Library', isCache ? 'Caches' : 'Application Support'),
    win32: env.LOCALAPPDATA || join(homedir(), 'AppData', 'Local'),
  };
  // A host passes on HOME but no XDG variable, and has to find the login that a shell has made.
  const usual = isCache
    ? env.XDG_CACHE_HOME || join(homedir(), '.cache')
    : join(homedir(), '.local', 'state');
  return join(bases[platform] ?? usual, 'openapi-mcp', kind);
}
