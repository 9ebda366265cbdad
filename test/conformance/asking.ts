// The fixtures that ask the client for input.
import { text, tool } from './fixture.js';

const STRING = { type: 'string' };
const ROOTS = { method: 'roots/list' };

const form = (properties, required = Object.keys(properties)) => ({
  message: 'Please fill this in.',
  requestedSchema: { type: 'object', properties, required },
});
const sampling = (prompt) => ({
  method: 'sampling/createMessage',
  params: { messages: [{ role: 'user', content: { type: 'text', text: prompt } }], maxTokens: 100 },
});
const titled = (...values) => values.map((value) => ({ const: value, title: value.toUpperCase() }));

const NAME = form({ name: STRING });
const CONFIRM = form({ ok: { type: 'boolean' } });

/** Asks all its questions at once, and gives back the answers. */
function asking(name, questions, properties) {
  const handler = async (args, context) => {
    const entries = Object.entries(
      typeof questions === 'function' ? questions(args, context) : questions,
    );
    const answers = await Promise.all(entries.map(([key, question]) => context.ask(key, question)));
    return text(`state-ok ${JSON.stringify(answers)}`);
  };
  return tool(name, handler, properties);
}

export const askingTools = [
  asking('test_sampling', ({ prompt }) => ({ reply: sampling(prompt) }), { prompt: STRING }),
  asking(
    'test_elicitation',
    ({ message }) => ({ user: { ...form({ username: STRING, email: STRING }), message } }),
    { message: STRING },
  ),
  asking('test_elicitation_sep1034_defaults', {
    profile: form(
      {
        name: { type: 'string', default: 'John Doe' },
        age: { type: 'integer', default: 30 },
        score: { type: 'number', default: 95.5 },
        status: { type: 'string', enum: ['active', 'inactive', 'pending'], default: 'active' },
        verified: { type: 'boolean', default: true },
      },
      [],
    ),
  }),
  asking('test_elicitation_sep1330_enums', {
    choices: form(
      {
        untitledSingle: { type: 'string', enum: ['option1', 'option2', 'option3'] },
        titledSingle: { type: 'string', oneOf: titled('value1', 'value2', 'value3') },
        legacyEnum: {
          type: 'string',
          enum: ['opt1', 'opt2', 'opt3'],
          enumNames: ['One', 'Two', 'Three'],
        },
        untitledMulti: {
          type: 'array',
          items: { type: 'string', enum: ['option1', 'option2', 'option3'] },
        },
        titledMulti: { type: 'array', items: { anyOf: titled('value1', 'value2', 'value3') } },
      },
      [],
    ),
  }),
  asking('test_missing_capability', { reply: sampling('Hello') }),
  asking('test_streaming_elicitation', { user_name: NAME }),
  asking('test_input_required_result_elicitation', { user_name: NAME }),
  asking('test_input_required_result_sampling', {
    capital_question: sampling('What is the capital of France?'),
  }),
  asking('test_input_required_result_list_roots', { client_roots: ROOTS }),
  asking('test_input_required_result_request_state', { confirm: CONFIRM }),
  asking('test_input_required_result_tampered_state', { confirm: CONFIRM }),
  asking('test_input_required_result_multiple_inputs', {
    user_name: NAME,
    greeting: sampling('Greet me.'),
    client_roots: ROOTS,
  }),
  asking('test_input_required_result_capabilities', (_args, { clientCapabilities }) => ({
    ...(clientCapabilities.elicitation && { user_name: NAME }),
    ...(clientCapabilities.sampling && { greeting: sampling('Greet me.') }),
  })),
  tool('test_input_required_result_multi_round', async (_args, { ask }) => {
    const first = await ask('step1', NAME);
    const second = await ask('step2', form({ color: STRING }));
    return text(`${first.content.name} likes ${second.content.color}.`);
  }),
];

export const askingPrompt = {
  name: 'test_input_required_result_prompt',
  description: 'Asks for its context.',
  async handler(_args, { ask }) {
    const { content } = await ask('user_context', form({ context: STRING }));
    return [{ role: 'user', content: `Context: ${content.context}` }];
  },
};
