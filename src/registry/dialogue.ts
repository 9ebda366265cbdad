import { createHash } from 'node:crypto';
import type { CallToolResult, InputRequest } from '@modelcontextprotocol/server';
import type { Seal } from '../access/seal.js';
import { stringifyExact } from '../base/exact-json.js';
import { type JsonObject, own } from '../base/json.js';
import type { Quota } from '../cluster/quota.js';

/** Unwinds a handler that has asked for what the client has not answered yet. */
export class InputNeeded extends Error {
  constructor() {
    super('Waiting for the client to answer. Let this error pass: the handler will run again.');
  }
}

/** What one round of a call hands to the next, by way of the client. */
interface Memory {
  answers: JsonObject;
  /** The results of nested writes, so that running the handler again does not repeat them. */
  done: Record<string, CallToolResult>;
  /** The questions that went out with this state. */
  asked: string[];
}

export interface Keeper {
  seal: Seal;
  /** One use for each state. */
  claim: Quota;
}

/**
 * The questions and answers of one call. A stateless server cannot wait for an answer, so the call
 * ends with its questions, and the client makes it again with the answers.
 */
export class Dialogue {
  readonly questions: Record<string, InputRequest> = {};
  #memory: Memory = { answers: {}, done: {}, asked: [] };
  readonly #steps = new Map<string, number>();
  readonly #underway: Promise<unknown>[] = [];

  /** `subject` is all that makes the call what it is: the caller, the name and the arguments. */
  constructor(
    private readonly keeper: Keeper,
    private readonly subject: unknown,
    private readonly offered: JsonObject = {},
  ) {}

  /** Takes up where the last round ended. False for a state that may not be used. */
  async resume(state: string): Promise<boolean> {
    const opened = await this.keeper.seal.open(state, fingerprint(this.subject));
    if (!opened || (await this.keeper.claim(opened.id)) > 0) return false;
    this.#memory = opened.content as Memory;
    return true;
  }

  /** The state for the next round, once the nested calls that are under way have ended. */
  async suspend(): Promise<string> {
    await Promise.allSettled(this.#underway);
    const memory = { ...this.#memory, asked: Object.keys(this.questions) };
    return this.keeper.seal.close(memory, fingerprint(this.subject));
  }

  /**
   * The answer to a question, or InputNeeded. A client can send answers unasked, which is harmless
   * for input. An approval counts only if `onlyIfAsked`, when the sealed state shows the question.
   */
  ask(
    key: string,
    question: InputRequest,
    accepts: (answer: unknown) => boolean,
    { onlyIfAsked = false } = {},
  ): unknown {
    const { answers, asked } = this.#memory;
    const offered = onlyIfAsked && !asked.includes(key) ? undefined : own(this.offered, key);
    const answer = own(answers, key) ?? offered;
    if (answer !== undefined && accepts(answer)) {
      answers[key] = answer;
      return answer;
    }
    this.questions[key] = question;
    throw new InputNeeded();
  }

  /** Names a nested call by what it is, so that it has the same name in each round. */
  stepFor(parent: string, tool: string, args: JsonObject): string {
    const name = fingerprint([parent, tool, args]).slice(0, 22);
    const count = (this.#steps.get(name) ?? 0) + 1;
    this.#steps.set(name, count);
    return `${name}.${count}`;
  }

  /** Makes a nested write, unless an earlier round has made it. */
  async writeOnce(step: string, write: () => Promise<CallToolResult>): Promise<CallToolResult> {
    const { done } = this.#memory;
    const earlier = own(done, step);
    if (earlier) return structuredClone(earlier);
    const writing = write().then((result) => {
      done[step] = structuredClone(result);
      return result;
    });
    this.#underway.push(writing);
    return writing;
  }
}

function fingerprint(value: unknown): string {
  return createHash('sha256').update(stringifyExact(value)).digest('base64url');
}
