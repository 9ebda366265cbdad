import { statSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText } from '../base/decode.js';
import { readUserFile } from '../base/files.js';

/** The variables of a folder's .env file, if it has one. */
export async function readEnvFile(directory: string): Promise<Record<string, string>> {
  const path = join(directory, '.env');
  // Python projects often have a folder of this name.
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return {};
  const { default: dotenv } = await import('dotenv');
  return dotenv.parse(decodeText(readUserFile(path)));
}

/** The real environment wins. */
export async function loadEnvFile(directory: string): Promise<void> {
  for (const [name, value] of Object.entries(await readEnvFile(directory)))
    process.env[name] ??= value;
}
