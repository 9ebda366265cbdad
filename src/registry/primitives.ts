// What the registry holds. An API operation and a custom tool are the same thing here.
import type {
  CallToolResult,
  Prompt as ListedPrompt,
  Resource as ListedResource,
  Tool as ListedTool,
  PromptMessage,
  ReadResourceResult,
  ToolAnnotations,
} from '@modelcontextprotocol/server';
import type { Caller, Guarded } from '../access/caller.js';
import type { KeyPath } from '../base/errors.js';
import type { JsonObject } from '../base/json/json.js';
import type { Call } from './call.js';

export type { CallToolResult, ListedPrompt, ListedResource, ListedTool };

export interface ToolDeclaration extends Guarded {
  readonly name: string;
  readonly annotations: ToolAnnotations;
  /** The operation behind it, if any. */
  readonly route?: { method: string; path: string };
  /** The values that the config adds to each call. */
  readonly fixed?: JsonObject;
  /** It calls whichever tools its arguments name, each of which is checked and approved for itself. */
  readonly delegates?: boolean;
  /** It acts only through its nested calls, so those are approved in its place. */
  readonly asksPerCall?: boolean;
  /** The only tools that it may call. Its own approval covers them. */
  readonly calls?: {
    names: readonly string[];
    /** Its annotations as its author wrote them. */
    declared: ToolAnnotations;
    where: { key: KeyPath; place?: string };
  };
  /** It keeps its name, and is not served. */
  readonly isWithheld?: boolean;
  /** Absent: listed for everyone who may use it. An unlisted tool can still be called. */
  isListed?(caller: Caller): boolean;
  describe(caller: Caller): ListedTool;
  /** About how many characters its description has as JSON. */
  estimateLength?(): number;
  /** Builds now what is otherwise built on the first call, and throws what is wrong with it. */
  compile(): Promise<unknown>;
  /** Loads, while the server is idle, what the first call would wait for. */
  warm?(): Promise<void>;
  close?(): Promise<void>;
  /** Throws where a write would go out without a filter that is among these arguments. `prepare` does so too. */
  checkFilters?(given: JsonObject): void;
  /** Repairs and validates the arguments. */
  prepare(args: JsonObject): Promise<JsonObject>;
}

export interface RunnableTool extends ToolDeclaration {
  run(args: JsonObject, call: Call): Promise<CallToolResult>;
  /** The request that `run` would send. Absent where the tool runs code. */
  preview?(args: JsonObject, call: Call): Promise<string>;
}

/** A call to it becomes a call to another tool, before it is approved or logged. */
export interface ForwardingTool extends ToolDeclaration {
  /** `signature` is added to a refusal of the arguments, since the model has not seen that tool's schema. */
  forward(
    args: JsonObject,
    caller: Caller,
  ): { tool: RunnableTool; args: JsonObject; signature(): string };
}

export type Tool = RunnableTool | ForwardingTool;

export type Variables = Record<string, string>;

export interface Completable {
  complete(name: string, typed: string, others: Variables, call: Call): Promise<string[]>;
}

/** Takes canonical URIs. */
export interface UriMatcher {
  match(uri: string): Variables | undefined;
  /** Also true for a URI that a handler might take for one of these, or that only adds to its query. */
  covers(uri: string): boolean;
  /** A URI with these variables, and any value for the others. */
  fill(variables: Variables): string;
}

export interface Resource extends Guarded, Completable, UriMatcher {
  /** Its `uri` is the template, where it is one. */
  readonly listing: ListedResource;
  readonly isTemplate: boolean;
  /** The resources of a template. */
  list(call: Call): Promise<ListedResource[]>;
  read(uri: string, variables: Variables, call: Call): Promise<ReadResourceResult['contents']>;
}

export interface Prompt extends Guarded, Completable {
  readonly listing: ListedPrompt;
  get(args: Variables, call: Call): Promise<PromptMessage[]>;
}

export interface Primitives {
  tools?: readonly Tool[];
  resources?: readonly Resource[];
  prompts?: readonly Prompt[];
  /** Whether the source may have a tool of this name that it does not serve, as under `readOnly`. */
  withholds?(name: string): boolean;
}

export function textResult(text: string): CallToolResult {
  return { content: [{ type: 'text', text }] };
}

export function errorResult(text: string): CallToolResult {
  return { content: [{ type: 'text', text }], isError: true };
}

export function isErrorResult(outcome: object): boolean {
  return 'isError' in outcome && outcome.isError === true;
}
