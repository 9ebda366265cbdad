// Which of a project's files a bundle needs, and which it must not have.

import { existsSync } from 'node:fs';
import { basename, dirname, isAbsolute, resolve } from 'node:path';
import { type KeyPath, SetupError, type Warn } from '../../base/errors.js';
import { isHttpUrl, readUserFile } from '../../base/files.js';
import { asObject, asText, isObject } from '../../base/json/json.js';
import { parsePlaceholders } from '../../base/placeholders.js';
import { namesSecret } from '../../base/secrets/secret-signs.js';
import type { Secrets } from '../../base/secrets/secrets.js';
import { apiEntriesOf } from '../../config/api-entries.js';
import type { Settings } from '../../config/config.generated.js';
import type { Config } from '../../handlers/types.js';
import { loadDocument } from '../../openapi/document.js';
import { ModuleFiles } from './module-files.js';

export interface BundleContents {
  /** The config, and the project's own modules. */
  code: string[];
  data: string[];
  packages: string[];
}

/** Files that hold keys by their very kind. */
export const PRIVATE_FILE =
  /^(\.env(\..*)?|\.npmrc|\.netrc|id_(rsa|ecdsa|ed25519)|.*\.(key|p12|pfx))$/i;
const PRIVATE_KEY = /-----BEGIN [A-Z ]*PRIVATE KEY-----\s*[\w+/]{40}/;

/** `config` has its variables filled, as far as they are set. */
export async function contentsOf(
  configPath: string,
  config: Config,
  warn: Warn,
): Promise<BundleContents> {
  const directory = dirname(configPath);
  const modules = new ModuleFiles();
  const data = new Set<string>();
  const local = (written: string, key: KeyPath) => {
    if (!isAbsolute(written) && !written.startsWith('file:')) return written;
    throw new SetupError({
      key,
      message: 'An absolute path means nothing on another machine. Make it relative to the config.',
    });
  };
  const addModule = (reference: unknown, key: KeyPath) =>
    typeof reference === 'string' && modules.addReference(local(reference, key), directory);
  const addData = (path: string | undefined, key: KeyPath) =>
    path && data.add(resolve(directory, local(path, key)));

  modules.addFile(configPath);
  for (const [index, entry] of (config.handlers ?? []).entries())
    addModule(entry, ['handlers', index]);
  for (const kind of ['extraTools', 'extraResources', 'extraPrompts'] as const) {
    for (const [index, one] of (config[kind] ?? []).entries()) {
      const { handler, list, complete, file, scriptFile } = asObject(one);
      for (const reference of [one, handler, list, ...Object.values(asObject(complete))])
        addModule(reference, [kind, index]);
      addData(asText(file), [kind, index, 'file']);
      addData(asText(scriptFile), [kind, index, 'scriptFile']);
    }
  }
  for (const { config: api, key } of apiEntriesOf(config as Settings)) {
    const credentials = Object.values(api.credentials ?? {}).map(asObject);
    if (
      api.tls?.key ||
      credentials.some(
        ({ privateKey }) => asText(privateKey) && !PRIVATE_KEY.test(String(privateKey)),
      )
    ) {
      throw new SetupError({
        key,
        message:
          'It names a key file, which a bundle never holds. Give its path in a variable, which the user is then asked for.',
      });
    }
    for (const { handler } of credentials) addModule(handler, [...key, 'credentials']);
    for (const path of [api.tls?.ca, api.tls?.cert]) addData(path, [...key, 'tls']);
    const onDisk = [api.spec, ...(api.overlays ?? [])].filter(
      (one): one is string => typeof one === 'string' && one !== '' && !isHttpUrl(one),
    );
    for (const path of onDisk) addData(path, key);
    if (typeof api.spec === 'string' && !onDisk.includes(api.spec)) continue;
    const spec = typeof api.spec === 'string' ? resolve(directory, api.spec) : asObject(api.spec);
    const overlays = api.overlays
      ?.filter((one) => onDisk.includes(one))
      .map((one) => resolve(directory, one));
    // What is at a URL is fetched by the bundle when it runs.
    const download = () => Promise.reject(new Error('It is not packed.'));
    const { files } = await loadDocument({ spec, overlays, directory, download, warn });
    for (const path of files.filter((one) => existsSync(one))) data.add(path);
  }
  return { code: [...modules.own], data: [...data], packages: [...modules.packages] };
}

/** The secrets that stand in a config as text, and not as a variable. */
export function literalSecrets(value: unknown, key: KeyPath = []): string[] {
  if (Array.isArray(value) || isObject(value)) {
    const isSchema = /^(spec|inputSchema|outputSchema|tests|bundle|forwardHeaders)$/.test(
      String(key.at(-1)),
    );
    return isSchema
      ? []
      : Object.entries(value).flatMap(([name, item]) => literalSecrets(item, [...key, name]));
  }
  const [name, holder] = [String(key.at(-1)), key.at(-2)];
  const isSecret =
    holder === 'credentials' ||
    (namesSecret(name) && holder !== 'login' && holder !== 'tls' && !/Url$|^keyId$/.test(name));
  if (typeof value !== 'string' || !isSecret) return [];
  const pieces = parsePlaceholders(value);
  return pieces.every((piece) => typeof piece === 'string')
    ? [value]
    : pieces.flatMap((piece) => (typeof piece === 'object' && piece.fallback) || []);
}

/** `literals` are looked for in code only, since a document's examples may well say "admin". */
export function refusePrivate(
  { code, data }: BundleContents,
  literals: readonly string[],
  secrets: Secrets,
): void {
  for (const path of [...code, ...data]) {
    const text = readUserFile(path).toString();
    const hasLiteral =
      code.includes(path) && literals.some((one) => one !== '' && text.includes(one));
    if (
      hasLiteral ||
      PRIVATE_FILE.test(basename(path)) ||
      PRIVATE_KEY.test(text) ||
      secrets.occurIn(text)
    ) {
      throw new SetupError({
        place: path,
        message:
          'It holds a secret, which a bundle never does. Put a variable in its place, which the user is then asked for.',
      });
    }
  }
}
