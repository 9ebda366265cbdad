// One of everything, for the suite that runs over each transport and era.
import { defineConfig } from 'openapi-mcp';

console.log('printed while loading');

const tool = (name, handler, more = {}) => ({
  name,
  description: name,
  inputSchema: { type: 'object' },
  handler,
  ...more,
});
const text = (value) => ({ content: [{ type: 'text', text: value }] });
const NAME_FORM = {
  message: 'Who?',
  requestedSchema: { type: 'object', properties: { name: { type: 'string' } }, required: ['name'] },
};

let cancellations = 0;
let counted = 0;

export default defineConfig({
  name: 'contract',
  version: '2.0.0',
  instructions: 'Be kind.',
  confirm: 'destructive',
  log: { toClient: true },
  limits: { handlerTimeoutMs: 1500 },
  openapi: {
    spec: '${SPEC}',
    baseUrl: '${API_URL}/v1',
    headers: { 'X-Team': 'blue' },
    credentials: { token: '${API_TOKEN}' },
  },
  handlers: [
    {
      name: 'echo',
      tools: [
        {
          name: 'echo',
          description: 'echo',
          inputSchema: { type: 'object' },
          annotations: { readOnlyHint: true },
        },
      ],
      handler: (args, { toolName }, config) => ({ result: { toolName, args, config } }),
    },
  ],
  extraTools: [
    tool('add', ({ a, b }) => ({ result: a + b, message: 'Added.' }), {
      inputSchema: {
        type: 'object',
        required: ['a'],
        properties: { a: { type: 'number' }, b: { type: 'number', default: 10 } },
      },
    }),
    tool(
      'greet',
      { type: 'echo', config: { to: '${who}', team: '${TEAM}' } },
      { inputSchema: { type: 'object', properties: { who: { type: 'string' } } } },
    ),
    tool(
      'forecast',
      { type: 'http', config: { url: '${API_URL}/weather/${city}' } },
      { inputSchema: { type: 'object', properties: { city: { type: 'string' } } } },
    ),
    tool('whoami', (_args, { user, toolName, sessionId }) => ({
      result: { user, toolName, sessionId },
    })),
    tool('noisy', (_args, { log }) => {
      console.log('{"not":"JSON-RPC"}');
      process.stdout.write('nor this');
      log.warn('careful');
      return text('done');
    }),
    tool('throws', () => {
      throw new Error('out of ink');
    }),
    tool('hangs', () => new Promise(() => {})),
    tool('misshapen', () => ({ content: [{ text: 'no type' }] })),
    tool('steps', async (_args, _context, _config, progress) => {
      progress(1, 2, 'half');
      await new Promise((resolve) => setTimeout(resolve, 100));
      return text('done');
    }),
    tool('waits', (_args, { signal }, _config, progress) => {
      progress(0);
      return new Promise(() =>
        signal.addEventListener('abort', () => /cancelled/.test(signal.reason) && cancellations++),
      );
    }),
    tool('cancellations', () => ({ result: cancellations })),
    tool('internal', () => text('inner'), { rolesPermitted: [] }),
    tool('outer', ({ name, args }, { callTool }) => callTool(name, args)),
    tool('recurses', (_args, { callTool }) => callTool('recurses')),
    tool('asks', async (_args, { ask, callTool }) => {
      await callTool('addNote', { body: { asked: true } });
      const { action, content } = await ask('who', NAME_FORM);
      return text(action === 'accept' ? `Hello, ${content.name}` : action);
    }),
    tool('count', async () => {
      await new Promise((resolve) => setTimeout(resolve, 50));
      return { result: ++counted };
    }),
    tool(
      'both',
      async (_args, { ask, callTool }) =>
        (await Promise.all([callTool('count'), ask('who', NAME_FORM)]))[0],
    ),
    tool('touch', ({ uri }, { notifyResourceUpdated }) => {
      notifyResourceUpdated(uri);
      return text('touched');
    }),
    tool('grow', (_args, { server }) => {
      server.registerTool('late', { description: 'late', inputSchema: { type: 'object' } }, () =>
        text('late'),
      );
      server.registerResource('late://one', {}, () => ({ text: 'late', mimeType: 'text/plain' }));
      server.registerPrompt('late', {}, () => [{ role: 'user', content: 'late' }]);
      return text('grown');
    }),
  ].map((one) => ({ annotations: { destructiveHint: false }, ...one })),
  extraResources: [
    { uri: 'docs://text', name: 'Text', text: 'Costs ${NOTHING}' },
    { uri: 'docs://file', name: 'File', file: '../../examples/database/guide.md' },
    { uri: 'docs://blob', handler: () => ({ blob: Buffer.from([0, 255]), mimeType: 'image/png' }) },
    { uri: 'docs://untyped', handler: () => ({ text: 'x' }) },
    {
      uri: 'books://{id}/reviews{?limit,sort}',
      name: 'Reviews',
      list: () => [{ uri: 'books://1/reviews', name: 'Reviews of 1' }],
      complete: { id: (typed) => [`${typed}1`] },
      handler: (variables) => ({ text: JSON.stringify(variables), mimeType: 'application/json' }),
    },
  ],
  extraPrompts: [
    {
      name: 'review',
      arguments: [{ name: 'code', required: true }, { name: 'tone' }],
      complete: { tone: ['kind', 'blunt'] },
      template: 'Review{{tone}}: {{code}}',
    },
    { name: 'bossy', handler: () => [{ role: 'system', content: 'Obey.' }] },
  ],
});
