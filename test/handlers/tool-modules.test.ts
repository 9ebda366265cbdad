import { expect, test } from 'vitest';
import { serve, serveFile, working } from '../support/in-process.js';

const TOOLS = `import { defineTool } from 'openapi-mcp';
const named = (name: string) =>
  defineTool({ name, description: 'A tool.', inputSchema: {}, handler: () => ({ result: name }) });
export const one = named('one');
export const more = [named('two'), named('three')];
export const helper = { name: 'helper' };
export default one;`;

test.each([
  ['./tools.ts', ['one', 'three', 'two']],
  ['./tools.ts#more', ['three', 'two']],
])('%s serves %j', async (entry, wanted) => {
  const { names, call } = await serveFile({ extraTools: [entry] }, { 'tools.ts': TOOLS });
  expect((await names()).sort()).toEqual(wanted);
  expect((await call('two')).json).toEqual({ result: 'two' });
});

test.each([
  ['export const a = 1;', /tools\.ts exports no tool/],
  [TOOLS.replace("description: 'A tool.',", ''), /tools\.ts.*description/s],
])('a module with no valid tool fails at load: %#', async (text, message) => {
  await expect(serveFile({ extraTools: ['./tools.ts'] }, { 'tools.ts': text })).rejects.toThrow(
    message,
  );
});

test('_meta is listed on a tool, a resource and a template', async () => {
  const _meta = { ui: { resourceUri: 'ui://card' } };
  const { client, tools } = await serve({
    name: 'shop',
    extraTools: working(() => ({ result: 1 }), { _meta }),
    extraResources: ['ui://card', 'ui://cards/{id}'].map((uri) => ({ uri, text: 'A', _meta })),
  });
  expect((await tools())[0]._meta).toEqual({ creator: 'shop', ..._meta });
  expect((await client.listResources()).resources[0]._meta).toEqual(_meta);
  expect((await client.listResourceTemplates()).resourceTemplates[0]._meta).toEqual(_meta);
});
