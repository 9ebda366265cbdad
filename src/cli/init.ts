import { appendFileSync, existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Api } from '../api-tools/api.js';
import { loadApi } from '../api-tools/api.js';
import { ApiConnection } from '../api-tools/loading/connection.js';
import { operationTools } from '../api-tools/selection/served-operations.js';
import { nameOperations } from '../api-tools/selection/tool-names.js';
import { mapProblems, SetupError } from '../base/errors.js';
import {
  type Downloader,
  isHttpUrl,
  parseHttpUrl,
  placeOf,
  readUserFile,
  writeUserFile,
} from '../base/files.js';
import { packageFile } from '../base/package-files.js';
import { Secrets } from '../base/secrets/secrets.js';
import { plural } from '../base/wording.js';
import { apiEntriesOf } from '../config/api-entries.js';
import { DEFAULTS } from '../config/defaults.js';
import { findConfig } from '../config/find.js';
import { loadConfig } from '../config/load.js';
import { headerValue } from '../request/http-request.js';
import { HttpClient } from '../upstream/http-client.js';
import { Network } from '../upstream/network.js';
import type { Flags } from './flags.js';
import { overridesFor } from './overrides.js';
import { type FoundDocument, findDocument } from './setup/find-document.js';
import { type Starter, starterConfig } from './setup/starter-config.js';
import { aimAt } from './setup/try-config.js';
import { EXIT, print, printWarning, withProgress } from './terminal.js';

const SCHEMA = 'schemas/config.schema.json';
const LEAST_RENAMED = 10;

export async function init(given: string, flags: Flags): Promise<number> {
  const path = resolve(flags.config ?? 'mcp.config.yaml');
  const directory = dirname(path);
  // A new mcp.config.yaml would also hide a config of another format.
  const present = existsSync(path) ? path : !flags.config && (await findConfig(directory));
  if (present) {
    throw new SetupError({
      message: `${present} already exists, and init overwrites nothing. Move it, or pass --config with another name.`,
    });
  }

  const found = await locateDocument(given, flags);
  const spec = !found || found.url.href === parseHttpUrl(given)?.href ? given : found.url.href;
  if (spec !== given) print(`Found the document at ${placeOf(new URL(spec))}.`);
  const api = withBestNames(await loadSpec({ ...flags, spec }, found));
  if (api.operations.length === 0) {
    await api.close();
    throw new SetupError({
      place: found ? placeOf(found.url) : spec,
      message: `The document has no operations, so nothing was written. Some servers list only what the caller may use: ${found ? '' : 'give init its URL, and '}pass a credential, as in --header 'Authorization: Bearer …'.`,
    });
  }
  const tools = operationTools(api, printWarning).filter(
    ({ operation }) => !operation.fault && operation.extension('x-mcp') !== false,
  );
  const { notes, ...aim } = await aimAt(api, tools, found, flags).finally(() => api.close());
  const isInstalledHere = existsSync(join(directory, 'node_modules/openapi-mcp', SCHEMA));
  const starter = starterConfig({
    ...flags,
    ...aim,
    api,
    tools,
    spec: isHttpUrl(spec) || spec.startsWith('file:') ? spec : pathFrom(directory, spec),
    schemaLocation: isInstalledHere
      ? `./node_modules/openapi-mcp/${SCHEMA}`
      : pathToFileURL(packageFile(SCHEMA)).href,
    headers: flags.header ?? [],
    ca: flags.ca && pathFrom(directory, flags.ca),
  });
  writeUserFile(path, starter.config, 'wx');
  print(`Wrote ${relative('.', path)}, for ${plural(tools.length, 'operation')}.`);
  print([...notes, ...starter.notes].join('\n'));
  writeEnvExample(join(directory, '.env.example'), starter.variables);
  keepValues(join(directory, '.env'), starter.values);
  print(nextSteps(starter, flags.config).join('\n'));
  return EXIT.fine;
}

/** Undefined for a file. */
async function locateDocument(given: string, { header = [], ca }: Flags) {
  const isBareHost = /^(localhost|[\d.]+):\d+(\/|$)/.test(given) && !existsSync(given);
  const url = parseHttpUrl(isBareHost ? `http://${given}` : given);
  if (!url) return undefined;
  const http = new HttpClient(
    new Secrets(),
    new Network({ ca: ca ? readUserFile(resolve(ca)) : undefined }),
  );
  const headers = Object.fromEntries(
    header.map(([name, text]) => [name.toLowerCase(), headerValue(text, name)]),
  );
  return withProgress((onProgress) => findDocument(url, { http, headers, onProgress })).finally(
    () => http.close(),
  );
}

/** Secrets from the command line go to .env, where the config finds them. */
function keepValues(path: string, values: Record<string, string>): void {
  const present = statSync(path, { throwIfNoEntry: false });
  for (const [name, value] of Object.entries(values)) {
    const quote = ["'", '`'].find((mark) => !value.includes(mark));
    const isFree = !present || (present.isFile() && !readFileSync(path, 'utf8').includes(name));
    if (quote && isFree)
      appendFileSync(path, `${present ? '\n' : ''}${name}=${quote}${value}${quote}\n`, {
        mode: 0o600,
      });
    print(
      quote && isFree
        ? `Put ${name} in ${relative('.', path)}. Keep that file out of version control.`
        : `Set ${name} in ${relative('.', path)}: it is not saved.`,
    );
  }
}

async function loadSpec(flags: Flags, found: FoundDocument | undefined) {
  const { config, directory, locate } = await loadConfig(
    undefined,
    overridesFor(flags),
    printWarning,
  );
  const [entry] = apiEntriesOf(config);
  if (!entry) throw new SetupError({ message: "Give the document's path or URL." });
  if (flags.ca) entry.config.tls = { ca: resolve(flags.ca) };

  return withProgress(async (onDownload) => {
    const connection = new ApiConnection(entry, {
      directory,
      limits: DEFAULTS.limits,
      trustedOrigin: parseHttpUrl(flags.spec ?? '')?.origin,
      secrets: new Secrets(),
      warn: printWarning,
    });
    const live = connection.downloader(onDownload);
    const download: Downloader = async (url, options) =>
      url.href === found?.url.href ? found.download : live(url, options);
    return (await loadApi(connection, { download, warn: printWarning })).api;
  }).catch((error: unknown) => {
    throw mapProblems(error, (problem) =>
      problem.key?.at(-1) === 'spec' ? { message: problem.message } : locate(problem),
    );
  });
}

/** Sets `names: short` where it renames many tools, and their names get no longer in all. */
function withBestNames(api: Api): Api {
  const namesAs = (names: 'full' | 'short') =>
    nameOperations(api.operations, { names }, () => undefined);
  const [full, short] = [namesAs('full'), namesAs('short')];
  const renamed = short.filter((name, index) => name !== full[index]);
  const helps = renamed.length >= LEAST_RENAMED && short.join().length <= full.join().length;
  return helps ? { ...api, config: { ...api.config, names: 'short' } } : api;
}

function pathFrom(directory: string, file: string): string {
  const path = relative(directory, resolve(file));
  const portable = path.split(sep).join('/');
  return isAbsolute(path) || portable.startsWith('../') ? portable : `./${portable}`;
}

function writeEnvExample(path: string, variables: string[]): void {
  if (variables.length === 0) return;
  const lines = variables.map((name) => `${name}=`);
  if (existsSync(path)) {
    print([`${relative('.', path)} is left as it is. Add to it:`, ...lines].join('\n  '));
    return;
  }
  const heading = '# Copy this file to .env, fill it in, and keep that out of version control.';
  writeUserFile(path, [heading, ...lines, ''].join('\n'), 'wx');
  print(`Wrote ${relative('.', path)}.`);
}

function nextSteps(
  { variables, values, steps: own, lacksBaseUrl }: Starter,
  config: string | undefined,
): string[] {
  const run = (command: string) =>
    `npx openapi-mcp ${command}${config ? ` --config ${JSON.stringify(config)}` : ''}`;
  const steps = [
    ...(lacksBaseUrl ? ['Set baseUrl in the config: the document names no server.'] : []),
    ...(variables.some((name) => !(name in values))
      ? ['In .env, set the secrets that you have. .env.example has their names.']
      : []),
    ...own.map((step) => step.replace('npx openapi-mcp login', () => run('login'))),
    `See the tools:    ${run('list')}`,
    `Try the API:      ${run('test')}`,
    `Add it to a host: ${run('install claude-desktop')}`,
  ];
  return ['', 'Next:', ...steps.map((step, index) => `  ${index + 1}. ${step}`)];
}
