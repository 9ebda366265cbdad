// The thread that scripts run in, one after the other. The server ends the thread when a script does not stop.

import { readFileSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import { Machine } from './machine.js';
import { type Command, RESET } from './messages.js';

declare const WebAssembly: { compile(bytes: Buffer): Promise<object> };

const compiled = await WebAssembly.compile(readFileSync(new URL('quickjs.wasm', import.meta.url)));
const newMachine = () => Machine.create(compiled, Number(workerData));
let machine = newMachine();

parentPort?.on('message', async (command: Command | typeof RESET) => {
  if (command === RESET) machine = newMachine();
  else parentPort?.postMessage((await machine).execute(command));
});
