// The types of `context.api`. All of them are public.

/** The tools that a handler can call. The file that `openapi-mcp types` writes adds each of them. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be augmented
export interface Api {}

/** Arguments may be left out where none is required. */
type ArgumentList<Arguments> =
  Record<never, never> extends Arguments ? [args?: Arguments] : [args: Arguments];

/** Calls one tool, and gives its parsed answer. A failure throws an Error with `status` and `body`. */
export interface ApiFunction<Arguments, Answer> {
  /** These two make another answer than the document describes. */
  (args: Arguments & ({ _select: string } | { _accept: string })): Promise<unknown>;
  (...args: ArgumentList<Arguments>): Promise<Answer>;
  /** Gives the whole response, and throws for no status. After a failure, `body` is the API's error. */
  raw(
    ...args: ArgumentList<Arguments>
  ): Promise<{ status: number; headers: Record<string, string>; body: Answer }>;
}

/** With no generated file, any name will do. Under `noUncheckedIndexedAccess`, a Record would make each call an error. */
// biome-ignore lint/suspicious/noExplicitAny: see above
export type HandlerApi = [keyof Api] extends [never] ? any : Api;
