// The thread that scripts run in, one after the other. The server ends the thread when a script does not stop.

import { parentPort, workerData } from 'node:worker_threads';
import { Machine } from './machine.js';
import { type Command, RESET } from './messages.js';

declare const WebAssembly: { compile(bytes: Uint8Array): Promise<object> };

const { bytes, wasm } = workerData as { bytes: number; wasm: Uint8Array };
const compiled = WebAssembly.compile(wasm);
const newMachine = async () => Machine.create(await compiled, bytes);
let machine = newMachine();

parentPort?.on('message', async (command: Command | typeof RESET) => {
  if (command === RESET) machine = newMachine();
  else parentPort?.postMessage((await machine).execute(command));
});
