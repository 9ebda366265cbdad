import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { InMemoryTransport } from '@modelcontextprotocol/sdk/inMemory.js';
import { describe, expect, test } from 'vitest';
import * as library from '../../src/index.js';
import { DynamicMcpServer } from '../../src/index.js';
import { NOTES } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { connectUrl, KINDS } from '../support/clients.js';
import { run } from '../support/command.js';
import { configFlags, folderWith } from '../support/folder.js';
import { connectTo, NO_ARGUMENTS, newServer, serve } from '../support/in-process.js';

const answering = (result) => () => ({ result });
const page = (text) => () => ({ text, mimeType: 'text/plain' });
const kit = (fields) => ({
  name: 'kit',
  tools: [{ name: 'one', ...NO_ARGUMENTS }],
  handler: answering('kit'),
  ...fields,
});

test('the library exports only what is public', () => {
  expect(Object.keys(library).sort()).toEqual([
    'DynamicMcpServer',
    'OpenAPIServer',
    'SetupError',
    'defineConfig',
    'defineTool',
  ]);
});

test('a duplicate throws, and the first stays', async () => {
  const server = newServer({
    extraTools: [{ name: 'x', ...NO_ARGUMENTS, handler: answering('first') }],
  });
  server.registerResource('a://x', {}, page('first'));
  server.registerPrompt('x', {}, () => []);
  expect(() => server.registerTool('x', NO_ARGUMENTS, answering('second'))).toThrow(
    "Tool with name 'x' already exists",
  );
  expect(() => server.registerResource('a://x', {}, page('second'))).toThrow(
    "Resource with URI 'a://x' already exists",
  );
  expect(() => server.registerPrompt('x', {}, () => [])).toThrow(
    "Prompt with name 'x' already exists",
  );
  expect((await (await connectTo(server)).call('x')).json.result).toBe('first');
});

test('a clash with an operation rejects start', async () => {
  const server = newServer({ openapi: { spec: NOTES, baseUrl: 'http://127.0.0.1:1' } });
  server.registerTool('addNote', NO_ARGUMENTS, answering(1));
  await expect(connectTo(server)).rejects.toThrow("Tool with name 'addNote' already exists");
});

test('a wrong config or definition throws at once, and names the field', () => {
  expect(() => newServer({ opnapi: 'a' })).toThrow('opnapi: Unknown key. Did you mean "openapi"?');
  expect(() =>
    newServer().registerTool(
      'x',
      { description: 'x', inputSchema: { type: 'array' } },
      answering(1),
    ),
  ).toThrow(/registerTool\('x'\): inputSchema\.type/);
});

test('start takes a transport of the older SDK, and serves once', async () => {
  const server = newServer({ name: 'mine' });
  server.registerTool('x', NO_ARGUMENTS, answering(1));
  const [near, far] = InMemoryTransport.createLinkedPair();
  await server.start(far);
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(near);
  expect((await client.listTools()).tools).toMatchObject([
    { name: 'x', _meta: { creator: 'mine' } },
  ]);
  await expect(server.start()).rejects.toThrow('has been started');
});

test('start listens as the config says, and close frees the port', async () => {
  const server = newServer({ transport: { type: 'http', port: 0 }, handlers: [kit()] });
  await server.start();
  expect(await (await connectUrl(KINDS[2], server.url)).names()).toEqual(['one']);
  await server.close();
  await expect(fetch(server.url)).rejects.toThrow();
});

test.each([
  [undefined, /returns \{ content/],
  [{ content: 'text' }, /with an array/],
  [{ content: [{ type: 'image' }] }, /content\[0\] is not a valid/],
  [{ result: 1n }, /BigInt/],
])('a tool that returns %o fails its call', async (value, message) => {
  const { call } = await serve({
    extraTools: [{ name: 'x', ...NO_ARGUMENTS, handler: () => value }],
  });
  expect(await call('x')).toMatchObject({ isError: true, text: expect.stringMatching(message) });
});

test('a result is held to its outputSchema', async () => {
  const outputSchema = { type: 'object', required: ['n'], properties: { n: { type: 'integer' } } };
  const { call, tools } = await serve({
    extraTools: [{ name: 'x', ...NO_ARGUMENTS, outputSchema, handler: (result) => ({ result }) }],
  });
  await tools();
  expect((await call('x', { n: 1 })).structuredContent).toEqual({ n: 1 });
  expect(await call('x', { n: 'a' })).toMatchObject({
    isError: true,
    text: expect.stringMatching(/outputSchema: n must be integer/),
  });
});

describe('a handler package', () => {
  test('may be an instance of a class', async () => {
    class Counter {
      name = 'counter';
      tools = [{ name: 'count', ...NO_ARGUMENTS }];
      count = 0;
      handler() {
        return { result: ++this.count };
      }
    }
    expect((await (await serve({ handlers: [new Counter()] })).call('count')).json.result).toBe(1);
  });

  test('is set up, dispatches on the tool, may come after start, and is closed', async () => {
    const events = [];
    const { server, call, client } = await serve();
    await server.registerHandler(
      kit({
        tools: ['one', 'two'].map((name) => ({ name, ...NO_ARGUMENTS })),
        resources: [{ uri: 'kit://a', text: 'a' }],
        handler: (_args, { toolName }) => ({ result: toolName }),
        setup: () => events.push('setup'),
        close: () => events.push('close'),
      }),
    );
    expect((await call('two')).json.result).toBe('two');
    expect((await client.readResource({ uri: 'kit://a' })).contents[0].text).toBe('a');
    await server.close();
    expect(events).toEqual(['setup', 'close']);
  });

  test.each([
    [
      'a clash',
      { prompts: [{ name: 'taken', template: '' }] },
      "Prompt with name 'taken' already exists",
    ],
    ['a failed setup', { setup: () => Promise.reject(new Error('no database')) }, 'no database'],
    [
      'a schema that does not compile',
      { tools: [{ name: 'one', description: 'x', inputSchema: { type: 'object', $ref: '#/no' } }] },
      'tools[0].inputSchema',
    ],
  ])('registers nothing after %s', async (_name, fields, message) => {
    const { server, names } = await serve({ extraPrompts: [{ name: 'taken', template: '' }] });
    await expect(server.registerHandler(kit(fields))).rejects.toThrow(message);
    expect(await names()).toEqual([]);
  });
});

describe('modules', () => {
  test('are TypeScript, CommonJS or npm packages', async () => {
    const tool = (name, handler) => ({ name, ...NO_ARGUMENTS, handler });
    const flags = configFlags(
      {
        handlers: ['some-kit'],
        extraTools: [tool('ts', './a.ts#run'), tool('cjs', './b.cjs'), tool('all', './a.ts#all')],
      },
      {
        'a.ts': `export const run = (): object => ({ result: 'ts' });
          export const all = async (_: unknown, { callTool }: any) => ({
            content: (await Promise.all(['ts', 'cjs', 'one'].map((name) => callTool(name)))).flatMap((one) => one.content),
          });`,
        'b.cjs': "module.exports = () => ({ result: 'cjs' });",
        'node_modules/some-kit/package.json': {
          name: 'some-kit',
          type: 'module',
          exports: { import: './kit.js' },
        },
        'node_modules/some-kit/kit.js': `export default { ...${JSON.stringify(kit())}, handler: () => ({ result: 'npm' }) };`,
      },
    );
    expect((await run(['call', 'all', ...flags])).stdout).toBe(
      '{"result":"ts"}\n{"result":"cjs"}\n{"result":"npm"}\n',
    );
  });

  test.each([
    ['export const ad = () => {};', '#add', /m\.mjs has no export "add"\. Did you mean "ad"/],
    ['export const add = 1;', '#add', /extraTools\[0\]\.handler: .*m\.mjs#add must be a function/],
    ['export const = ;', '', /Cannot load .*m\.mjs/],
  ])('%s is refused at start as a handler', async (source, name, message) => {
    const handler = join(folderWith({ 'm.mjs': source }), `m.mjs${name}`);
    await expect(serve({ extraTools: [{ name: 'x', ...NO_ARGUMENTS, handler }] })).rejects.toThrow(
      message,
    );
  });

  test('that export a faulty package are named with the field', async () => {
    const path = join(
      folderWith({
        'm.mjs': "export default { name: 'a', tools: [{ name: 'x' }], handler() {} };",
      }),
      'm.mjs',
    );
    await expect(serve({ handlers: [path] })).rejects.toThrow(
      /m\.mjs: tools\[0\]\.description: It is missing/,
    );
    await expect(
      serve({ extraTools: [{ name: 'x', ...NO_ARGUMENTS, handler: { type: 'htp' } }] }),
    ).rejects.toThrow('Did you mean "http"');
  });
});

test('DynamicMcpServer is the server, whose tools may have an empty schema and annotations of their own', async () => {
  const server = new DynamicMcpServer({ log: { level: 'silent' } });
  later(() => server.close());
  const definition = { description: 'x', inputSchema: {}, annotations: { category: 'people' } };
  server.registerTool('echo', definition, (result) => ({ result }));
  expect(() =>
    server.registerTool('typo', { ...definition, annotations: { readonlyHint: true } }, () => {}),
  ).toThrow(/Did you mean "readOnlyHint"/);
  const { tools, call } = await connectTo(server);
  expect(await tools()).toMatchObject([
    { inputSchema: { type: 'object' }, _meta: { annotations: { category: 'people' } } },
  ]);
  expect((await call('echo', { a: 1 })).json.result).toEqual({ a: 1 });
});
