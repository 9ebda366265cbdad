import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** Undefined where a bundler has copied the library into a program, and left the package behind. */
export function packageFolder(): string | undefined {
  try {
    return dirname(createRequire(import.meta.url).resolve('openapi-mcp/package.json'));
  } catch {
    return undefined;
  }
}

/** The absolute path of a file of this package, wherever it is installed. */
export function packageFile(path: string): string {
  const folder = packageFolder();
  if (folder) return join(folder, path);
  throw new Error(`Cannot find ${path} of openapi-mcp. Install the package beside this program.`);
}

/**
 * A file that the library needs even without its package. The library's build puts the bytes in place of
 * each call, so the name must be a literal.
 */
export function carriedFile(name: `dist/${string}`): Buffer {
  return readFileSync(packageFile(name));
}
