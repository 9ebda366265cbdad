import { resolve } from 'node:path';
import type { Client } from '@modelcontextprotocol/client';
import { formatProblem, messageOf, SetupError } from '../base/errors.js';
import { parseHttpUrl, writeUserFile } from '../base/files.js';
import { asObject } from '../base/json/json.js';
import { oneLine, plural } from '../base/wording.js';
import type { TestConfig } from '../config/config.generated.js';
import { findConfig } from '../config/find.js';
import { type Flags, serveArguments } from './flags.js';
import { configPathOf, type Loaded, readConfig, withServer } from './open-server.js';
import { overridesFor } from './overrides.js';
import { titleOf } from './smoke/config-test.js';
import type { Connection } from './smoke/connect.js';
import { connectLocally, connectRemotely } from './smoke/connect.js';
import { hostLimitFaults } from './smoke/host-limits.js';
import { junitReport } from './smoke/junit.js';
import { attempt, type Outcome } from './smoke/outcome.js';
import { RecordingRun, recordingInterceptors } from './smoke/recording.js';
import { Scenario } from './smoke/scenario.js';
import { readSnapshot, type Snapshot, type SnapshotTool, snapshotOf } from './smoke/snapshot.js';
import { surfaceChanges } from './smoke/surface-diff.js';
import { EXIT, paint, print, printedWarnings, printWarning } from './terminal.js';
import { inspect } from './validate.js';

interface TestFlags extends Flags {
  junit?: string;
  snapshot?: string;
  strict?: boolean;
  update?: boolean;
  url?: string;
}

interface Target {
  tests: readonly TestConfig[];
  connect(mayApprove: boolean): Promise<Connection>;
}

type Check = (name: string, check: () => string[] | Promise<string[]>) => Promise<void>;

export async function test(flags: TestFlags): Promise<number> {
  if (flags.update && !flags.snapshot) {
    throw new SetupError({ place: '--update', message: 'It needs --snapshot FILE.' });
  }
  if (flags.strict && flags.url) {
    const message =
      "A deployed server's warnings cannot be seen from here. Leave out --url or --strict.";
    throw new SetupError({ place: '--strict', message });
  }
  const recording = new RecordingRun(flags);
  const stored = flags.snapshot ? readSnapshot(resolve(flags.snapshot)) : undefined;
  const target = await (flags.url ? deployedTarget(flags.url, flags) : localTarget(flags));
  const outcomes: Outcome[] = [];
  const check: Check = async (name, work) => {
    const outcome = await attempt(name, work);
    outcome.faults = await recording.withMisses(outcome.faults);
    outcomes.push(outcome);
    const mark = outcome.faults.length === 0 ? paint('green', 'ok  ') : paint('red', 'FAIL');
    print(
      [`${mark} ${oneLine(name)}`, ...outcome.faults.flatMap((fault) => fault.split('\n'))].join(
        '\n       ',
      ),
    );
  };

  if (flags.strict) await check('there is no warning', () => printedWarnings.map(formatProblem));
  const connection = await target
    .connect(target.tests.some(({ approve }) => approve))
    .catch((error: unknown) => {
      if (error instanceof SetupError) throw error;
      return messageOf(error);
    });
  if (typeof connection !== 'string') recording.channel = connection.channel;
  await check('the server answers', () => (typeof connection === 'string' ? [connection] : []));
  if (typeof connection !== 'string') {
    const { client } = connection;
    const tools = await checkLists(client, check);
    if (tools && flags.snapshot) {
      await checkSnapshot(tools, stored, connection, { ...flags, snapshot: flags.snapshot }, check);
    }
    const scenario = new Scenario(connection, target.tests);
    for (const [index, one] of target.tests.entries())
      await check(titleOf(one), () => scenario.run(index));
    await connection.close();
  }

  const failed = outcomes.filter(({ faults }) => faults.length > 0).length;
  print(`\n${outcomes.length - failed} passed, ${failed} failed`);
  await recording.save(failed === 0);
  if (flags.junit) writeUserFile(flags.junit, junitReport(outcomes));
  return failed > 0 ? EXIT.failed : EXIT.fine;
}

async function localTarget(flags: TestFlags): Promise<Target> {
  const interceptors = await recordingInterceptors({ replay: flags.replay });
  const { config, path } = await (flags.strict
    ? withServer(flags, printAllWarnings, { checksDocument: true, interceptors })
    : readConfig(await configPathOf(flags), overridesFor(flags)));
  // With no cache, the server has no last good copy to take for the document.
  const uncached = { ...flags, cache: false };
  return {
    tests: config.tests ?? [],
    connect: (mayApprove) => connectLocally(serveArguments(uncached, path), mayApprove),
  };
}

/** The server under test writes its warnings to its log, which may be silent. So they come from a load of our own. */
async function printAllWarnings(loaded: Loaded): Promise<Loaded> {
  for (const problem of await inspect(loaded)) printWarning(problem);
  return loaded;
}

/** Only the tests are read from the config, so the API's secrets need not be at hand. */
async function deployedTarget(address: string, flags: Flags): Promise<Target> {
  const url = parseHttpUrl(address);
  if (!url) {
    throw new SetupError({
      place: '--url',
      message: 'It must be a URL that starts with http:// or https://.',
    });
  }
  const path = flags.config ? resolve(flags.config) : await findConfig(process.cwd());
  const { config } = await readConfig(path, (written) => ({
    value: { tests: asObject(written).tests },
    overrides: [],
  }));
  return {
    tests: config.tests ?? [],
    connect: (mayApprove) => connectRemotely(url, flags.header ?? [], mayApprove),
  };
}

/** Gives the tools, if their list loads. */
async function checkLists(client: Client, check: Check): Promise<SnapshotTool[] | undefined> {
  const { resources, prompts } = client.getServerCapabilities() ?? {};
  let listed: Awaited<ReturnType<Client['listTools']>> | undefined;
  await check('the lists load', async () => {
    listed = await client.listTools();
    if (resources) await Promise.all([client.listResources(), client.listResourceTemplates()]);
    if (prompts) await client.listPrompts();
    return [];
  });
  const tools = listed?.tools;
  if (tools) {
    await check(`the hosts' limits hold for ${plural(tools.length, 'tool')}`, () =>
      hostLimitFaults(tools),
    );
  }
  return tools;
}

async function checkSnapshot(
  tools: SnapshotTool[],
  stored: Snapshot | undefined,
  { channel }: Connection,
  { snapshot: file, update }: { snapshot: string; update?: boolean },
  check: Check,
): Promise<void> {
  const current = snapshotOf(tools, await channel?.('allTools'));
  const changes = stored ? surfaceChanges(stored, current) : [];
  if (update) {
    writeUserFile(file, `${JSON.stringify(current, undefined, 2)}\n`);
    print([`Wrote ${file}.`, ...changes].join('\n  '));
    return;
  }
  await check('the tools match the snapshot', () => {
    if (!stored) return [`There is no snapshot at ${file}. Run with --update to write it.`];
    return changes.length > 0 ? [...changes, 'If this is meant, run with --update.'] : [];
  });
}
