import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** The absolute path of a file of this package, wherever it is installed. */
export function packageFile(path: string): string {
  return join(dirname(createRequire(import.meta.url).resolve('openapi-mcp/package.json')), path);
}
