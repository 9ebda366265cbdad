import type { Warn } from '../base/errors.js';
import { errorWithPlace } from '../base/errors.js';
import { keepCompiledCode } from '../cache/compiled-code.js';
import { LiveServer } from '../server/live-server.js';
import type { OpenAPIServer } from '../server/server.js';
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
  const path = await configPathOf(flags);
  const exchanges: Exchange[] = [];
  const onExchange = flags.underTest ? (one: Exchange) => exchanges.push(one) : undefined;
  const gathered: Gathered = { recorded: [], misses: [] };
  const interceptors = await recordingInterceptors(flags, gathered);
  const read = async (warn?: Warn) => {
    const loaded = await readConfig(path, overridesFor(flags), warn);
    if (loaded.config.transport?.type !== 'http' && (flags.host ?? flags.port) !== undefined) {
      printWarning({ message: '--host and --port have no effect on stdio. Add --transport http.' });
    }
    // A person reads a trial's output, so it has warnings and no log.
    if (flags.trial) loaded.config = { ...loaded.config, log: { level: 'silent' } };
    return loaded;
  };
  const start = (server: OpenAPIServer) => {
    if (flags.underTest) answerParent(server.assembly, exchanges, gathered);
    const { release } = deferSignals(() => server.assembly);
    return server.start().finally(release);
  };
  const { live, assembly } = await withProgress(async (onDownload) => {
    const onWarning = flags.trial ? printWarning : undefined;
    const launch = { onDownload, onExchange, onWarning, interceptors, watch: flags.watch };
    const live = new LiveServer({ read, start, launch });
    return { live, assembly: await live.start() };
  });
  const { log, url, registry, caller } = assembly;

  // What a handler leaves running behind its call must not take every other caller down.
  const report = (error: unknown) => log.error({ error: errorWithPlace(error) }, 'uncaught');
  process.on('unhandledRejection', report).on('uncaughtException', report);
  // A second signal finds no listener, and ends the process at once.
  for (const signal of ['SIGTERM', 'SIGINT']) process.once(signal, () => void assembly.close());

  process.on('SIGHUP', () => void live.load());
  if (assembly.cache) keepCompiledCode(assembly.cache);

  log.info(
    { url, tools: registry.listedTools(caller).length },
    url ? `Listening on ${url}` : 'Serving on stdio',
  );
  if (flags.trial) void assembly.warmedUp.then(() => assembly.close());
  await assembly.closed;
  return EXIT.fine;
}
