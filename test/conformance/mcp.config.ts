// What the conformance suite expects a server to offer, written on the public API.
import { setTimeout as sleep } from 'node:timers/promises';
import { defineConfig } from 'openapi-mcp';
import { askingPrompt, askingTools } from './asking.js';
import { text, tool } from './fixture.js';

const PNG =
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNgYGD4DwABBAEAHnOcQAAAAABJRU5ErkJggg==';
const image = { type: 'image', mimeType: 'image/png', data: PNG };
const embedded = (uri) => ({
  type: 'resource',
  resource: { uri, mimeType: 'text/plain', text: 'Embedded text.' },
});
const fromUser = (...contents) => contents.map((content) => ({ role: 'user', content }));
const needed = (...names) => names.map((name) => ({ name, required: true }));

async function logThrice(_args, { log }) {
  for (const step of ['started', 'working', 'done']) {
    log.info(step);
    await sleep(20);
  }
  return text('Logged.');
}

let added = 0;

export default defineConfig({
  name: 'conformance',
  log: { toClient: true },
  extraTools: [
    tool('test_simple_text', () => text('Some text.')),
    tool('test_image_content', () => ({ content: [image] })),
    tool('test_audio_content', () => ({
      content: [{ type: 'audio', mimeType: 'audio/wav', data: btoa('RIFF') }],
    })),
    tool('test_embedded_resource', () => ({ content: [embedded('test://embedded-resource')] })),
    tool('test_multiple_content_types', () => ({
      content: [...text('Three kinds.').content, image, embedded('test://mixed')],
    })),
    tool('test_tool_with_logging', logThrice),
    tool('test_logging_tool', logThrice),
    tool('test_error_handling', () => {
      throw new Error('This tool always fails.');
    }),
    tool('test_tool_with_progress', async (_args, _context, _config, progress) => {
      for (const done of [0, 50, 100]) {
        progress(done, 100);
        await sleep(20);
      }
      return text('Done.');
    }),
    tool('test_trigger_tool_change', (_args, { server }) => {
      const { name, handler, ...definition } = tool(`added_${++added}`, () => text('New.'));
      server.registerTool(name, definition, handler);
      return text('Added.');
    }),
    tool('test_trigger_prompt_change', (_args, { server }) => {
      server.registerPrompt(`added_${++added}`, { description: 'New.' }, () => fromUser('New.'));
      return text('Added.');
    }),
    ...askingTools,
  ],
  extraResources: [
    { uri: 'test://static-text', description: 'Text.', text: 'Some text.' },
    { uri: 'test://watched-resource', description: 'To subscribe to.', text: 'Watched.' },
    {
      uri: 'test://static-binary',
      description: 'Bytes.',
      handler: () => ({ blob: PNG, mimeType: 'image/png' }),
    },
    {
      uri: 'test://template/{id}/data',
      description: 'By id.',
      handler: ({ id }) => ({ text: JSON.stringify({ id }), mimeType: 'application/json' }),
    },
  ],
  extraPrompts: [
    { name: 'test_simple_prompt', description: 'Plain.', template: 'A simple prompt.' },
    {
      name: 'test_prompt_with_arguments',
      description: 'With arguments.',
      arguments: needed('arg1', 'arg2'),
      complete: { arg1: ['paris', 'park', 'test'] },
      template: "arg1='{{arg1}}', arg2='{{arg2}}'",
    },
    {
      name: 'test_prompt_with_embedded_resource',
      description: 'With a resource.',
      arguments: needed('resourceUri'),
      handler: ({ resourceUri }) => fromUser(embedded(resourceUri), 'Read it.'),
    },
    {
      name: 'test_prompt_with_image',
      description: 'With an image.',
      handler: () => fromUser(image, 'Describe it.'),
    },
    askingPrompt,
  ],
});
