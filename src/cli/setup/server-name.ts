import { basename, dirname } from 'node:path';
import { parseHttpUrl } from '../../base/files.js';
import { asObject } from '../../base/json/json.js';
import { expandVariables } from '../../config/expand.js';
import { readConfig } from '../open-server.js';
import type { HostName } from './hosts.js';

/** A server's name in a host, and the variables that its config needs, which need not be set yet. */
export async function inspectConfig(path: string | undefined, spec: string | undefined) {
  let needed: string[] = [];
  const { config, directory } = await readConfig(path, (written) => {
    needed = expandVariables(written).needed;
    return { value: { name: asObject(written).name }, overrides: [] };
  });
  return { name: config.name ?? fallbackName(path, spec), needed, directory };
}

/** `location` is that of a document, or of a server over HTTP. */
export function fallbackName(configPath: string | undefined, location = ''): string {
  const own = parseHttpUrl(location)?.hostname ?? basename(location).replace(/\.\w+$/, '');
  const source = configPath ? basename(dirname(configPath)) : own;
  return plainName(source);
}

/** Codex starts no server whose name has other than letters, digits, `_` and `-`. */
export function nameFor(host: HostName, name: string): string {
  return host === 'codex' ? plainName(name) : name;
}

function plainName(text: string): string {
  return text.replace(/[^\w-]+/g, '-').replace(/^-|-$/g, '') || 'openapi-mcp';
}
