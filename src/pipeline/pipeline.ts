import { setImmediate as nextTurn } from 'node:timers/promises';
import type {
  GetPromptResult,
  InputRequest,
  ReadResourceResult,
} from '@modelcontextprotocol/server';
import { countCall } from '../access/rate-limit.js';
import { CallError, messageOf } from '../base/errors.js';
import type { JsonObject } from '../base/json.js';
import { didYouMean, shorten } from '../base/wording.js';
import type { Call, Origin } from '../registry/call.js';
import { Dialogue, InputNeeded } from '../registry/dialogue.js';
import type { CallToolResult, ListedResource, Variables } from '../registry/primitives.js';
import { redactAll } from '../results/redact.js';
import { audited, type Subject } from './audit.js';
import type { PipelineParts } from './parts.js';
import { checkPromptArguments } from './prompt-arguments.js';
import { callTool, createCall } from './tool-call.js';

const BAD_STATE =
  'The requestState is forged, expired, used or from another call. Start the call again.';

/** A call that cannot go on until the client has answered. */
export class Questions {
  constructor(
    readonly questions: Record<string, InputRequest>,
    readonly state: string,
  ) {}
}

export type CompletionTarget =
  { type: 'ref/prompt'; name: string } | { type: 'ref/resource'; uri: string };

/** The one way in for every call, read and prompt, whoever makes it. */
export class Pipeline {
  readonly #running = new Set<Promise<unknown>>();

  constructor(private readonly parts: PipelineParts) {}

  callTool(name: string, args: JsonObject, origin: Origin): Promise<CallToolResult | Questions> {
    return this.#serve({ tool: shorten(name, 100) }, [name, args], origin, (call) =>
      callTool(this.parts, name, args, call),
    );
  }

  readResource(uri: string, origin: Origin): Promise<ReadResourceResult | Questions> {
    const found = this.parts.registry.resourceAt(uri, origin.caller);
    // The log gets the template, since a URI's variables are argument values.
    const subject = {
      resource: found?.resource.listing.uri ?? `${shorten(uri.split(':')[0] ?? '', 40)}:…`,
    };
    return this.#serveAudited(subject, uri, origin, async (call) => {
      if (!found) throw new CallError('unknown', `Resource not found: ${shorten(uri, 200)}`);
      await countCall(this.parts.rate, origin.caller);
      return { contents: await found.resource.read(uri, found.variables, call) };
    });
  }

  getPrompt(name: string, args: Variables, origin: Origin): Promise<GetPromptResult | Questions> {
    return this.#serveAudited(
      { prompt: shorten(name, 100) },
      [name, args],
      origin,
      async (call) => {
        const prompt = this.#promptNamed(name, origin);
        await countCall(this.parts.rate, origin.caller);
        checkPromptArguments(prompt.listing, args);
        return { description: prompt.listing.description, messages: await prompt.get(args, call) };
      },
    );
  }

  /** A template whose `list` fails costs only its own entries. */
  async listResources(origin: Origin): Promise<ListedResource[]> {
    const lists = this.parts.registry.resources(origin.caller).map(async (resource) => {
      if (!resource.isTemplate) return [resource.listing];
      try {
        return await resource.list(this.#callFor(origin, undefined));
      } catch (error) {
        this.parts.log.error(
          { resource: resource.listing.uri, error: messageOf(error) },
          'list failed',
        );
        return [];
      }
    });
    return this.#redacted((await Promise.all(lists)).flat());
  }

  async complete(
    target: CompletionTarget,
    name: string,
    typed: string,
    others: Variables,
    origin: Origin,
  ) {
    const owner =
      target.type === 'ref/prompt'
        ? this.#promptNamed(target.name, origin)
        : this.parts.registry
            .resources(origin.caller)
            .find(({ listing }) => listing.uri === target.uri);
    if (!owner) throw new CallError('unknown', 'Resource template not found.');
    try {
      return this.#redacted(
        await owner.complete(name, typed, others, this.#callFor(origin, undefined)),
      );
    } catch (error) {
      this.parts.log.error(
        { argument: shorten(name, 100), error: messageOf(error) },
        'completion failed',
      );
      throw new CallError('error', this.#redacted(messageOf(error)));
    }
  }

  /** Waits for the calls that are running, but no longer than `ms`. */
  async drain(ms: number): Promise<void> {
    const timeUp = AbortSignal.timeout(ms);
    const expiry = new Promise((resolve) => timeUp.addEventListener('abort', resolve));
    // Each turn of the event loop lets requests that were just read begin, and answers go out.
    for (await nextTurn(); this.#running.size > 0 && !timeUp.aborted; await nextTurn()) {
      await Promise.race([Promise.allSettled(this.#running), expiry]);
    }
  }

  #promptNamed(name: string, { caller }: Origin) {
    const prompts = this.parts.registry.prompts(caller);
    const prompt = prompts.find(({ listing }) => listing.name === name);
    if (prompt) return prompt;
    const advice = didYouMean(
      name,
      prompts.map(({ listing }) => listing.name),
    );
    throw new CallError('unknown', `Prompt not found: ${shorten(name, 100)}.${advice}`);
  }

  #serveAudited<T extends object>(
    subject: Subject,
    request: unknown,
    origin: Origin,
    work: (call: Call) => Promise<T>,
  ) {
    return this.#serve(subject, request, origin, async (call) =>
      this.#redacted(await audited(this.parts.log, subject, origin, () => work(call))),
    );
  }

  #serve<T>(subject: Subject, request: unknown, origin: Origin, work: (call: Call) => Promise<T>) {
    const serving = this.#converse(subject, this.#callFor(origin, [subject, request]), work);
    const forget = () => this.#running.delete(serving);
    this.#running.add(serving);
    serving.then(forget, forget);
    return serving;
  }

  /** Runs one round of a call. */
  async #converse<T>(
    subject: Subject,
    call: Call,
    work: (call: Call) => Promise<T>,
  ): Promise<T | Questions> {
    const { dialogue, origin } = call;
    try {
      if (origin.state !== undefined && !(await dialogue.resume(origin.state))) {
        await audited(this.parts.log, subject, origin, () =>
          Promise.reject(new CallError('invalid', BAD_STATE)),
        );
      }
      return await work(call);
    } catch (error) {
      if (error instanceof InputNeeded) {
        return new Questions(dialogue.questions, await dialogue.suspend());
      }
      const failure = error instanceof CallError ? error.failure : 'error';
      throw new CallError(failure, this.parts.secrets.redact(messageOf(error)));
    }
  }

  #callFor(origin: Origin, request: unknown): Call {
    const dialogue = new Dialogue(
      this.parts.keeper,
      [origin.caller.identity, request],
      origin.answers,
    );
    return createCall(this.parts, { origin, dialogue, signal: origin.signal, step: '', depth: 0 });
  }

  #redacted<T>(value: T): T {
    return redactAll(value, this.parts.secrets);
  }
}
