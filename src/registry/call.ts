import type {
  CallToolResult,
  ClientCapabilities,
  LoggingLevel,
} from '@modelcontextprotocol/server';
import type { Caller } from '../access/caller.js';
import type { JsonObject } from '../base/json.js';
import type { Trace } from '../base/trace.js';
import type { Dialogue } from './dialogue.js';

/** What a transport, or the command line, knows about a request. */
export interface Origin {
  caller: Caller;
  signal: AbortSignal;
  trace: Trace;
  sessionId?: string;
  /** The headers of the caller's HTTP request. */
  headers?: Pick<Headers, 'get'>;
  capabilities: ClientCapabilities;
  /** The answers to the last round's questions, and the state that came back with them. */
  answers?: JsonObject;
  state?: string;
  progress?(current: number, total?: number, message?: string): void;
  sendLog?(level: LoggingLevel, data: unknown): void;
  /** Stops before approval, and gives the request that would be sent. */
  isDryRun?: boolean;
}

/** One call on its way through the pipeline. */
export interface Call {
  origin: Origin;
  signal: AbortSignal;
  dialogue: Dialogue;
  /** Empty for the client's own call. For a nested one, a name that is the same in each round. */
  step: string;
  depth: number;
  /** What there is to say beside the result. */
  notes: string[];
  callTool(name: string, args: JsonObject, signal: AbortSignal): Promise<CallToolResult>;
}
