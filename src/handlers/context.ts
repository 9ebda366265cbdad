import type { LoggingLevel } from '@modelcontextprotocol/server';
import { withDeadline } from '../base/deadline.js';
import { CallError, messageOf } from '../base/errors.js';
import { asObject } from '../base/json.js';
import { once } from '../base/once.js';
import type { Call } from '../registry/call.js';
import { InputNeeded } from '../registry/dialogue.js';
import { redactAll } from '../registry/redact.js';
import type { HandlerEnvironment } from './environment.js';
import type { Ask, HandlerContext, HandlerLog, LogMethod, SetupContext } from './types.js';

/** What a handler belongs to, as its log lines say. */
export type Owner =
  { tool: string } | { resource: string } | { prompt: string } | { package: string };

type McpValues = typeof import('./mcp-values.js');

const loadMcpValues = once(() => import('./mcp-values.js'));

export function setupContext(
  environment: HandlerEnvironment,
  owner: Owner,
  call?: Call,
): SetupContext {
  const { server, directory } = environment;
  const log = handlerLog(environment, owner, call);
  return {
    server,
    directory,
    log,
    notifyResourceUpdated: (uri) => server.notifyResourceUpdated(uri),
  };
}

/** Runs the user's code for one call. Whatever it throws, and however long it hangs, ends here. */
export async function runHandler<T>(
  environment: HandlerEnvironment,
  owner: Owner,
  call: Call,
  work: (context: HandlerContext, values: McpValues) => T | Promise<T>,
): Promise<T> {
  const values = await loadMcpValues();
  const ms = environment.limits.handlerTimeoutMs;
  const message = `The handler timed out after ${ms} ms (limits.handlerTimeoutMs).`;
  try {
    const result = await withDeadline({ ms, signal: call.signal, message }, ({ signal }) =>
      work(handlerContext(environment, owner, call, signal, values.askerFor(call)), values),
    );
    if (!call.dialogue.isWaiting) return result;
  } catch (error) {
    // A handler may have caught the signal to wait, and thrown or returned something else.
    if (!call.dialogue.isWaiting) throw failureOf(error);
  }
  throw new InputNeeded();
}

/** An unknown tool inside a handler is a fault of the handler, which does exist. */
function failureOf(error: unknown): CallError {
  if (error instanceof CallError && error.failure !== 'unknown') return error;
  return new CallError('error', messageOf(error), { cause: error ?? 'nothing' });
}

function handlerContext(
  environment: HandlerEnvironment,
  owner: Owner,
  call: Call,
  signal: AbortSignal,
  ask: Ask,
): HandlerContext {
  const { caller, sessionId, capabilities } = call.origin;
  return {
    ...setupContext(environment, owner, call),
    toolName: 'tool' in owner ? owner.tool : undefined,
    user: { id: caller.id, roles: [...caller.roles] },
    sessionId,
    signal,
    clientCapabilities: capabilities,
    ask,
    async callTool(name, args = {}) {
      if (call.dialogue.isWaiting) throw new InputNeeded();
      return call.callTool(name, args, signal);
    },
  };
}

function handlerLog(
  { log, logsToClient, secrets }: HandlerEnvironment,
  owner: Owner,
  call?: Call,
): HandlerLog {
  const origin = call?.origin;
  const method =
    (level: keyof HandlerLog, clientLevel: LoggingLevel): LogMethod =>
    (first: string | object, second?: string | object) => {
      const [message, data] = typeof first === 'string' ? [first, second] : [second, first];
      const fields = data instanceof Error ? { error: data.message } : asObject(data);
      log[level](
        { ...fields, ...owner, caller: origin?.caller.id, traceId: origin?.trace.id },
        String(message ?? ''),
      );
      if (!logsToClient) return;
      const sent = data === undefined ? message : { message, ...fields };
      origin?.sendLog?.(clientLevel, redactAll(sent, secrets));
    };
  return {
    debug: method('debug', 'debug'),
    info: method('info', 'info'),
    warn: method('warn', 'warning'),
    error: method('error', 'error'),
  };
}
