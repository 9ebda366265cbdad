import { statSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText } from '../base/decode.js';
import { readUserFile } from '../base/files.js';

/** Adds the variables of a folder's .env file to the environment, which wins where it has one. */
export async function loadEnvFile(directory: string): Promise<void> {
  const path = join(directory, '.env');
  // Python projects often have a folder of this name.
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return;
  const { default: dotenv } = await import('dotenv');
  for (const [name, value] of Object.entries(dotenv.parse(decodeText(readUserFile(path))))) {
    process.env[name] ??= value;
  }
}
