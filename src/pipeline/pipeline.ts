import { Pending } from '../base/pending.js';
import { Secrets } from '../base/secrets/secrets.js';
import type { Call, RequestContext } from '../registry/call.js';
import type { CallToolResult } from '../registry/primitives.js';
import { Journal } from './journal.js';
import { nestedCallOf } from './nested-call.js';
import type { Replay } from './replay.js';
import type {
  McpRequest,
  PipelineDependencies,
  Questions,
  Step,
  StepContext,
} from './step-context.js';
import { STEPS } from './steps.js';
import { toolCall } from './tool-call.js';

/** The one way in for every request, whoever makes it: a client, the command line or another tool. */
export class Pipeline {
  readonly running = new Pending();

  constructor(readonly dependencies: PipelineDependencies) {}

  serve<Result extends object>(
    request: McpRequest<Result>,
    context: RequestContext,
  ): Promise<Result | Questions> {
    const journal = new Journal(context.answers);
    const secrets = new Secrets(this.dependencies.secrets);
    const start = { context, signal: context.signal, depth: 0, secrets };
    const serving = this.#pass(request, start, journal, () => journal.replay);
    return this.running.add(serving) as Promise<Result | Questions>;
  }

  #pass(request: McpRequest, start: CallStart, journal: Journal, replay: () => Replay) {
    const { context, signal, depth, secrets, head, isApproved } = start;
    const call: Call = {
      context,
      signal,
      depth,
      secrets,
      head,
      isApproved,
      confirm: this.dependencies.confirm,
      notes: [],
      ask: (key, question, accepts) => replay().ask(key, question, accepts),
      remember: (key, make) => replay().remember(key, make),
      callTool: (name, args, innerSignal, wanted) => {
        // Progress is the outer tool's to report: two counts would run into each other.
        const inner = { ...call.context, progress: undefined };
        const outer = step.target?.toolCall?.tool;
        const nested = {
          context: inner,
          signal: innerSignal,
          depth: depth + 1,
          secrets,
          head: wanted,
          isApproved: call.isApproved && outer?.calls !== undefined,
        };
        return replay().call(
          nestedCallOf(name, args, this.dependencies.registry),
          (given, own) =>
            this.#pass(
              toolCall(name, given, outer),
              nested,
              journal,
              () => own,
            ) as Promise<CallToolResult>,
        );
      },
    };
    const step: StepContext = {
      dependencies: this.dependencies,
      request,
      call,
      journal,
      target: undefined,
    };
    return passSteps(step, 0);
  }
}

type CallStart = Pick<Call, 'context' | 'signal' | 'depth' | 'secrets' | 'head' | 'isApproved'>;

async function passSteps(context: StepContext, index: number): Promise<object> {
  const step = STEPS[index] as Step;
  return step(context, () => passSteps(context, index + 1));
}
