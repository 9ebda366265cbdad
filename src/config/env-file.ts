import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Warn } from '../base/errors.js';
import { noteFile } from '../base/file-watch.js';
import { decodeFile, readUserFile } from '../base/files.js';
import { mapValues } from '../base/json/json.js';
import { namesSecret } from '../base/secrets/secret-signs.js';
import { setVariable, variable } from '../base/variables.js';

const UNQUOTED_VALUE = /^([ \t]*(?:export[ \t]+)?[\w.-]+[ \t]*=)([ \t]*[^\s'"`].*)$/gm;
/** No variable can hold this character. */
const HASH = '\0';

/** The variables of a folder's .env file, if it has one. */
export async function readEnvFile(directory: string, warn: Warn): Promise<Record<string, string>> {
  const path = join(directory, '.env');
  noteFile(path);
  // Python projects often have a folder of this name.
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return {};
  const { default: dotenv } = await import('dotenv');
  // dotenv ends a value at any "#". As in a shell, only one after a space starts a comment here.
  const text = decodeFile(readUserFile(path), path, warn).replace(
    UNQUOTED_VALUE,
    (_line, name: string, value: string) => name + value.replace(/(?<![ \t])#/g, HASH),
  );
  return mapValues(dotenv.parse(text), (value) => value.replaceAll(HASH, '#'));
}

/** The variables that each folder's file has set, as against those of the real environment. */
const fromFiles = new Map<string, [name: string, value: string][]>();

/** The real environment wins. Gives the values of those variables that have a secret's name. */
export async function loadEnvFile(directory: string, warn: Warn): Promise<string[]> {
  const variables = Object.entries(await readEnvFile(directory, warn));
  replaceVariables(directory, variables);
  return variables.flatMap(([name]) => (namesSecret(name) ? (variable(name) ?? []) : []));
}

/** Gives a function that puts the files' variables back as they are now, for a reload that fails. */
export function saveEnvFiles(): () => void {
  const saved = new Map(fromFiles);
  return () => {
    for (const directory of fromFiles.keys())
      replaceVariables(directory, saved.get(directory) ?? []);
  };
}

function replaceVariables(directory: string, variables: [string, string][]): void {
  for (const [name, value] of fromFiles.get(directory) ?? [])
    if (variable(name) === value) setVariable(name, undefined);
  const unset = variables.filter(([name]) => variable(name) === undefined);
  for (const [name, value] of unset) setVariable(name, value);
  fromFiles.set(directory, unset);
}
