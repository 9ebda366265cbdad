import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { parse } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import {
  Client,
  type ClientOptions,
  StreamableHTTPClientTransport,
} from '@modelcontextprotocol/client';
import { StdioServerTransport } from '@modelcontextprotocol/server/stdio';
import { messageOf, SetupError } from '../../base/errors.js';
import { packageFile } from '../../base/package-files.js';
import { VERSION } from '../../base/version.js';
import { TEST_CLIENT } from '../../transport/hosts.js';
import type { Channel } from './channel.js';
import { channelTo } from './channel.js';

const KEPT_LOG_CHARACTERS = 20_000;
const EXIT_MS = 10_000;

export interface Connection {
  client: Client;
  /** Absent for a deployed server. */
  channel?: Channel;
  /** What the client answers when the server asks it to approve a call. */
  approval: { isGiven: boolean };
  /** Resolves when a server of our own has ended. */
  close(): Promise<void>;
}

/** Only with `mayApprove` does the client take questions. It declines all but approvals. */
function testClient(mayApprove: boolean, options?: ClientOptions) {
  const approval = { isGiven: false };
  const capabilities = mayApprove ? { elicitation: {} } : {};
  const client = new Client({ name: TEST_CLIENT, version: VERSION }, { ...options, capabilities });
  if (mayApprove) {
    client.setRequestHandler('elicitation/create', ({ params }) =>
      approval.isGiven && /^Allow \S+ with these arguments\?\n/.test(params.message)
        ? { action: 'accept', content: {} }
        : { action: 'decline' },
    );
  }
  return { client, approval };
}

/** Starts the server as hosts do: as a process of its own, in the root folder. */
export async function connectLocally(
  serveArguments: string[],
  mayApprove: boolean,
): Promise<Connection> {
  const child = spawn(
    process.execPath,
    [packageFile('bin/openapi-mcp.js'), ...serveArguments, '--under-test'],
    { cwd: parse(process.cwd()).root, stdio: ['pipe', 'pipe', 'pipe', 'ipc'], windowsHide: true },
  ) as ChildProcessWithoutNullStreams;
  // The SDK's client transport opens no IPC channel. Its server transport takes any two streams.
  const transport = new StdioServerTransport(child.stdout, child.stdin);
  const ended = new Promise((resolve) => child.on('close', resolve).on('error', resolve));
  void ended.then(() => transport.close());
  let log = '';
  child.stdin.on('error', () => {});
  child.stderr.on('data', (chunk) => {
    log = (log + chunk).slice(-KEPT_LOG_CHARACTERS);
  });
  const { client, approval } = testClient(mayApprove);
  const close = async () => {
    child.stdin.end();
    child.stdout.resume();
    await Promise.race([ended, setTimeout(EXIT_MS, undefined, { ref: false })]);
    child.kill('SIGKILL');
  };
  try {
    await client.connect(transport);
    return { client, approval, channel: channelTo(child), close };
  } catch (error) {
    await close();
    const mistakes = Array.from(log.matchAll(/^error: (.*)$/gm), ([, message = '']) => ({
      message,
    }));
    if (mistakes.length > 0) throw new SetupError(mistakes);
    throw new Error(`The server did not start: ${messageOf(error)}\n${log}`.trim());
  }
}

export async function connectRemotely(
  url: URL,
  headers: [string, string][],
  mayApprove: boolean,
): Promise<Connection> {
  const { client, approval } = testClient(mayApprove, { versionNegotiation: { mode: 'auto' } });
  try {
    await client.connect(new StreamableHTTPClientTransport(url, { requestInit: { headers } }));
    return { client, approval, close: () => client.close() };
  } catch (error) {
    const cause = error instanceof Error && error.cause ? ` (${messageOf(error.cause)})` : '';
    const advice =
      "Check the URL. If the server wants a token, pass --header 'Authorization: Bearer …'.";
    throw new Error(
      `Cannot connect to ${url.origin}${url.pathname}: ${messageOf(error)}${cause}\n${advice}`,
    );
  }
}
