// Work on an answer that could hold up other callers, or end the server, is done by a worker with bounded memory.

import { spawn } from 'node:child_process';
import { type EventEmitter, once as nextEvent } from 'node:events';
import { Worker } from 'node:worker_threads';
import { Gate } from '../../base/gate.js';
import { IdlePool } from '../../base/idle-pool.js';
import { carriedFile } from '../../base/package-files.js';
import type { Call } from '../../registry/call.js';
import type { Job, Jobs } from './jobs.js';
import type { WorkerReply, WorkerRequest } from './main.js';
import { POLL_MS } from './memory-watch.js';

const MB = 2 ** 20;
const HEAP_STEP_MB = 512;
/** For each `characters` of its text or part of that, a job gets one step of heap, and `memoryMb` in all. */
const JSON_STEP = { characters: 16 * MB, memoryMb: 768 };
const XML_STEP = { characters: 32 * MB, memoryMb: 580 };
/** A worker that holds more after a job is ended, so that its garbage does not count against the next job. */
const MOST_IDLE_MB = 300;

interface RunningWorker {
  events: EventEmitter;
  send(request: WorkerRequest): void;
  end(): void;
}

/**
 * A worker is a process, since V8 ends the whole process when a thread asks for a large block past its limit. A host
 * that is built on Electron may not let its Node be started again, so there a thread has to do.
 */
const usesThreads = Boolean(process.versions.electron);
const gate = new Gate({ inAll: 4, perCaller: 1 });
const pool = new IdlePool<RunningWorker, number>({
  start(heapMb, onExit) {
    const start = usesThreads ? startThread : startProcess;
    const worker = start(carriedFile('dist/result-worker.js').toString(), heapMb);
    worker.events.on('error', () => {}).on('exit', onExit);
    return worker;
  },
  end: (worker) => worker.end(),
  idleMs: 30_000,
});
/** The sum of the bounds of the jobs that are running. */
let grantedMb = 0;

/** Runs a job on an answer's text. It rejects where the worker's memory does not suffice. */
export function runInWorker<Name extends keyof Jobs>(
  { context, signal }: Pick<Call, 'context' | 'signal'>,
  name: Name,
  ...args: Parameters<Jobs[Name]>
): Promise<ReturnType<Jobs[Name]>> {
  const step = name === 'xmlAsJson' ? XML_STEP : JSON_STEP;
  const steps = Math.max(1, Math.ceil(args[0].length / step.characters));
  const heapMb = steps * HEAP_STEP_MB;
  const request = { job: { name, args } as Job, memoryMb: steps * step.memoryMb };
  return gate.run(context.caller.identity, signal, async () => {
    const worker = pool.take(heapMb);
    const reply = await replyTo(request, worker, signal);
    if ((reply.residentMb ?? 0) > MOST_IDLE_MB) pool.end(worker);
    else pool.release(worker, heapMb);
    if ('error' in reply) throw new Error(reply.error);
    return reply.value as ReturnType<Jobs[Name]>;
  });
}

async function replyTo(
  request: WorkerRequest,
  worker: RunningWorker,
  signal: AbortSignal,
): Promise<WorkerReply> {
  const over = new AbortController();
  const options = { signal: AbortSignal.any([signal, over.signal]) };
  // A process watches its own memory. Threads share the server's, so there the server's growth is bounded.
  // The timer also keeps the server alive during the job, which a worker does not.
  const before = process.memoryUsage.rss();
  const watch = setInterval(() => {
    if (usesThreads && process.memoryUsage.rss() - before > grantedMb * MB) pool.end(worker);
  }, POLL_MS);
  grantedMb += request.memoryMb;
  try {
    worker.send(request);
    const [reply] = await Promise.race([
      nextEvent(worker.events, 'message', options),
      nextEvent(worker.events, 'exit', options).then(() => {
        throw new Error(
          `it needs more memory than a worker's ${request.memoryMb} MB. Ask for less at a time`,
        );
      }),
    ]);
    return reply;
  } catch (error) {
    pool.end(worker);
    throw error;
  } finally {
    grantedMb -= request.memoryMb;
    clearInterval(watch);
    over.abort();
  }
}

function startProcess(code: string, heapMb: number): RunningWorker {
  // The code is too long for an argument, so it is the first message.
  const args = [
    `--max-old-space-size=${heapMb}`,
    '-e',
    "process.once('message', (code) => eval(code))",
  ];
  const child = spawn(process.execPath, args, {
    env: { ...process.env, NODE_OPTIONS: undefined },
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  child.send(code);
  child.unref();
  child.channel?.unref();
  return {
    events: child,
    send: (request) => child.send(request),
    end: () => child.kill('SIGKILL'),
  };
}

function startThread(code: string, heapMb: number): RunningWorker {
  const thread = new Worker(code, {
    eval: true,
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: heapMb },
  });
  thread.unref();
  return {
    events: thread,
    send: (request) => thread.postMessage(request),
    end: () => thread.terminate(),
  };
}
