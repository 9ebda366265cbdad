// One run of one script. After an approval it runs again from its start, and the pipeline's journal answers
// the calls that it has made. The journal also keeps its clock, its seed and the order of its answers.

import { getRandomValues } from 'node:crypto';
import { SELECT } from '../api-tools/arguments/argument-names.js';
import { CallError } from '../base/errors.js';
import type { Limits } from '../config/defaults.js';
import { PAGES } from '../paging/page-arguments.js';
import type { Call } from '../registry/call.js';
import { InputNeeded } from '../registry/call.js';
import type { ScriptFailure, ScriptOutcome, ScriptRequest } from './sandbox/messages.js';
import type { SendCommand } from './sandbox/sandboxes.js';
import { callForScript, type ScriptScope, type Settlement } from './script-calls.js';
import { ScriptTimers } from './script-timers.js';

const MOST_IN_FLIGHT = 16;
/** The server keeps every answer for a replay, also those that the script has dropped. */
const KEPT_PER_SCRIPT_BYTE = 2;
const SLEPT: Settlement = { json: '{}' };

type CallRequest = Extract<ScriptRequest, { kind: 'call' }>;

export class ScriptRun {
  readonly log: string[] = [];
  readonly #queued: CallRequest[] = [];
  readonly #inFlight = new Set<Promise<void>>();
  readonly #timers = new ScriptTimers((id) => this.#arrive(id, SLEPT));
  readonly #ready = new Map<number, Settlement>();
  /** The calls that the script has not had its answer to. */
  readonly #open = new Map<number, string>();
  #calls = 0;
  #bytes = 0;
  #fault: unknown;
  /** A call waits for the user. The others go on as far as they can, so that one round has many questions. */
  #question: InputNeeded | undefined;
  #holding: NodeJS.Timeout | undefined;
  #wake = () => {};

  constructor(
    private readonly scope: ScriptScope & { call: Call },
    private readonly limits: Limits,
    private readonly signal: AbortSignal,
  ) {
    signal.addEventListener('abort', () => this.#stop(signal.reason));
  }

  async run(code: string, args: string | undefined, send: SendCommand): Promise<ScriptOutcome> {
    const { order, ...start } = this.scope.call.remember('script', () => ({
      now: Date.now(),
      seed: [...getRandomValues(new Int32Array(4))],
      order: [] as [id: number, now: number][],
    }));
    let outcome: ScriptOutcome | undefined;
    try {
      let step = await send({ kind: 'start', code, args, ...start });
      for (let turn = 0; ; turn++) {
        this.log.push(...step.log);
        outcome = step.outcome ?? outcome;
        if (outcome && 'error' in outcome) return outcome;
        this.#accept(step.requests);
        const isIdle = this.#open.size + this.#ready.size === 0;
        if (isIdle && this.#timers.isEmpty) return ending(outcome, step.rejection);
        // A timer that is left may lead to a call, or may have lost a race. Only the call has to wait for its time.
        if (isIdle && outcome && !order[turn]) this.#timers.skipToNext();
        const [id, { json, failure }] = await this.#next(order[turn]?.[0]);
        if (outcome && this.#open.has(id)) {
          this.scope.notes.add(
            `${this.#open.get(id)} was not awaited, and ended after the script had returned. ${failure ?? ''}`.trim(),
          );
        }
        this.#open.delete(id);
        order[turn] ??= [id, this.#timers.now];
        step = await send({ kind: 'settle', id, json, now: order[turn]?.[1] ?? 0 });
      }
    } finally {
      this.#queued.length = 0;
      this.#timers.cancelAll();
      clearTimeout(this.#holding);
    }
  }

  /** Waits for the calls that have gone out, so that what became of each write can be told. */
  async settled(): Promise<void> {
    await Promise.all(this.#inFlight);
  }

  #accept(requests: readonly ScriptRequest[]): void {
    const calls = requests.filter((one) => one.kind === 'call');
    this.#calls += calls.length;
    if (this.#calls > this.limits.scriptCalls) {
      const message = `The script makes more than ${this.limits.scriptCalls} calls (limits.scriptCalls). Filter in the API, or use ${PAGES}.`;
      throw new CallError('error', message);
    }
    for (const request of requests) {
      if (request.kind === 'sleep') this.#timers.start(request.id, request.ms);
      else if (request.kind === 'cancel') this.#timers.cancel(request.id);
      else {
        this.#open.set(request.id, request.name);
        this.#queued.push(request);
      }
    }
    this.#send();
  }

  #send(): void {
    clearTimeout(this.#holding);
    const early = this.#timers.now - Date.now();
    if (early > 0 && this.#queued.length > 0) {
      this.#holding = setTimeout(() => this.#send(), Math.min(early, this.limits.scriptMs));
      return;
    }
    while (!this.#fault && this.#inFlight.size < MOST_IN_FLIGHT) {
      const request = this.#queued.shift();
      if (!request) return;
      const calling = callForScript(request, this.scope, this.signal)
        .then(
          (settlement) => this.#arrive(request.id, settlement),
          (error: unknown) => {
            if (error instanceof InputNeeded) this.#question = error;
            else this.#stop(error);
          },
        )
        .finally(() => {
          this.#inFlight.delete(calling);
          this.#send();
          this.#wake();
        });
      this.#inFlight.add(calling);
    }
  }

  #arrive(id: number, settlement: Settlement): void {
    this.#ready.set(id, settlement);
    this.#bytes += settlement.json.length;
    if (this.#bytes > KEPT_PER_SCRIPT_BYTE * this.limits.scriptBytes) {
      this.#stop(
        new CallError(
          'error',
          `The script's answers take too much memory (limits.scriptBytes). Ask for less, as with ${SELECT}.`,
        ),
      );
    }
    this.#wake();
  }

  /** The script cannot catch this. */
  #stop(reason: unknown): void {
    this.#fault ??= reason;
    this.#wake();
  }

  /** The answer that came next in an earlier run, or else the first that is there. */
  async #next(recorded: number | undefined): Promise<[number, Settlement]> {
    if (recorded !== undefined) this.#timers.fire(recorded);
    for (;;) {
      if (this.#fault) throw this.#fault;
      const [id] = recorded === undefined ? this.#ready.keys() : [recorded];
      const settlement = id === undefined ? undefined : this.#ready.get(id);
      if (id !== undefined && settlement) {
        this.#ready.delete(id);
        return [id, settlement];
      }
      if (this.#question && this.#inFlight.size === 0) throw this.#question;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
  }
}

/** A rejection counts only now, since a script may start several calls and await them one by one. */
function ending(
  outcome: ScriptOutcome | undefined,
  rejection: ScriptFailure | undefined,
): ScriptOutcome {
  if (!rejection)
    return outcome ?? { error: 'The script waits for a promise that nothing will settle.' };
  const advice =
    'Await each promise: use for…of or await Promise.all(list.map(…)), and not forEach.';
  return {
    ...rejection,
    error: `${rejection.error}\nThis failed in work that was not awaited. ${advice}`,
  };
}
