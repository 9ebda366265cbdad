import { errorWithPlace } from '../base/errors.js';
import { keepCompiledCode } from '../cache/compiled-code.js';
import { OpenAPIServer } from '../server/server.js';
import type { Exchange } from '../upstream/exchanges.js';
import type { Flags } from './flags.js';
import { configPathOf, deferSignals, readConfig } from './open-server.js';
import { overridesFor } from './overrides.js';
import { answerParent } from './smoke/channel.js';
import type { Gathered } from './smoke/recording.js';
import { recordingInterceptors } from './smoke/recording.js';
import { EXIT, printWarning, withProgress } from './terminal.js';

export async function serve(
  flags: Flags & { watch?: boolean; trial?: boolean; underTest?: boolean },
): Promise<number> {
  const loaded = await readConfig(await configPathOf(flags), overridesFor(flags));
  if (loaded.config.transport?.type !== 'http' && (flags.host ?? flags.port) !== undefined) {
    printWarning({ message: '--host and --port have no effect on stdio. Add --transport http.' });
  }
  const exchanges: Exchange[] = [];
  const onExchange = flags.underTest ? (one: Exchange) => exchanges.push(one) : undefined;
  const gathered: Gathered = { recorded: [], misses: [] };
  const interceptors = await recordingInterceptors(flags, gathered);
  const { assembly } = await withProgress(async (onDownload) => {
    const launch = { ...loaded, onDownload, onExchange, interceptors, watch: flags.watch };
    // A person reads a trial's output, so it has warnings and no log.
    const server = flags.trial
      ? new OpenAPIServer(
          { ...loaded.config, log: { level: 'silent' } },
          { ...launch, onWarning: printWarning },
        )
      : new OpenAPIServer(loaded.config, launch);
    if (flags.underTest) answerParent(server.assembly, exchanges, gathered);
    const { release } = deferSignals(() => server.assembly);
    await server.start().finally(release);
    return server;
  });
  const { log, url, registry, caller } = assembly;

  // What a handler leaves running behind its call must not take every other caller down.
  const report = (error: unknown) => log.error({ error: errorWithPlace(error) }, 'uncaught');
  process.on('unhandledRejection', report).on('uncaughtException', report);
  // A second signal finds no listener, and ends the process at once.
  for (const signal of ['SIGTERM', 'SIGINT']) process.once(signal, () => void assembly.close());

  process.on('SIGHUP', assembly.reload);
  if (assembly.cache) keepCompiledCode(assembly.cache);

  log.info(
    { url, tools: registry.listedTools(caller).length },
    url ? `Listening on ${url}` : 'Serving on stdio',
  );
  if (flags.trial) void assembly.warmedUp.then(() => assembly.close());
  await assembly.closed;
  return EXIT.fine;
}
