// One QuickJS in a WebAssembly instance of its own, for one script. It is dropped whole, memory and all.

import variant from '@jitl/quickjs-wasmfile-release-sync';
import {
  newQuickJSWASMModuleFromVariant,
  newVariant,
  type QuickJSContext,
  type QuickJSHandle,
  type QuickJSSyncVariant,
} from 'quickjs-emscripten-core';
import { asObject } from '../../base/json/json.js';
import type { Bridge } from './guest/bridge.js';
import { GUEST } from './guest-source.js';
import { createHostDispatcher } from './host-functions.js';
import type { Command, ScriptStep } from './messages.js';
import { compileSource } from './source.js';
import { watchingAsync } from './watch-async.js';

// Node's types leave this global out.
declare const WebAssembly: { Memory: new (pages: { initial: number; maximum: number }) => never };

const PAGE_BYTES = 65_536;
const FIRST_PAGES = 256;
const STACK_BYTES = 512 * 1024;
const LONGEST_LOG = 100_000;
const MOST_REQUESTS_A_STEP = 100_000;
const LONGEST_UNCHECKED = 1000;
const FILE = 'script.js';

export class Machine {
  #step: ScriptStep = { requests: [], log: [] };
  #lastId = 0;
  #logRoom = LONGEST_LOG;
  readonly #guest: QuickJSHandle;

  static async create(wasmModule: object, bytes: number): Promise<Machine> {
    // QuickJS's own memory limit misses some allocations. This one cannot.
    const wasmMemory = new WebAssembly.Memory({
      initial: FIRST_PAGES,
      maximum: Math.floor(bytes / PAGE_BYTES),
    });
    const built = newVariant(variant as unknown as QuickJSSyncVariant, { wasmModule, wasmMemory });
    const runtime = (await newQuickJSWASMModuleFromVariant(built)).newRuntime();
    runtime.setMaxStackSize(STACK_BYTES);
    return new Machine(runtime.newContext(), createHostDispatcher(bytes));
  }

  private constructor(
    private readonly vm: QuickJSContext,
    callHost: Bridge['callHost'],
  ) {
    const callbacks: Record<keyof Bridge, (...texts: string[]) => unknown> = {
      callHost,
      request: (kind, name, json) => this.#request(kind, name, json),
      log: (json) => this.#log(String(JSON.parse(json))),
      finish: (kind, text, stack) => {
        const failure = { error: text, line: lineIn(stack) };
        if (kind === 'rejection') this.#step.rejection = failure;
        else this.#step.outcome = kind === 'value' ? { json: text || undefined } : failure;
      },
    };
    const bridge = vm.newObject();
    for (const [name, work] of Object.entries(callbacks)) {
      const callback = vm.newFunction(name, (...given) => {
        const result = work(...given.map((one) => vm.getString(one)));
        return typeof result === 'string' ? this.#newString(result) : vm.newNumber(Number(result));
      });
      vm.setProp(bridge, name, callback);
    }
    const setUp = vm.unwrapResult(vm.evalCode(GUEST, 'api.js'));
    this.#guest = vm.unwrapResult(vm.callFunction(setUp, vm.undefined, bridge));
  }

  execute(command: Command): ScriptStep {
    const { vm } = this;
    this.#step = { requests: [], log: [] };
    try {
      if (command.kind === 'check') {
        this.#compile(command.code);
        return this.#step;
      }
      const args =
        command.kind === 'start'
          ? [
              this.#compile(command.code),
              vm.newString(JSON.stringify({ now: command.now, seed: command.seed })),
              this.#newString(command.args ?? ''),
            ]
          : [vm.newNumber(command.id), this.#newString(command.json), vm.newNumber(command.now)];
      vm.unwrapResult(vm.callMethod(this.#guest, command.kind, args));
      for (const handle of args) handle.dispose();
      vm.unwrapResult(vm.runtime.executePendingJobs());
      vm.unwrapResult(vm.callMethod(this.#guest, 'reportRejection'));
    } catch (thrown) {
      // With no memory left for an error, QuickJS throws null.
      const { cause = thrown } = asObject(thrown);
      const { name = 'Error', message, stack, loc } = asObject(cause);
      const text = String(message ?? 'out of memory').replace(/ \(\d+:\d+\)$/, '');
      this.#step.outcome = {
        error: `${name}: ${text}`,
        line: Number(asObject(loc).line) || lineIn(String(stack)),
      };
    }
    return this.#step;
  }

  #compile(code: string): QuickJSHandle {
    const { vm } = this;
    return vm.unwrapResult(
      vm.evalCode(watchingAsync(compileSource(code)), FILE, { type: 'global' }),
    );
  }

  /** The binding does not check that there is room, and would write the text over the machine's own memory. */
  #newString(text: string): QuickJSHandle {
    const { vm } = this;
    if (text.length > LONGEST_UNCHECKED) {
      const room = vm.evalCode(`new ArrayBuffer(${Buffer.byteLength(text) + 1})`);
      room.dispose();
      if (room.error) throw new RangeError('out of memory');
    }
    return vm.newString(text);
  }

  #request(kind: string, name: string, json: string): number {
    const { requests } = this.#step;
    if (requests.length >= MOST_REQUESTS_A_STEP) throw new RangeError('Too many calls at once.');
    if (kind === 'cancel') return requests.push({ kind, id: Number(json) });
    const id = ++this.#lastId;
    requests.push(
      kind === 'sleep'
        ? { kind, id, ms: Number(json) || 0 }
        : { kind: 'call', id, name, json, isRaw: kind === 'raw' },
    );
    return id;
  }

  /** A line is whole or absent: a cut could leave half of a secret. */
  #log(line: string): void {
    if (this.#logRoom < 0) return;
    this.#logRoom -= line.length + 1;
    this.#step.log.push(this.#logRoom < 0 ? '(The rest of the log is left out.)' : line);
  }
}

function lineIn(stack: string): number | undefined {
  return Number(/script\.js:(\d+)/.exec(stack)?.[1]) || undefined;
}
