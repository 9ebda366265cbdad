import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { NOWHERE } from '../support/api.js';
import { BIN } from '../support/command.js';

// The benchmarks' cache stays out of the user's own.
process.env.OPENAPI_MCP_HOME ??= resolve('.cache/bench/home');

/** The arguments that start openapi-mcp on a document. */
export const ours = (spec, mode, url = NOWHERE) => [
  BIN,
  'serve',
  '--spec',
  spec,
  '--base-url',
  url,
  '--mode',
  mode,
];

/** A field of /proc, in MB: VmHWM is the peak of resident memory, and VmRSS its present level. */
export function memoryOf(pid, field) {
  return (
    Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) /
    1024
  );
}

/** An MCP server as a whole process, behind a client that is too small to be what is measured. */
export class StdioProcess {
  #waiting = new Map();
  #lastId = 0;

  /** Its log goes to a real file, in a folder of its own. */
  constructor(args) {
    this.folder = mkdtempSync(join(tmpdir(), 'bench-'));
    const log = openSync(join(this.folder, 'log'), 'w');
    this.child = spawn(process.execPath, args, { cwd: this.folder, stdio: ['pipe', 'pipe', log] });
    closeSync(log);
    this.ended = once(this.child, 'exit').then(() => {
      const error = new Error(
        `The server ended: ${readFileSync(join(this.folder, 'log'), 'utf8').slice(-2000)}`,
      );
      for (const { reject } of this.#waiting.values()) reject(error);
      rmSync(this.folder, { recursive: true });
    });
    createInterface(this.child.stdout).on('line', (line) => {
      const { id, result, error } = JSON.parse(line);
      const waiter = this.#waiting.get(id);
      this.#waiting.delete(id);
      if (error) waiter?.reject(new Error(error.message));
      else waiter?.resolve(result);
    });
  }

  static async start(args) {
    const server = new StdioProcess(args);
    await server.request('initialize', {
      protocolVersion: '2025-06-18',
      capabilities: {},
      clientInfo: { name: 'bench', version: '1' },
    });
    server.#send({ method: 'notifications/initialized' });
    return server;
  }

  request(method, params) {
    const id = ++this.#lastId;
    this.#send({ id, method, params });
    return new Promise((resolve, reject) => this.#waiting.set(id, { resolve, reject }));
  }

  async listTools(cursor) {
    const { tools, nextCursor } = await this.request('tools/list', { cursor });
    return nextCursor ? [...tools, ...(await this.listTools(nextCursor))] : tools;
  }

  async call(name, args) {
    const { content, isError } = await this.request('tools/call', { name, arguments: args });
    if (isError) throw new Error(content[0].text);
    return content[0].text;
  }

  memory(field = 'VmHWM') {
    return memoryOf(this.child.pid, field);
  }

  /** The CPU time of all its threads so far, in ms. /proc counts in hundredths of a second. */
  cpuTime() {
    const fields = readFileSync(`/proc/${this.child.pid}/stat`, 'utf8').split(') ')[1].split(' ');
    return (Number(fields[11]) + Number(fields[12])) * 10;
  }

  /** As a host ends it, which lets it write its cache. */
  end() {
    this.child.stdin.end();
    return this.ended;
  }

  stop() {
    this.child.kill('SIGKILL');
    return this.ended;
  }

  #send(message) {
    this.child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`);
  }
}

/** The first result of an operation. In search mode that takes three calls. The peer lists every operation, under a name of its own. */
export async function firstResult(server, tools, name, query, peerName) {
  if (tools[0].name !== 'search_operations')
    return server.call(
      tools.find((tool) => tool.name === name || peerName?.test(tool.name)).name,
      {},
    );
  await server.call('search_operations', { query });
  await server.call('describe_operation', { name });
  return server.call('read_operation', { name });
}
