import type {
  CallToolResult,
  ClientCapabilities,
  InputRequest,
  LoggingLevel,
} from '@modelcontextprotocol/server';
import type { Confirm } from '../access/approval.js';
import type { Caller } from '../access/caller.js';
import type { JsonObject } from '../base/json/json.js';
import type { Trace } from '../base/log/trace.js';
import type { Secrets } from '../base/secrets/secrets.js';
import type { Content } from '../upstream/content.js';
import type { Outcome } from '../upstream/http-response.js';
import type { JobState } from '../upstream/jobs.js';

/** What a transport, or the command line, knows about a request. */
export interface RequestContext {
  caller: Caller;
  signal: AbortSignal;
  trace: Trace;
  sessionId?: string;
  /** The headers of the caller's HTTP request. */
  headers?: Pick<Headers, 'get'>;
  capabilities: ClientCapabilities;
  /** The client runs on this machine, as on stdio, and can read the files that a call saves. */
  isLocal?: boolean;
  /** The caller cannot show bytes, so `downloadDir` takes binary answers of any size. */
  isTextOnly?: boolean;
  /** A person sits at this machine, and a call that needs their login may start it. */
  mayStartLogin?: boolean;
  /** The most UTF-8 bytes of text in a result that the client passes on to its model. */
  resultBytes?: number;
  /** How often the client may be asked questions in one call, where it is known to give up. */
  mostRounds?: number;
  /** The answers to the last round's questions, and the state that came back with them. */
  answers?: JsonObject;
  state?: string;
  progress?(current: number, total?: number, message?: string): void;
  sendLog?(level: LoggingLevel, data: unknown): void;
  /** Stops before approval, and gives the request that would be sent. */
  isDryRun?: boolean;
  /** Whether a write by this tool needs approval even where `confirm` asks for none. */
  confirmsWrite?(tool: object): boolean;
}

/** What a tool, resource or prompt gets from the pipeline while it runs. */
export interface Call {
  context: RequestContext;
  signal: AbortSignal;
  /** 0 for the client's own call, and one more for each tool that it is nested in. */
  depth: number;
  confirm: Confirm;
  /** The user has approved this call, or the one whose `calls` names it. */
  isApproved?: boolean;
  /** What is added here is hidden until the call ends. */
  secrets: Secrets;
  /** What there is to say beside the result. */
  notes: string[];
  /** What became of the call's own HTTP request, once that has been answered. */
  outcome?: Outcome;
  /** Set where the result is an API's answer. */
  presentation?: Presentation;
  /** Gives the client's answer to the question, or throws InputNeeded. */
  ask(key: string, question: InputRequest, accepts: (answer: unknown) => boolean): unknown;
  /** Gives a JSON value that is made in the first round, and is the same in each later one. */
  remember<T>(key: string, make: () => T): T;
  callTool(
    name: string,
    args: JsonObject,
    signal: AbortSignal,
    head?: Call['head'],
  ): Promise<CallToolResult>;
  /** What code wants to know of an HTTP response. It gets a `ResponseHead`, in place of the notes on headers. */
  head?: 'status' | 'headers';
}

/** How an API's answer is to be shown. It is acted on once the result's secrets are hidden. */
export interface Presentation {
  /** JMESPath expressions for the result's first block, applied in turn. */
  selections?: readonly string[];
  /** Set where the result is a list that may have pages. */
  list?: ListReport;
  /** Saves a text that has to be cut, and gives its path or its link. */
  saveWhole?(text: string): Promise<string>;
  /** Lowers `limits.resultChars` for this result. */
  resultChars?: number;
}

/** Whether a list is whole. The note depends on how much of the list fits into the result. */
export interface ListReport {
  isWhole: boolean;
  count: number;
  /** Absent where there is nothing to say. */
  note?: string;
  /** In place of `note`, where the result had to be cut at a place from which no call can go on. */
  noteAfterCut?: string;
  /** The answer with at most this many items, ending where a next call can go on exactly. */
  shortened(most: number): { count: number; text: string; note: string } | undefined;
  keys(): ListKeys;
}

/** These stand for a call's own arguments, and for those of the calls that may come next. */
interface ListKeys {
  key: string;
  nextKeys: string[];
}

/** Its key in a result's `_meta`. */
export const RESPONSE_HEAD = 'response';

/** The key in a result's `_meta` for the notes of a tool that runs code, where code has asked for a head. */
export const NOTES = 'openapi-mcp/notes';

export interface ResponseHead {
  status: number;
  kind: Content['kind'];
  job?: JobTrace;
  /** The Content-Type, or empty. */
  type: string;
  headers?: JsonObject;
  list?: Pick<ListReport, 'note' | 'isWhole'> & ListKeys;
}

/** Lets a script's later reads be matched to a job that one of its calls has started. */
export interface JobTrace {
  /** The ids and paths by which this answer names a job. */
  ids: string[];
  phase: JobState['phase'];
  /** Set where the answer only accepts the work. */
  note?: string;
}

/** Unwinds a handler that has asked for what the client has not answered yet. */
export class InputNeeded extends Error {
  constructor() {
    super('Waiting for the client to answer. Let this error pass: the handler will run again.');
  }
}
