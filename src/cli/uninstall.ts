import { resolve } from 'node:path';
import { SetupError } from '../base/errors.js';
import { findConfig } from '../config/find.js';
import type { InstallFlags } from './install.js';
import { entryNames, removeEntry } from './setup/host-file.js';
import { type HostName, hostOf } from './setup/hosts.js';
import { fallbackName, inspectConfig, nameFor } from './setup/server-name.js';
import { EXIT, print, printError } from './terminal.js';

export async function uninstall(hostName: HostName, flags: InstallFlags): Promise<number> {
  const host = hostOf(hostName);
  const files = flags.file ? [resolve(flags.file)] : host.files;
  const names = new Set(files.flatMap((file) => entryNames(file, host)));
  const present =
    names.size > 0 ? `The entries are: ${[...names].join(', ')}.` : 'There are no entries.';
  const own = flags.name ?? (await installedName(flags));
  // Earlier releases wrote the config's name as it is, whatever the host.
  const isRenamed = own !== undefined && !flags.name && names.has(nameFor(hostName, own));
  const name = isRenamed ? nameFor(hostName, own) : own;
  if (name === undefined)
    throw new SetupError({
      message: `Name the entry with --name, or its config with --config. ${present}`,
    });
  if (!names.has(name)) {
    printError(`"${name}" is not in ${files.join(' or ')}. ${present}`);
    return EXIT.failed;
  }
  for (const file of files.filter((one) => entryNames(one, host).includes(name))) {
    const backup = removeEntry(file, host, name);
    print(`Removed "${name}" from ${file}.`);
    print(`The earlier file, with the entry and any secret in it, is at ${backup}.`);
  }
  print(`Restart ${host.title} to be rid of it.`);
  return EXIT.fine;
}

/** The name that `install` gives with the same flags. */
async function installedName({ url, config, spec }: InstallFlags): Promise<string | undefined> {
  if (url) return fallbackName(undefined, url);
  const path = config ? resolve(config) : await findConfig(process.cwd());
  return path || spec ? (await inspectConfig(path, spec)).name : undefined;
}
