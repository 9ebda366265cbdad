import type { JSONRPCMessage, Transport } from '@modelcontextprotocol/server';
import { Batch } from '../base/batch.js';
import { isObject } from '../base/json.js';
import type { Stdout } from '../base/stdout.js';
import { formatBytes } from '../base/wording.js';
import { parseMessage } from './parse-message.js';

const INVALID_REQUEST = -32600;
const LONGEST_LINE = 64 * 1024 * 1024;

/**
 * JSON-RPC lines on the standard streams. The SDK's own transport closes when its input ends or a
 * line is too long, which drops the running calls, and it checks each message a second time.
 */
export class StdioTransport implements Transport {
  onmessage: Transport['onmessage'];
  onerror: Transport['onerror'];
  onclose: Transport['onclose'];
  readonly #output: Batch;
  /** The start of a line whose end has not come. Undefined while one that is too long is skipped. */
  #partial: string | undefined = '';

  /** `onHangUp` is called when the process at the other end has gone. */
  constructor(
    private readonly stdout: Stdout,
    private readonly onHangUp: () => void,
  ) {
    this.#output = new Batch((text) => stdout.write(text));
  }

  async start(): Promise<void> {
    process.stdin
      .setEncoding('utf8')
      .on('data', this.#read)
      .on('end', this.#end)
      .on('error', this.#end);
    process.stdout.on('error', this.onHangUp);
  }

  async send(message: JSONRPCMessage): Promise<void> {
    this.#output.write(`${JSON.stringify(message)}\n`);
  }

  async close(): Promise<void> {
    process.stdin.off('data', this.#read).off('end', this.#end).pause();
    this.#output.flush();
    await new Promise((flushed) => this.stdout.write('', flushed));
    this.onclose?.();
  }

  readonly #read = (chunk: string): void => {
    const lines = chunk.split('\n');
    const rest = lines.pop() ?? '';
    for (const line of lines) {
      if (this.#partial !== undefined) this.#deliver(this.#partial + line);
      this.#partial = '';
    }
    if (this.#partial === undefined) return;
    this.#partial += rest;
    if (this.#partial.length <= LONGEST_LINE) return;
    this.#partial = undefined;
    const message = `The message is larger than ${formatBytes(LONGEST_LINE)}, which is the limit.`;
    void this.send({ jsonrpc: '2.0', error: { code: INVALID_REQUEST, message } });
  };

  readonly #end = (): void => {
    this.#read('\n');
    this.onHangUp();
  };

  #deliver(line: string): void {
    const message = parseMessage(line);
    if (isObject(message)) this.onmessage?.(message as JSONRPCMessage);
    else if (line.trim() !== '') {
      this.onerror?.(new Error('A line of input is not a JSON-RPC message.'));
    }
  }
}
