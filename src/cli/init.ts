import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { loadApi } from '../api-tools/api.js';
import { operationTools } from '../api-tools/api-tools.js';
import { mapProblems, SetupError } from '../base/errors.js';
import { isHttpUrl, writeUserFile } from '../base/files.js';
import { packageFile } from '../base/package-files.js';
import { Secrets } from '../base/secrets.js';
import { plural } from '../base/wording.js';
import { apiEntriesOf } from '../config/api-entries.js';
import { DEFAULTS } from '../config/defaults.js';
import { findConfig } from '../config/find.js';
import { loadConfig } from '../config/load.js';
import type { Flags } from './flags.js';
import { overridesFor } from './overrides.js';
import { type Starter, starterConfig } from './setup/starter-config.js';
import { EXIT, print, printWarning, withProgress } from './terminal.js';

const SCHEMA = 'schemas/config.schema.json';

export async function init(spec: string, flags: Flags): Promise<number> {
  const path = resolve(flags.config ?? 'mcp.config.yaml');
  const directory = dirname(path);
  // A new mcp.config.yaml would also hide a config of another format.
  const present = existsSync(path) ? path : !flags.config && (await findConfig(directory));
  if (present) {
    throw new SetupError({
      message: `${present} already exists, and init overwrites nothing. Move it, or pass --config with another name.`,
    });
  }

  const api = await loadSpec({ ...flags, spec });
  const tools = operationTools(api, printWarning).filter(({ operation }) => !operation.fault);
  await api.http.close();
  const isInstalledHere = existsSync(join(directory, 'node_modules/openapi-mcp', SCHEMA));
  const starter = starterConfig({
    ...flags,
    api,
    tools,
    spec: isHttpUrl(spec) || spec.startsWith('file:') ? spec : pathFrom(directory, spec),
    schemaLocation: isInstalledHere
      ? `./node_modules/openapi-mcp/${SCHEMA}`
      : pathToFileURL(packageFile(SCHEMA)).href,
    headers: flags.header ?? [],
  });
  writeUserFile(path, starter.config, 'wx');
  print(`Wrote ${relative('.', path)}, for ${plural(tools.length, 'operation')}.`);
  writeEnvExample(join(directory, '.env.example'), starter.variables);
  print(nextSteps(starter, flags.config).join('\n'));
  return EXIT.fine;
}

async function loadSpec(flags: Flags) {
  const { config, directory, locate } = await loadConfig(
    undefined,
    overridesFor(flags),
    printWarning,
  );
  const [entry] = apiEntriesOf(config);
  if (!entry) throw new SetupError({ message: "Give the document's path or URL." });
  const { responseBytes } = DEFAULTS.limits;
  return withProgress((onDownload) =>
    loadApi(entry, {
      directory,
      responseBytes,
      onDownload,
      secrets: new Secrets(),
      warn: printWarning,
    }),
  ).catch((error: unknown) => {
    throw mapProblems(error, (problem) =>
      problem.key?.at(-1) === 'spec' ? { message: problem.message } : locate(problem),
    );
  });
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

function nextSteps({ variables, lacksBaseUrl }: Starter, config: string | undefined): string[] {
  const run = (command: string) =>
    `npx openapi-mcp ${command}${config ? ` --config ${JSON.stringify(config)}` : ''}`;
  const steps = [
    ...(lacksBaseUrl ? ['Set baseUrl in the config: the document names no server.'] : []),
    ...(variables.length > 0
      ? ['Copy .env.example to .env, and fill in the secrets that you have.']
      : []),
    `See the tools:    ${run('list')}`,
    `Try the API:      ${run('test')}`,
    `Add it to a host: ${run('install claude-desktop')}`,
  ];
  return ['', 'Next:', ...steps.map((step, index) => `  ${index + 1}. ${step}`)];
}
