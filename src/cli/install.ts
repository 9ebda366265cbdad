import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { formatProblem, SetupError } from '../base/errors.js';
import { isHttpUrl, parseHttpUrl, readUserFile } from '../base/files.js';
import type { JsonObject } from '../base/json/json.js';
import { packageFile } from '../base/package-files.js';
import { parsePlaceholders } from '../base/placeholders.js';
import { namesSecret } from '../base/secrets/secret-signs.js';
import { readEnvFile } from '../config/env-file.js';
import { type Flags, serveArguments } from './flags.js';
import { configPathOf } from './open-server.js';
import { commandEntry, httpEntry } from './setup/host-entries.js';
import { formatOf, writeEntry } from './setup/host-file.js';
import { type HostName, hostOf } from './setup/hosts.js';
import { fallbackName, inspectConfig, nameFor } from './setup/server-name.js';
import { trialStart } from './setup/trial-start.js';
import {
  EXIT,
  print,
  printError,
  printedWarnings,
  printWarning,
  withProgress,
} from './terminal.js';

export interface InstallFlags extends Flags {
  print?: boolean;
  file?: string;
  name?: string;
  url?: string;
}

interface Server {
  name: string;
  entry: JsonObject;
  /** The parts of the entry that may be secret, in words. */
  secrets: string[];
  /** Node's arguments, where the server can be started here. */
  trial?: string[];
}

export async function install(hostName: HostName, flags: InstallFlags): Promise<number> {
  const host = hostOf(hostName);
  const { entry, secrets, ...server } =
    flags.url === undefined
      ? await localServer(hostName, flags)
      : httpServer(hostName, flags.url, flags);
  const name = flags.name ?? nameFor(hostName, server.name);
  if (name !== nameFor(hostName, name))
    printWarning({
      place: '--name',
      message: `${host.title} may refuse this name. Use letters, digits, "_" and "-".`,
    });
  if (flags.print) {
    print(formatOf(host).write('', host.serversKey, name, entry, false).trimEnd());
    return EXIT.fine;
  }
  const file = resolve(flags.file ?? host.files.find(existsSync) ?? host.files[0]);
  const { verb, backup, displaced } = writeEntry(file, host, name, entry, secrets.length > 0);
  print(`${verb} "${name}" in ${file}.`);
  if (secrets.length > 0) {
    printWarning({
      message: `That file now holds ${secrets.join(' and ')} as plain text. Do not share or commit it, or a later backup of it.`,
    });
  }
  if (displaced) {
    printWarning({
      message: `"${name}" served ${displaced} before. To have both, install that again with another --name.`,
    });
  }
  if (backup) print(`The earlier file is at ${backup}.`);
  if (server.trial) await tryServer(server.trial, host.title);
  print(`Restart ${host.title} to use it.`);
  return EXIT.fine;
}

async function tryServer(args: string[], hostTitle: string): Promise<void> {
  const { hasStarted, output } = await withProgress(() => trialStart(args));
  const shown = new Set(printedWarnings.map((problem) => `warning: ${formatProblem(problem)}`));
  if (!hasStarted)
    printWarning({
      message: `The entry is installed, but the server did not start here, and may not in ${hostTitle}:`,
    });
  for (const line of output.split('\n')) if (line && !shown.has(line)) printError(line);
}

/** A server that the host starts. */
async function localServer(host: HostName, flags: Flags): Promise<Server> {
  refuseSecrets(flags);
  if (flags.spec && !isHttpUrl(flags.spec)) readUserFile(resolve(flags.spec));
  const configPath = await configPathOf(flags);
  const { name, needed, directory } = await inspectConfig(configPath, flags.spec);
  const inFile = await readEnvFile(directory, () => {});
  const missing = needed.filter((variable) => !Object.hasOwn(inFile, variable));
  if (missing.length > 0) {
    printWarning({
      message: `A host does not see your shell's variables. Set these in ${resolve(directory, '.env')}: ${missing.join(', ')}.`,
    });
  }
  const launcher = packageFile('bin/openapi-mcp.js');
  if (/[\\/]_npx[\\/]/.test(launcher)) {
    printWarning({
      message:
        "The entry points into npx's cache, which may be cleared. Install the package, and run this again.",
    });
  }
  // Hosts start servers with a PATH of their own, which often has no `node` and no `npx`.
  const args = [launcher, ...serveArguments(flags, configPath)];
  const entry = commandEntry(host, process.execPath, args);
  return { name, entry, secrets: [], trial: args };
}

/** A server over HTTP has no .env here, so its key may have to stand in the host's file. */
function httpServer(host: HostName, url: string, { header = [] }: Flags): Server {
  const parsed = parseHttpUrl(url);
  if (!parsed || parsed.username || parsed.password) {
    const message = 'It must be an http or https URL, with no password. Give a key by --header.';
    throw new SetupError({ place: '--url', message });
  }
  const empty = header.find(([, value]) => /^(Bearer)?$/i.test(value));
  if (empty) {
    const message = `${empty[0]} has no value. For the host to read a variable, write \${NAME} in single quotes.`;
    throw new SetupError({ place: '--header', message });
  }
  // Any header may be a key, whatever its name.
  const literal = header.filter(([, value]) =>
    parsePlaceholders(value).some((piece) => typeof piece === 'string' && !/^\w+ $/.test(piece)),
  );
  const secrets = [
    ...literal.map(([name]) => `the value of ${name}`),
    ...(parsed.search ? ["the URL's query"] : []),
  ];
  return { name: fallbackName(undefined, url), entry: httpEntry(host, url, header), secrets };
}

function refuseSecrets({ header = [], spec, baseUrl }: Flags): void {
  const hasSecret = (text = '') => {
    const url = parseHttpUrl(text);
    return Boolean(url?.username) || [...(url?.searchParams.keys() ?? [])].some(namesSecret);
  };
  const carriers = {
    '--header': header.some(([name]) => namesSecret(name)),
    '--spec': hasSecret(spec),
    '--base-url': hasSecret(baseUrl),
  };
  const [place] = Object.entries(carriers).find(([, isSecret]) => isSecret) ?? [];
  if (!place) return;
  const message =
    "This would write a secret into the host's config. Name a variable for it in mcp.config.yaml, and set that in a .env file beside it.";
  throw new SetupError({ place, message });
}
