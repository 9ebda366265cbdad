// Starts an entry once as a host will, which fills the cache and shows a mistake before the host does.
// It takes a process of its own, since the cache's keys depend on the environment and on Node's flags.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { dirname, parse } from 'node:path';
import { finished } from 'node:stream/promises';
import { messageOf } from '../../base/errors.js';
import { ownFolder } from '../../base/home.js';

const LONGEST_START_MS = 30_000;

/** The variables that a desktop host passes on, and those that say how to reach the network. */
const PASSED_ON =
  /^(HOME|LOGNAME|PATH|SHELL|TERM|USER(NAME|PROFILE)?|(LOCAL)?APPDATA|HOME(DRIVE|PATH)|SYSTEM(DRIVE|ROOT)|TEMP|(HTTPS?|NO)_PROXY|NODE_EXTRA_CA_CERTS)$/i;

/** No tool is called, so no login starts. */
const MESSAGES = [
  {
    id: 1,
    method: 'initialize',
    params: {
      protocolVersion: '2025-11-25',
      capabilities: {},
      clientInfo: { name: 'install', version: '1' },
    },
  },
  { method: 'notifications/initialized' },
  { id: 2, method: 'tools/list' },
];

/** `args` are the entry's. `output` is the server's warnings, or why it did not start. */
export async function trialStart(
  args: readonly string[],
  timeoutMs = LONGEST_START_MS,
): Promise<{ hasStarted: boolean; output: string }> {
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => PASSED_ON.test(name)),
  );
  if (process.env.OPENAPI_MCP_HOME) env.OPENAPI_MCP_HOME = dirname(ownFolder('cache'));
  const signal = AbortSignal.timeout(timeoutMs);
  const child = spawn(process.execPath, [...args, '--trial'], {
    cwd: parse(process.cwd()).root,
    env,
    stdio: ['pipe', 'ignore', 'pipe'],
    signal,
    killSignal: 'SIGKILL',
  });
  // Standard input stays open: the server ends by itself once it has warmed up.
  child.stdin.on('error', () => {});
  for (const message of MESSAGES)
    child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`);
  let output = '';
  child.stderr.setEncoding('utf8').on('data', (chunk) => {
    output += chunk;
  });
  try {
    const [code] = await once(child, 'exit');
    // A process that a handler has left running may hold the pipe open.
    await finished(child.stderr, { signal: AbortSignal.timeout(1000) }).catch(() => {});
    return { hasStarted: code === 0, output: output.trim() };
  } catch (error) {
    const reason = signal.aborted
      ? `It was not ready after ${timeoutMs / 1000} seconds.`
      : messageOf(error);
    return { hasStarted: false, output: `${output}${reason}` };
  }
}
