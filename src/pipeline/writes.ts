// The nested writes of a call that have gone out, for the error of a call that stops midway.

import { stringifyExact } from '../base/json/exact-json.js';
import type { JsonObject } from '../base/json/json.js';
import { plural } from '../base/wording.js';
import { routeOf } from '../openapi/operation.js';
import { InputNeeded } from '../registry/call.js';
import type { Tool } from '../registry/primitives.js';
import { isErrorResult } from '../registry/primitives.js';
import { UncertainWriteError } from '../upstream/faults.js';
import type { Outcome } from '../upstream/http-response.js';

export interface SentWrite {
  call: string;
  outcome: (typeof WORDS)[keyof typeof WORDS];
}

const WORDS = {
  done: 'succeeded',
  accepted: 'was accepted, and may not be done yet',
  failed: 'was answered with an error',
  unknown: 'may have happened',
} as const;

const LONGEST_ARGUMENTS = 200;
const MOST_LISTED = 50;

export async function trackWrite(
  writes: SentWrite[],
  { tool, args }: { tool: Tool; args: JsonObject },
  send: () => Promise<object> | object,
  outcomeSoFar: () => Outcome | undefined,
): Promise<object> {
  const text = stringifyExact(args);
  // Whole or not at all: a cut could leave half a secret, which would not be recognised.
  const call = text.length <= LONGEST_ARGUMENTS ? `${tool.name} ${text}` : tool.name;
  const route = tool.route ? ` (${routeOf(tool.route)})` : '';
  const write: SentWrite = { call: call + route, outcome: WORDS.unknown };
  writes.push(write);
  const settle = (outcome: Outcome) => {
    // Sending a refused write again repeats nothing.
    if (outcome === 'refused') writes.splice(writes.indexOf(write), 1);
    else write.outcome = WORDS[outcome];
  };
  try {
    const result = await send();
    settle(outcomeSoFar() ?? (isErrorResult(result) ? 'failed' : 'done'));
    return result;
  } catch (error) {
    const isRequest = 'preview' in tool && tool.preview !== undefined;
    const isUnsent =
      error instanceof InputNeeded || (isRequest && !(error instanceof UncertainWriteError));
    settle(outcomeSoFar() ?? (isUnsent ? 'refused' : 'unknown'));
    throw error;
  }
}

export function describeWrites(writes: readonly SentWrite[]): string | undefined {
  if (writes.length === 0) return undefined;
  const lines = writes.slice(-MOST_LISTED).map(({ call, outcome }) => `- ${call}: ${outcome}`);
  const earlier = writes.length - lines.length;
  return [
    `${plural(writes.length, 'write')} had already gone out, and calling again would repeat that:`,
    ...(earlier > 0 ? [`- ${earlier} earlier ones`] : []),
    ...lines,
  ].join('\n');
}
