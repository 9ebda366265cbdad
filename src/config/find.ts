import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, SetupError } from '../base/errors.js';

const PACKAGE_KEY = 'openapi-mcp';
const EXTENSIONS = ['.yaml', '.yml', '.json', '.ts', '.mts', '.js', '.mjs'];

/**
 * The config file of a folder. Parent folders are not searched: a config can run code, and one
 * found further up may be someone else's.
 */
export async function findConfig(directory: string): Promise<string | undefined> {
  // Reading is left to the caller, which keeps line numbers and knows more encodings.
  const found = (path: string, text: string) =>
    path.endsWith('package.json') ? JSON.parse(text.replace(/^\uFEFF/, '')) : {};
  try {
    if (!mayHaveConfig(directory)) return undefined;
    const { cosmiconfig } = (await import('cosmiconfig')).default;
    const result = await cosmiconfig(PACKAGE_KEY, {
      searchPlaces: [...EXTENSIONS.map((extension) => `mcp.config${extension}`), 'package.json'],
      loaders: Object.fromEntries(EXTENSIONS.map((extension) => [extension, found])),
      ignoreEmptySearchPlaces: false,
    }).search(directory);
    return result?.filepath;
  } catch (error) {
    throw new SetupError({
      message: `Cannot look for a config in ${directory}: ${messageOf(error)}`,
    });
  }
}

/** Spares a start with `--spec` alone the loading of cosmiconfig. */
function mayHaveConfig(directory: string): boolean {
  const names = readdirSync(directory);
  if (names.some((name) => name.startsWith('mcp.config.'))) return true;
  const manifest = names.includes('package.json')
    ? readFileSync(join(directory, 'package.json'), 'utf8')
    : '';
  return new RegExp(`"${PACKAGE_KEY}"\\s*:\\s*\\{`).test(manifest);
}
