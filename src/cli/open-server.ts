import { resolve } from 'node:path';
import type { Warn } from '../base/errors.js';
import { mapProblems, SetupError } from '../base/errors.js';
import { claimStdout } from '../base/log/stdout.js';
import { findConfig } from '../config/find.js';
import { type Adjust, type LoadedConfig, loadConfig } from '../config/load.js';
import type { Assembly } from '../server/assembly.js';
import type { LaunchOptions } from '../server/launch-options.js';
import { OpenAPIServer } from '../server/server.js';
import type { Service } from '../transport/service.js';
import type { Flags } from './flags.js';
import { overridesFor } from './overrides.js';
import { printWarning, withProgress } from './terminal.js';

/** Undefined where `--spec` stands alone. */
export async function configPathOf({ config, spec }: Flags): Promise<string | undefined> {
  if (config !== undefined) return resolve(config);
  const found = await findConfig(process.cwd());
  if (found && spec) printWarning({ message: `The settings of ${found} apply to --spec too.` });
  if (found || spec) return found;
  const message = `There is no config in ${process.cwd()}. Pass --config FILE or --spec PATH|URL, or run "openapi-mcp init SPEC".`;
  throw new SetupError({ message });
}

export function readConfig(
  path: string | undefined,
  adjust: Adjust,
  warn: Warn = printWarning,
): Promise<LoadedConfig> {
  // From here on the user's code may run, and what it prints must not mix with the output.
  claimStdout();

  return loadConfig(path, adjust, warn);
}

export interface Loaded extends LoadedConfig {
  assembly: Assembly;
  service: Service;
  /** Aborted by Ctrl-C. */
  signal: AbortSignal;
}

/** Lets a signal end the process only once no token would be lost. A second signal ends it at once. */
export function deferSignals(assemblyOf: () => Assembly | undefined) {
  const interruption = new AbortController();
  const names = ['SIGINT', 'SIGTERM', 'SIGHUP'];
  const release = () => {
    for (const name of names) process.off(name, end);
  };
  const end = async (name: NodeJS.Signals) => {
    release();
    interruption.abort();
    await assemblyOf()?.served.finishSignIns();
    process.kill(process.pid, name);
  };
  for (const name of names) process.on(name, end);
  return { signal: interruption.signal, release };
}

/** Loads a server with no transport, for a command that ends. */
export async function withServer<T>(
  flags: Flags,
  work: (loaded: Loaded) => Promise<T> | T,
  options: Pick<
    LaunchOptions,
    'checksDocument' | 'awaitsLogin' | 'interceptors' | 'onExchange'
  > = {},
  adjust = overridesFor(flags),
): Promise<T> {
  const loaded = await readConfig(await configPathOf(flags), adjust);
  const { config } = loaded;
  // A call's log line would only repeat its result, unless it goes to a file.
  const log =
    config.log?.file || flags.logLevel ? config.log : { ...config.log, level: 'warn' as const };
  let assembly: Assembly | undefined;
  const { signal, release } = deferSignals(() => assembly);
  try {
    const ready = await withProgress(async (onDownload) => {
      const launch = { ...loaded, ...options, onWarning: printWarning, onDownload };
      ({ assembly } = new OpenAPIServer({ ...config, log }, launch));
      return { assembly, service: await assembly.load() };
    });
    return await work({ ...loaded, ...ready, signal });
  } catch (error) {
    throw mapProblems(error, loaded.locate);
  } finally {
    await assembly?.close();
    release();
  }
}
