// What the page asks of the server, and what it gets. Both sides are checked against these types.

export interface Actions {
  /** Answers once the revision is another than `seen`, or after a while. */
  status(given: { seen: number }): Status;
  overview(given: object): Overview;
  tool(given: { name: string }): ToolDetail;
  /** Gives the text that the model's search gives. */
  search(given: { query: string }): { text: string; tokens: number };
  /** Arguments travel as JSON text, so that no number is rounded. */
  run(given: { name: string; args: string; state?: string; answers?: object }): Run;
  call(given: { id: number }): CallDetail;
  select(given: { id: number; expression: string }): ShownResult;
  copyCurl(given: { id: number; index: number }): Snippet;
  copyTest(given: { id: number }): Snippet;
  copyFilter(given: { names: string[] }): Snippet;
  copyTool(given: { name: string }): Snippet;
}

export type Given<Name extends keyof Actions> = Parameters<Actions[Name]>[0];
export type Answer<Name extends keyof Actions> = ReturnType<Actions[Name]>;

export interface Status {
  revision: number;
  /** Counts the changes of what is served. 0 until a config has loaded. */
  version: number;
  /** Of the last load, where it failed. */
  problems: string[];
  warnings: string[];
  mcpUrl?: string;
  /** The newest first. */
  calls: CallSummary[];
}

export interface Overview {
  name: string;
  isMocked: boolean;
  instructions?: string;
  /** Of the whole tool list. */
  tokens: number;
  listed: Entry[];
  operations: Entry[];
}

export interface Entry {
  name: string;
  method?: string;
  path?: string;
  summary?: string;
  tags?: readonly string[];
  tokens?: number;
  /** Why a client cannot call it. */
  reason?: string;
}

export interface ToolDetail {
  listing: { name: string; description?: string; inputSchema: object };
  tokens: number;
  isListed: boolean;
  isRead: boolean;
  canBeShaped: boolean;
}

export interface Run {
  id: number;
  /** Where the call waits for answers: they go back with `state`. */
  asked?: { state: string; questions: Question[] };
}

export interface Question {
  key: string;
  message: string;
  schema: object;
}

export interface CallSummary {
  id: number;
  /** Grows with each change of the call. */
  revision: number;
  tool: string;
  /** The operation that a tool such as `read_operation` has passed the call to. */
  operation?: string;
  from: 'page' | 'host';
  outcome: 'running' | 'asked' | 'ok' | 'error';
  startedAt: number;
  durationMs?: number;
  tokens?: number;
  /** Also counts those that are not kept. */
  exchangeCount: number;
}

export interface CallDetail extends CallSummary {
  args: string;
  result?: ShownResult;
  exchanges: ShownExchange[];
  canSelect: boolean;
}

export interface ShownResult {
  blocks: string[];
  tokens: number;
}

export interface ShownExchange {
  request: Message & { method: string; url: string };
  response?: Message & { status: number };
  error?: string;
  durationMs: number;
}

export interface Message {
  headers: Record<string, string>;
  body?: string;
  isCut?: boolean;
  bytes: number;
}

export interface Snippet {
  text: string;
}
