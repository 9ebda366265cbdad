// V8 bounds only a heap. Buffers, external strings and messages lie outside it, and no portable limit of the system covers them.

import { Worker } from 'node:worker_threads';

export const POLL_MS = 10;

/** A thread of its own, since a job does not yield. It is source text, so that the thread loads none of the jobs. */
const WATCH = `
const mostMb = require('node:worker_threads').workerData;
setInterval(() => {
  if (process.memoryUsage.rss() > Atomics.load(mostMb, 0) * 2 ** 20) process.kill(process.pid, 'SIGKILL');
}, ${POLL_MS});`;

/** Kills this process when its resident memory passes a bound. Returns the function that sets the bound, in MB. */
export function watchMemory(): (mostMb: number) => void {
  const shared = new Int32Array(new SharedArrayBuffer(4)).fill(2 ** 31 - 1);
  new Worker(WATCH, { eval: true, workerData: shared, execArgv: [] }).unref();
  return (mostMb) => Atomics.store(shared, 0, mostMb);
}
