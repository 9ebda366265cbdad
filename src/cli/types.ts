import { existsSync, readFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { isHttpUrl, writeUserFile } from '../base/files.js';
import type { JsonObject } from '../base/json/json.js';
import { asArray, asObject, isObject, mapValues } from '../base/json/json.js';
import { plural } from '../base/wording.js';
import { expandVariables } from '../config/expand.js';
import type { Adjust } from '../config/load.js';
import { apiDeclarations } from './api-types.js';
import type { Flags } from './flags.js';
import { type Loaded, withServer } from './open-server.js';
import { overridesFor } from './overrides.js';
import { EXIT, print } from './terminal.js';

const DEFAULT_NAME = 'openapi-mcp-api.d.ts';
/** Text that passes for a key and for a URL. */
const STAND_IN = 'http://127.0.0.1:1';
/** These keys say how tools are offered and to whom, and have no bearing on a tool's types. */
const UNUSED_KEYS = ['access', 'cluster', 'transport', 'log', 'tests', 'mode', 'scripts'];

export function types(flags: Flags & { out?: string; check?: boolean }): Promise<number> {
  const work = ({ assembly: { registry, caller }, directory }: Loaded) => {
    const path = flags.out ? resolve(flags.out) : join(directory, DEFAULT_NAME);
    const tools = registry.allTools();
    const text = apiDeclarations(tools, caller);
    const shown = relative('.', path);
    if (!flags.check) {
      writeUserFile(path, text);
      print(`Wrote ${shown}, for ${plural(tools.length, 'tool')}.`);
      return EXIT.fine;
    }
    // Git may have changed the line endings.
    const isCurrent =
      existsSync(path) && readFileSync(path, 'utf8').replaceAll('\r\n', '\n') === text;
    print(
      isCurrent
        ? `${shown} is up to date.`
        : `${shown} is out of date. Run "openapi-mcp types" again.`,
    );
    return isCurrent ? EXIT.fine : EXIT.failed;
  };
  const adjust: Adjust = (written) => {
    const { value, overrides } = overridesFor({ ...flags, mode: undefined })(written);
    const kept = Object.entries(asObject(value)).filter(([key]) => !UNUSED_KEYS.includes(key));
    const config: JsonObject = { ...Object.fromEntries(kept), mode: 'all' };
    const { openapi } = config;
    if (openapi)
      config.openapi = Array.isArray(openapi)
        ? openapi.map(withoutSecrets)
        : withoutSecrets(openapi);
    standInForVariables(config);
    return { value: config, overrides };
  };
  return withServer(flags, work, { checksDocument: true }, adjust);
}

/** Only the names of credentials and headers bear on the types. Their values stay where a download may need them. */
function withoutSecrets(api: unknown): unknown {
  if (!isObject(api)) return api;
  const places = asArray(expandVariables([api.spec, api.overlays].flat()).value);
  const downloads = api.allowRemoteRefs || places.some((place) => isHttpUrl(String(place)));
  const credentials = mapValues(asObject(api.credentials), (setting) => {
    const { perUser, login, handler, aws } = asObject(setting);
    return perUser || !(downloads || login || handler || aws) ? STAND_IN : setting;
  });
  if (downloads) return { ...api, credentials };
  const { tls: _tls, headers, ...others } = api;
  return { ...others, credentials, headers: mapValues(asObject(headers), () => STAND_IN) };
}

/** No tool is called, so a variable that is not set needs no true value, unless it says where a document is. */
function standInForVariables({ openapi, ...others }: JsonObject): void {
  const apis = [openapi].flat().map((api) => ({ ...asObject(api), spec: '', overlays: [] }));
  for (const name of expandVariables({ ...others, openapi: apis }).needed)
    process.env[name] ??= STAND_IN;
}
