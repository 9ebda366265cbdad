import { basename, dirname } from 'node:path';
import { type KeyPath, type Problem, SetupError, type Warn } from '../base/errors.js';
import { readUserFile } from '../base/files.js';
import { asObject, isObject } from '../base/json/json.js';
import { check } from './check.js';
import type { Settings } from './config.generated.js';
import { loadEnvFile } from './env-file.js';
import { type EmptyVariable, expandVariables } from './expand.js';
import { ModuleLoader } from './import-module.js';
import type { ConfigFile } from './yaml-file.js';

/** Where a config came from. */
export interface ConfigOrigin {
  path?: string;
  /** What its paths are relative to. */
  directory: string;
  /** Values that came from variables with a secret's name. */
  secrets: readonly string[];
  emptyVariables?: readonly EmptyVariable[];
  /** Set by `--read-only`, which is about the whole server, where the key `readOnly` is about one API. */
  isReadOnly?: boolean;
  /** Adds the file and line of a problem's key. */
  locate(problem: Problem): Problem;
}

export interface LoadedConfig extends ConfigOrigin {
  config: Settings;
}

/** A value from the command line, which replaces the file's. */
export interface Override {
  key: KeyPath;
  flag: string;
}

/** Changes the config as written, before its variables are filled, and tells what it changed. */
export type Adjust = (written: unknown) => {
  value: unknown;
  overrides: Override[];
  isReadOnly?: boolean;
  /** No request will be sent, as in a replay. `mock` in the config says the same. */
  isOffline?: boolean;
};

/** Reads, expands and checks a config file. With no file, the config is what `adjust` makes. */
export async function loadConfig(
  path: string | undefined,
  adjust: Adjust,
  warn: Warn,
): Promise<LoadedConfig> {
  const directory = path === undefined ? process.cwd() : dirname(path);
  const inEnvFile = path === undefined ? [] : await loadEnvFile(directory, warn);
  const file = path === undefined ? { value: {} } : await readConfigFile(path, warn);
  const { value, overrides, isReadOnly, isOffline } = adjust(file.value ?? {});

  function locate(problem: Problem): Problem {
    const { key, place } = problem;
    if (key === undefined || place !== undefined) return problem;
    const override = overrides.find((one) => one.key.every((step, index) => step === key[index]));
    if (override) return { place: override.flag, message: problem.message };
    const line = file.lineOf?.(key);
    return { ...problem, place: line === undefined ? path : `${path}:${line}` };
  }

  const isMocked = /^true$/i.test(String(expandVariables(asObject(value).mock).value));
  const expanded = expandVariables(value, isOffline || isMocked, isOffline);
  const checked = check('config', expanded.value, file.spelling);
  const unset = new Set(expanded.problems.map(({ key }) => String(key)));
  const problems = [
    ...expanded.problems,
    ...checked.problems.filter(({ key }) => !unset.has(String(key))),
  ];
  if (problems.length > 0) {
    const lineOf = ({ key = [] }: Problem) => file.lineOf?.(key) ?? 0;
    throw new SetupError(problems.sort((a, b) => lineOf(a) - lineOf(b)).map(locate));
  }
  return {
    config: checked.value as Settings,
    path,
    directory,
    secrets: [...inEnvFile, ...expanded.secrets],
    emptyVariables: expanded.empty,
    isReadOnly,
    locate,
  };
}

async function readConfigFile(path: string, warn: Warn): Promise<ConfigFile> {
  const file = /\.[cm]?[jt]s$/i.test(path)
    ? await importConfig(path)
    : await parseConfig(path, warn);
  const { paths, info, swagger } = asObject(file.value);
  if ((paths && info) || swagger) {
    const message = 'This is an OpenAPI document, not a config. Give it with --spec.';
    throw new SetupError({ place: path, message });
  }
  if (isObject(file.value) || file.value === null) return file;
  throw new SetupError({
    place: path,
    message: 'A config must be a map of keys, such as "openapi: ./openapi.yaml".',
  });
}

async function parseConfig(path: string, warn: Warn): Promise<ConfigFile> {
  const { readYamlFile } = await import('./yaml-file.js');
  return readYamlFile(path, warn, basename(path) === 'package.json' ? ['openapi-mcp'] : []);
}

async function importConfig(path: string): Promise<ConfigFile> {
  readUserFile(path);
  const { value } = await new ModuleLoader(dirname(path)).import(path);
  return { value };
}
