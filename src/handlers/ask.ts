import { type InputRequest, inputRequired, isSpecType } from '@modelcontextprotocol/server';
import { isApprovalKey } from '../access/approval.js';
import { CallError } from '../base/errors.js';
import { asObject } from '../base/json.js';
import type { Call } from '../registry/call.js';
import { compileValidator } from '../schema/validate.js';
import type { Ask } from './types.js';

type Form = Parameters<typeof inputRequired.elicit>[0];

const IS_ANSWER: Record<InputRequest['method'], (answer: unknown) => boolean> = {
  'elicitation/create': (answer) => isSpecType.ElicitResult(answer),
  'sampling/createMessage': (answer) => isSpecType.CreateMessageResultWithTools(answer),
  'roots/list': (answer) => isSpecType.ListRootsResult(answer),
};

export function askerFor(call: Call): Ask {
  return ((key: string, request: Form | InputRequest) => {
    const answer = ask(call, key, request);
    // A handler that asks twice and then awaits each in turn never gets to the second.
    answer.catch(() => {});
    return answer;
  }) as Ask;
}

async function ask(
  { dialogue, step }: Call,
  key: string,
  request: Form | InputRequest,
): Promise<unknown> {
  if (isApprovalKey(key)) {
    throw new Error('The key "approval" is the server\'s own. Ask under another.');
  }
  const question = 'method' in request ? request : inputRequired.elicit(request);
  const answer = dialogue.ask(step ? `${key}/${step}` : key, question, IS_ANSWER[question.method]);
  const { requestedSchema } = asObject(question.params);
  const { action, content = {} } = asObject(answer);
  if (action !== 'accept' || !requestedSchema) return answer;
  const faults = (await compileValidator(asObject(requestedSchema)))(content);
  if (faults.length === 0) return answer;
  throw new CallError(
    'invalid',
    `The client's answer to "${key}" does not fit the form: ${faults.join('; ')}.`,
  );
}
