import { withDeadline } from '../base/deadline.js';
import { CallError, messageOf } from '../base/errors.js';
import type { JsonObject } from '../base/json/json.js';
import { once } from '../base/once.js';
import { ScriptNotes } from '../code-mode/script-notes.js';
import type { Call } from '../registry/call.js';
import { InputNeeded } from '../registry/call.js';
import { GivenValues } from '../results/given-values.js';
import type { HandlerApi } from './api-types.js';
import type { Question } from './ask.js';
import type { HandlerEnvironment } from './environment.js';
import { handlerLog, type Owner } from './handler-log.js';
import type { Ask, HandlerContext, SetupContext } from './types.js';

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
  const questions = new OpenQuestions();
  const notes = new ScriptNotes();
  try {
    const result = await withDeadline({ ms, signal: call.signal, message }, ({ signal }) => {
      const ask = questions.watch((key: string, request: Question) =>
        values.ask(call, key, request),
      );
      const nested: Call['callTool'] = async (...given) => {
        if (questions.exist) throw new InputNeeded();
        return call.callTool(...given);
      };
      const callTool = questions.watch((name: string, args: JsonObject = {}) =>
        nested(name, args, signal),
      );
      const scope = {
        call: { context: call.context, callTool: nested },
        registry: environment.registry,
        isReadOnly: false,
        isAuthors: true,
        notes,
        given: new GivenValues(),
      };
      const api = values.apiClient(questions.watch(values.apiCall(scope, signal))) as HandlerApi;
      return work(
        { ...callContext(environment, owner, call), signal, ask: ask as Ask, callTool, api },
        values,
      );
    });
    if (!questions.exist) return result;
  } catch (error) {
    // A handler may have caught the signal to wait, and thrown or returned something else.
    if (!questions.exist) throw failureOf(error);
  } finally {
    call.notes.push(...notes.lines);
  }
  throw new InputNeeded();
}

/** Whether this handler waits for the client. One that runs beside it and is done must not run again. */
class OpenQuestions {
  exist = false;

  /** Watching also spares a handler that never awaits the promise an unhandled rejection. */
  watch<Args extends unknown[], T>(step: (...args: Args) => Promise<T>): typeof step {
    return (...args) => {
      const outcome = step(...args);
      outcome.catch((error: unknown) => {
        this.exist ||= error instanceof InputNeeded;
      });
      return outcome;
    };
  }
}

/** An unknown tool inside a handler is a fault of the handler, which does exist. */
function failureOf(error: unknown): CallError {
  if (error instanceof CallError && error.failure !== 'unknown') return error;
  return new CallError('error', messageOf(error), { cause: error ?? 'nothing' });
}

function callContext(environment: HandlerEnvironment, owner: Owner, call: Call) {
  const { caller, sessionId, capabilities } = call.context;
  return {
    ...setupContext(environment, owner, call),
    toolName: 'tool' in owner ? owner.tool : undefined,
    user: {
      id: caller.id,
      roles: [...caller.roles],
      ...(caller.claims && { claims: caller.claims }),
    },
    sessionId,
    clientCapabilities: capabilities,
    remember: call.remember,
  };
}
