// Loads the user's own modules so that they can be loaded again. Node never frees a module that it has imported as
// ESM, so jiti must compile each one to a function, and keep it in `require.cache`. Packages stay with Node.

import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Jiti } from 'jiti';
import { placeOfError } from '../base/errors.js';
import { noteFile } from '../base/file-watch.js';
import { packageFolder } from '../base/package-files.js';

const require = createRequire(import.meta.url);
let isReloadable = false;

/** The files of the user's modules that are loaded now. */
export function ownModules(): string[] {
  const ours = packageFolder();
  return Object.keys(require.cache).filter((path) => isOwn(path, ours));
}

/** Makes the next import read the user's modules anew. Code that is running keeps the old ones. */
export function forgetOwnModules(): void {
  isReloadable = true;
  for (const path of ownModules()) delete require.cache[path];
}

/** Until a reload is in view, Node imports plain JavaScript itself, which spares a start the compiler. */
export async function jitiFor(directory: string): Promise<Jiti> {
  const { createJiti } = await import('jiti');
  const parent = join(directory, 'index.js');
  // Under npx this package is not installed beside the config, which still imports it.
  const alias = { 'openapi-mcp': require.resolve('openapi-mcp') };
  const jiti = createJiti(parent, { alias });
  if (!isReloadable) return jiti;
  // jiti compiles a module whose native import fails. Only its inner entry lets that import be replaced.
  const createInner = require(join(dirname(require.resolve('jiti/package.json')), 'dist/jiti.cjs'));
  const ours = packageFolder();
  return createInner(parent, jiti.options, {
    createRequire,
    onError(error: unknown) {
      // A module that throws leaves the cache at once, and the mend will be in that module.
      const place = placeOfError(error);
      if (place) noteFile(place.replace(/:\d+:\d+$/, ''));
      throw error;
    },
    async nativeImport(id: string) {
      const path = id.startsWith('file:') ? fileURLToPath(id) : id;
      if (isOwn(path, ours)) throw new Error('Compile this module.');
      return import(id);
    },
  });
}

function isOwn(path: string, ours = ''): boolean {
  const isOurs = ['dist', 'bin'].some((folder) => join(path).startsWith(join(ours, folder) + sep));
  return isAbsolute(path) && !isOurs && !/[\\/]node_modules[\\/]|\.node$/.test(path);
}
