// How `test` reaches into the server that it has started. The channel is Node's IPC, which only the
// parent process holds. It lies beside MCP, so no client's message can arrive on it.

import type { ChildProcess } from 'node:child_process';
import { localCaller, mayUse } from '../../access/caller.js';
import { messageOf } from '../../base/errors.js';
import { asObject } from '../../base/json/json.js';
import type { TestConfig } from '../../config/config.generated.js';
import { routeOf } from '../../openapi/operation.js';
import type { Tool } from '../../registry/primitives.js';
import type { Assembly } from '../../server/assembly.js';
import type { Exchange } from '../../upstream/exchanges.js';
import type { Gathered } from './recording.js';
import type { SnapshotTool } from './snapshot.js';

/** What the server under test does for its parent. */
function commandsOf(assembly: Assembly, exchanges: Exchange[], gathered: Gathered) {
  const local = assembly.caller;
  return {
    /** Sets the caller of the calls that follow. With none, it is `access.local` again. */
    actAs(as?: TestConfig['as']): void {
      assembly.caller = as ? { ...localCaller({ local: as }), claims: as.claims } : local;
    },
    /** The exchanges that have ended since the last time. */
    takeExchanges: (): Exchange[] => exchanges.splice(0),
    takeGathered: (): Gathered => ({
      recorded: gathered.recorded.splice(0),
      misses: gathered.misses.splice(0),
    }),
    hasTool: (name: string): boolean => assembly.registry.anyTool(name) !== undefined,
    /** Each tool, listed or not, by whether `access.local` may use it. */
    allTools(): { usable: SnapshotTool[]; restricted: SnapshotTool[] } {
      const { registry } = assembly;
      const all = registry.allTools();
      const described = (tool: Tool) => ({
        ...registry.listingOf(tool, local),
        route: tool.route && routeOf(tool.route),
        rolesPermitted: tool.rolesPermitted?.toSorted(),
      });
      return {
        usable: all.filter((tool) => mayUse(local, tool)).map(described),
        restricted: all.filter((tool) => !mayUse(local, tool)).map(described),
      };
    },
  };
}

type Commands = ReturnType<typeof commandsOf>;

export type Channel = <Name extends keyof Commands>(
  name: Name,
  ...args: Parameters<Commands[Name]>
) => Promise<ReturnType<Commands[Name]>>;

/** The server's end. `exchanges` is the list that its `onExchange` fills. */
export function answerParent(assembly: Assembly, exchanges: Exchange[], gathered: Gathered): void {
  const commands = commandsOf(assembly, exchanges, gathered);
  process.on('message', ({ name, args }: { name: keyof Commands; args: [never] }) => {
    try {
      process.send?.({ answers: name, value: commands[name](...args) });
    } catch (error) {
      process.send?.({ answers: name, error: assembly.secrets.redact(messageOf(error)) });
    }
  });
}

/** The parent's end. It takes one command at a time. */
export function channelTo(child: ChildProcess): Channel {
  return (name, ...args) =>
    new Promise((resolve, reject) => {
      const onEnd = () => reject(new Error('The server has ended.'));
      const onMessage = (message: unknown) => {
        // A handler may send messages too, as it would to a process manager.
        const { answers, value, error } = asObject(message);
        if (answers !== name) return;
        child.off('message', onMessage).off('disconnect', onEnd);
        if (error === undefined) resolve(value as never);
        else reject(new Error(String(error)));
      };
      child.on('message', onMessage).once('disconnect', onEnd);
      child.send({ name, args: args.filter(Boolean) }, (error) => error && onEnd());
    });
}
