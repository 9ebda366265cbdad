// A worker: it does one job after the other, and ends when its server does.

import { parentPort } from 'node:worker_threads';
import { messageOf } from '../../base/errors.js';
import { JOBS, type Job, type JobReply } from './jobs.js';
import { watchMemory } from './memory-watch.js';

export interface WorkerRequest {
  job: Job;
  /** The bound on the worker's whole memory during this job. */
  memoryMb: number;
}

/** `residentMb` is what the worker holds after the job. A thread cannot tell. */
export type WorkerReply = JobReply & { residentMb?: number };

function replyTo({ name, args }: Job): JobReply {
  try {
    return { value: Reflect.apply(JOBS[name], undefined, args) };
  } catch (error) {
    return { error: messageOf(error) };
  }
}

if (parentPort) {
  parentPort.on('message', ({ job }: WorkerRequest) => parentPort?.postMessage(replyTo(job)));
} else {
  const boundMemory = watchMemory();
  process.on('message', ({ job, memoryMb }: WorkerRequest) => {
    boundMemory(memoryMb);
    process.send?.({ ...replyTo(job), residentMb: process.memoryUsage.rss() / 2 ** 20 });
  });
  // Ctrl-C reaches the whole group, while the server still finishes its calls.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});
}
