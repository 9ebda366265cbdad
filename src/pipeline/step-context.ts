// The shapes that the steps of the pipeline share.

import type { InputRequest } from '@modelcontextprotocol/server';
import type { Confirm } from '../access/approval.js';
import type { JsonObject } from '../base/json/json.js';
import type { Log } from '../base/log/log.js';
import type { Secrets } from '../base/secrets/secrets.js';
import type { Quota } from '../cluster/quota.js';
import type { Call, RequestContext } from '../registry/call.js';
import type { CallToolResult, Tool } from '../registry/primitives.js';
import type { Registry } from '../registry/registry.js';
import type { Journal } from './journal.js';
import type { RequestStates } from './request-states.js';

/** What the pipeline works with. */
export interface PipelineDependencies {
  registry: Registry;
  log: Log;
  secrets: Secrets;
  states: RequestStates;
  confirm: Confirm;
  resultChars: number;
  /** Goes with each tool result that a client gets. */
  resultNote?: string;
  /** Absent where calls are not counted. */
  rate?: Quota;
  onCall?(report: CallReport): void;
}

/** What a log line says that a request was about. It never holds an argument's value. */
export type Subject =
  { tool: string; via?: string } | { resource: string } | { prompt: string } | { method: string };

/** A request of any kind. `requests.ts` makes one for each MCP method. */
export interface McpRequest<Result extends object = object> {
  subject: Subject;
  /** With the caller, all that makes the request what it is. Its state opens for no other. */
  params?: unknown;
  /** It is answered from memory, and so does not count toward the rate. */
  isFree?: boolean;
  /** Finds what it names, among what the caller may use. */
  find(call: Call, dependencies: PipelineDependencies): Target<Result>;
}

export interface Target<Result extends object = object> {
  /** Set for a tool call. */
  toolCall?: { tool: Tool; args: JsonObject };
  /** Repairs and validates the arguments. */
  check?(): Promise<void> | void;
  run(): Promise<Result> | Result;
}

/** One request on its way through the steps. */
export interface StepContext {
  dependencies: PipelineDependencies;
  request: McpRequest;
  call: Call;
  /** Shared by a client's request and all the calls that are nested in it. */
  journal: Journal;
  /** Set once it has been found. */
  target?: Target;
  /** A tool's result before it is selected from and cut to fit. */
  whole?: CallToolResult;
}

/** Runs the steps that follow. */
export type Next = () => Promise<object>;

/** Does its part before or after `next`, or ends the request. */
export type Step = (exchange: StepContext, next: Next) => Promise<object>;

/** A request that cannot go on until the client has answered. */
export class Questions {
  constructor(
    readonly questions: Record<string, InputRequest>,
    readonly state: string,
    /** The writes that have gone out, in words, for when no answer can be had. */
    readonly writes: string | undefined,
  ) {}
}

/** A tool call of a client, as it starts. */
export interface CallReport {
  tool: string;
  /** JSON, with no secret in it. */
  args: string;
  context: RequestContext;
  /** Rejects where there is no such tool. */
  ended: Promise<CallEnd>;
}

export interface CallEnd {
  outcome: CallToolResult | Questions;
  /** The tool that ran, which for `read_operation` is the operation's. */
  tool?: Tool;
  /** The result before it was selected from and cut to fit. */
  whole?: CallToolResult;
}
