import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Warn } from '../base/errors.js';
import { decodeFile, readUserFile } from '../base/files.js';

/** The variables of a folder's .env file, if it has one. */
export async function readEnvFile(directory: string, warn: Warn): Promise<Record<string, string>> {
  const path = join(directory, '.env');
  // Python projects often have a folder of this name.
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return {};
  const { default: dotenv } = await import('dotenv');
  return dotenv.parse(decodeFile(readUserFile(path), path, warn));
}

/** The real environment wins. */
export async function loadEnvFile(directory: string, warn: Warn): Promise<void> {
  for (const [name, value] of Object.entries(await readEnvFile(directory, warn))) {
    process.env[name] ??= value;
  }
}
