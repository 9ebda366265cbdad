// The workers of a server: how many run at once, and those that are kept warm.

import { once as nextEvent } from 'node:events';
import { Worker } from 'node:worker_threads';
import { Gate } from '../../base/gate.js';
import { IdlePool } from '../../base/idle-pool.js';
import { cached } from '../../base/once.js';
import { carriedFile } from '../../base/package-files.js';
import { type Command, RESET, type ScriptStep } from './messages.js';

export type SendCommand = (command: Command) => Promise<ScriptStep>;

export class Sandboxes {
  readonly #pool = new IdlePool<Worker>({
    start: (_, onExit) => this.#spawn().on('exit', onExit),
    end: (worker) => void worker.terminate(),
    mostIdle: 2,
  });
  /** By the depth of the call: with one gate, scripts that hold all its places could wait for the scripts that they call. */
  readonly #gates = new Map<number, Gate>();

  constructor(private readonly bytes: number) {}

  /** Runs work on a machine that no other script has used. Stopping a script in mid-step ends its worker. */
  use<T>(
    caller: string,
    depth: number,
    signal: AbortSignal,
    work: (send: SendCommand) => Promise<T>,
  ): Promise<T> {
    const gate = cached(this.#gates, depth, () => new Gate({ inAll: 8, perCaller: 4 }));
    return gate.run(caller, signal, () => this.#use(signal, work));
  }

  async #use<T>(signal: AbortSignal, work: (send: SendCommand) => Promise<T>): Promise<T> {
    const worker = this.#pool.take();
    let isBusy = false;
    try {
      return await work(async (command) => {
        isBusy = true;
        worker.postMessage(command);
        const [step] = await nextEvent(worker, 'message', { signal });
        isBusy = false;
        return step;
      });
    } finally {
      if (isBusy) {
        this.#pool.end(worker);
      } else {
        worker.postMessage(RESET);
        this.#pool.release(worker);
      }
    }
  }

  close(): void {
    this.#pool.close();
  }

  #spawn(): Worker {
    const worker = new Worker(carriedFile('dist/script-worker.js').toString(), {
      eval: true,
      workerData: { bytes: this.bytes, wasm: carriedFile('dist/quickjs.wasm') },
      env: {},
      execArgv: [],
      // QuickJS's stack of 512 KB takes this much of the thread's.
      resourceLimits: {
        stackSizeMb: 16,
        maxOldGenerationSizeMb: 64 + Math.ceil((2 * this.bytes) / 2 ** 20),
      },
    });
    worker.on('error', () => {});
    worker.unref();
    return worker;
  }
}
