// The built command, as a process.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

import { later } from './cleanup.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = `${ROOT}bin/openapi-mcp.js`;

export function start(args, { env = {}, cwd = '/', nodeFlags = [], bin = BIN } = {}) {
  const child = spawn(process.execPath, [...nodeFlags, bin, ...args], {
    cwd,
    env: { ...process.env, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
  later(() => child.kill('SIGKILL'));
  return { child, output, ended };
}

export function run(args, options = {}) {
  const { child, ended } = start(args, options);
  child.stdin.end(options.input);
  return ended;
}

/** `serve` over HTTP on a free port. */
export async function startHttp(args, options) {
  const running = start(['serve', '--transport', 'http', '--port', '0', ...args], options);
  const url = await new Promise((resolve, reject) => {
    const look = () => {
      const found = /Listening on ([^"]+)"/.exec(running.output.stderr);
      if (!found) return;
      running.child.stderr.off('data', look);
      resolve(found[1]);
    };
    running.child.stderr.on('data', look);
    running.ended.then(({ stderr }) => reject(new Error(`The server ended:\n${stderr}`)));
  });
  const stop = (signal = 'SIGTERM') => {
    running.child.kill(signal);
    return running.ended;
  };
  return { ...running, url, stop };
}

export function logLines(text) {
  return text
    .split('\n')
    .filter((line) => /^\{.*\}$/.test(line))
    .map((line) => JSON.parse(line));
}
