// The last calls, with their exchanges. All that is kept has a bound.

import { OperationTool } from '../api-tools/operation-tool.js';
import { CallError, messageOf } from '../base/errors.js';
import { cached } from '../base/once.js';
import { tokensOf } from '../base/tokens.js';
import type { CallEnd, CallReport } from '../pipeline/step-context.js';
import { Questions } from '../pipeline/step-context.js';
import type { RequestContext } from '../registry/call.js';
import { errorResult } from '../registry/primitives.js';
import { blockText } from '../results/block-text.js';
import type { Exchange, ShownMessage } from '../upstream/exchanges.js';
import type { CallSummary, ShownResult } from './protocol.js';

const MOST_CALLS = 100;
const MOST_EXCHANGES = 50;
/** For each of a call's arguments, whole answer, result, and exchanges together. */
const MOST_CHARACTERS = 500_000;

export interface LoggedCall {
  summary: CallSummary;
  args: string;
  exchanges: Exchange[];
  result?: ShownResult;
  /** An operation's answer before any selection, and the config's own `select` for it. */
  answer?: { text: string; select?: string };
  wasAsked?: boolean;
  /** Of its latest round. */
  traceId: string;
  /** With which its next round will come. */
  state?: string;
  /** The characters that its further exchanges may take. */
  room: number;
}

export class CallLog {
  /** The newest first. */
  readonly calls: LoggedCall[] = [];
  /** The page's own calls, by their context. */
  readonly #ofPage = new WeakMap<RequestContext, { call?: LoggedCall }>();
  #lastId = 0;

  constructor(private readonly onChange: () => void) {}

  get(id: number): LoggedCall {
    const call = this.calls.find(({ summary }) => summary.id === id);
    if (call) return call;
    throw new CallError('unknown', `Only the last ${MOST_CALLS} calls are kept.`);
  }

  /** Marks a context as the page's. `call` is set once the pipeline has taken it. */
  expect(context: RequestContext): { call?: LoggedCall } {
    return cached(this.#ofPage, context, () => ({}));
  }

  readonly onCall = (report: CallReport): void => {
    const { context, ended } = report;
    const asked = context.state && this.calls.find(({ state }) => state === context.state);
    const call = asked || this.#add(report);
    const started = performance.now();
    Object.assign(call, { traceId: context.trace.id, state: undefined });
    Object.assign(this.#ofPage.get(context) ?? {}, { call });
    this.#update(call, { outcome: 'running' });
    void ended
      .catch((error: unknown) => ({ outcome: errorResult(messageOf(error)) }))
      .then((end) => {
        const durationMs = (call.summary.durationMs ?? 0) + Math.round(performance.now() - started);
        this.#update(call, { durationMs, ...keepEnd(call, end) });
      });
  };

  readonly onExchange = (exchange: Exchange): void => {
    // A host may give several calls one trace.
    const traced = this.calls.filter(({ traceId }) => traceId === exchange.traceId);
    const call = traced.find(({ summary }) => summary.outcome === 'running') ?? traced[0];
    if (!call) return;
    const fit = <Kept extends ShownMessage>(message: Kept): Kept => {
      const body = message.body && cut(message.body, call.room);
      call.room -= body?.length ?? 0;
      return body === message.body ? message : { ...message, body, isCut: true };
    };
    const { request, response } = exchange;
    if (call.exchanges.length < MOST_EXCHANGES)
      call.exchanges.push({
        ...exchange,
        request: fit(request),
        response: response && fit(response),
      });
    this.#update(call, { exchangeCount: call.summary.exchangeCount + 1 });
  };

  #add({ tool, args, context }: CallReport): LoggedCall {
    const summary: CallSummary = {
      id: ++this.#lastId,
      revision: 0,
      tool,
      from: this.#ofPage.has(context) ? 'page' : 'host',
      outcome: 'running',
      startedAt: Date.now(),
      exchangeCount: 0,
    };
    const call = { summary, args: cut(args), exchanges: [], traceId: '', room: MOST_CHARACTERS };
    if (this.calls.unshift(call) > MOST_CALLS) this.calls.pop();
    return call;
  }

  #update({ summary }: LoggedCall, change: Partial<CallSummary>): void {
    Object.assign(summary, change, { revision: summary.revision + 1 });
    this.onChange();
  }
}

function keepEnd(call: LoggedCall, { outcome, tool, whole }: CallEnd): Partial<CallSummary> {
  if (outcome instanceof Questions) {
    Object.assign(call, { state: outcome.state, wasAsked: true });
    return { outcome: 'asked' };
  }
  const { blocks, tokens } = shownResult(outcome.content.map(blockText));
  const share = Math.floor(MOST_CHARACTERS / blocks.length);
  call.result = { blocks: blocks.map((text) => cut(text, share)), tokens };
  const first = outcome.isError ? undefined : whole?.content[0];
  if (tool instanceof OperationTool && first?.type === 'text' && first.text === cut(first.text))
    call.answer = { text: first.text, select: tool.settings?.select };
  const operation = tool?.name === call.summary.tool ? undefined : tool?.name;
  return { outcome: outcome.isError ? 'error' : 'ok', tokens, operation };
}

export function shownResult(blocks: string[]): ShownResult {
  return { blocks, tokens: tokensOf(Buffer.byteLength(blocks.join(''))) };
}

/** Makes a copy, since a slice would keep the whole text alive. */
function cut(text: string, length = MOST_CHARACTERS): string {
  return text.length <= length ? text : structuredClone(text.slice(0, length));
}
