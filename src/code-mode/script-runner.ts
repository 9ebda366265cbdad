// A script's run as a tool's result, in words that let a model mend it.

import { setMaxListeners } from 'node:events';
import { withDeadline } from '../base/deadline.js';
import { stringifyExact } from '../base/json/exact-json.js';
import type { JsonObject } from '../base/json/json.js';
import { firstThatFit, plural, shorten } from '../base/wording.js';
import type { Limits } from '../config/defaults.js';
import { type Call, InputNeeded } from '../registry/call.js';
import { type CallToolResult, errorResult, textResult } from '../registry/primitives.js';
import type { Registry } from '../registry/registry.js';
import { GivenValues } from '../results/given-values.js';
import type { ScriptFailure } from './sandbox/messages.js';
import { Sandboxes } from './sandbox/sandboxes.js';
import { ScriptNotes } from './script-notes.js';
import { ScriptRun } from './script-run.js';

const LONGEST_ERROR = 4000;
/** A check may have to wait for a worker to start, on a busy machine. */
const LEAST_CHECK_MS = 30_000;

const ADVICE: [sign: RegExp, advice: string][] = [
  [
    /out of memory|^null(\n|$)|string too long|invalid array length/,
    'The script needs more memory than limits.scriptBytes.',
  ],
  [/stack overflow|call stack/, 'Check for endless recursion.'],
  [/'?setInterval'? is not defined/, 'Use a loop with await sleep(ms).'],
  [/'?Buffer'? is not defined/, 'Use atob, btoa, TextEncoder and TextDecoder.'],
  [
    /'?(fetch|require|process|Blob|FormData|AbortController)'? is not defined|could not load module|\bimport\b/,
    'A script has no network, files or imports. It reaches the API through api alone.',
  ],
];

export interface Script {
  code: string;
  isReadOnly: boolean;
  /** A saved script has them, and one that a model wrote has none. */
  args?: JsonObject;
}

export class ScriptRunner {
  #checks: Promise<unknown> = Promise.resolve();
  readonly #sandboxes: Sandboxes;

  constructor(
    private readonly registry: Registry,
    private readonly limits: Limits,
  ) {
    this.#sandboxes = new Sandboxes(limits.scriptBytes);
  }

  async run({ code, isReadOnly, args }: Script, call: Call): Promise<CallToolResult> {
    const isAuthors = args !== undefined;
    const given = new GivenValues();
    const json = args && given.give(stringifyExact(args));
    const ms = this.limits.scriptMs;
    const message = `The script did not end within ${ms} ms (limits.scriptMs).`;
    const notes = new ScriptNotes();
    const rounds = call.remember('rounds', () => ({ asked: 0 }));
    let run: ScriptRun | undefined;
    try {
      const outcome = await withDeadline({ ms, signal: call.signal, message }, ({ signal }) => {
        const started = new ScriptRun(
          { call, registry: this.registry, isReadOnly, isAuthors, notes, given },
          this.limits,
          signal,
        );
        run = started;
        setMaxListeners(0, signal);
        return this.#sandboxes
          .use(call.context.caller.identity, call.depth, signal, (send) =>
            started.run(code, json, send),
          )
          .finally(() => started.settled());
      });
      if ('error' in outcome) return errorResult(explain(outcome, code, !isAuthors));
      if (outcome.json === undefined && !isAuthors)
        notes.add('The script returned nothing. End it with return and a value.');
      return textResult(outcome.json ?? 'null');
    } catch (error) {
      if (
        isAuthors ||
        !(error instanceof InputNeeded) ||
        rounds.asked++ !== call.context.mostRounds
      )
        throw error;
      return errorResult(
        `The script was stopped: it has asked for approval ${call.context.mostRounds} times, and this client may allow no more. ` +
          'Run a script for the rest alone, and start its writes together, so that they are asked for at once: await Promise.all(ids.map((id) => api.NAME({ id }))).',
      );
    } finally {
      call.notes.push(...fitting(run?.log ?? [], this.limits.resultChars / 2), ...notes.lines);
    }
  }

  /** Checks take turns, so that one worker does for all the scripts of a config. */
  syntaxErrorIn(code: string): Promise<string | undefined> {
    const ms = Math.max(this.limits.scriptMs, LEAST_CHECK_MS);
    const checking = this.#checks.then(() =>
      withDeadline({ ms, message: `The script did not compile within ${ms} ms.` }, ({ signal }) =>
        this.#sandboxes.use('', 0, signal, (send) => send({ kind: 'check', code })),
      ),
    );
    this.#checks = checking.catch(() => {});
    return checking.then(({ outcome }) =>
      outcome && 'error' in outcome ? explain(outcome, code, true) : undefined,
    );
  }

  /** Starts a worker and runs an empty script, so that the first real one is as fast as the rest. */
  async warm(): Promise<void> {
    const signal = AbortSignal.timeout(this.limits.scriptMs);
    await this.#sandboxes.use('', 0, signal, (send) =>
      send({ kind: 'start', code: 'return [1].map((one: number) => one);', now: 0, seed: [] }),
    );
  }

  close(): void {
    this.#sandboxes.close();
  }
}

/** A caller is not shown the text of a saved script. */
function explain({ error, line }: ScriptFailure, code: string, showsCode: boolean): string {
  const lines = code.trimEnd().split('\n');
  // A bracket that is left open is noticed after the last line.
  const place = line && Math.min(line, lines.length);
  const advice = ADVICE.find(([sign]) => sign.test(error.slice(0, 200)))?.[1];
  const where =
    place &&
    (showsCode
      ? `At line ${place}: ${shorten(lines[place - 1]?.trim() ?? '', 200)}`
      : `At line ${place} of the tool's script.`);
  return [shorten(error, LONGEST_ERROR), advice, where].filter(Boolean).join('\n');
}

function fitting(log: readonly string[], room: number): string[] {
  const kept = firstThatFit(log, room, (line) => line.length + 1);
  return kept.length < log.length
    ? [...kept, `(${plural(log.length - kept.length, 'more line')} of the log left out.)`]
    : kept;
}
