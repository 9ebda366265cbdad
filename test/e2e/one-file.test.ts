// A program that a bundler has made one file of, far from any node_modules.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { NOTES, startApi } from '../support/api.js';
import { ROOT } from '../support/command.js';
import { folderWith } from '../support/folder.js';

const PROGRAM = `
import { OpenAPIServer } from 'openapi-mcp';
const [config, ...calls] = JSON.parse(process.argv[2]);
const mcp = new OpenAPIServer({ ...config, cache: false, log: { level: 'silent' } });
Promise.all(calls.map(async (call) => (await mcp.callTool(...call)).content[0].text))
  .then((texts) => console.log(JSON.stringify(texts)), (error) => console.log(error.message))
  .finally(() => mcp.close());`;

async function built(format) {
  const cwd = folderWith();
  const outfile = join(cwd, format === 'esm' ? 'app.mjs' : 'app.cjs');
  const stdin = { contents: PROGRAM, resolveDir: ROOT };
  const options = { bundle: true, platform: 'node', minify: true, logLevel: 'error' } as const;
  await build({
    ...options,
    alias: { 'openapi-mcp': join(ROOT, 'dist/index.js') },
    stdin,
    outfile,
    format,
  });
  return async (...input) =>
    (await promisify(execFile)(process.execPath, [outfile, JSON.stringify(input)], { cwd })).stdout;
}

test.each(['esm', 'cjs'])('scripts and large answers work in one %s file', async (format) => {
  const notes = Array.from({ length: 100_000 }, (_, id) => ({ id, text: 'x'.repeat(60) }));
  const api = await startApi(() => ({ body: notes }));
  const script = {
    name: 'sum',
    description: 'Adds.',
    inputSchema: { type: 'object' },
    script: 'return 40 + 2;',
  };
  const config = { openapi: { spec: NOTES, baseUrl: api.url }, extraTools: [script] };
  const output = await (await built(format))(
    config,
    ['sum'],
    ['listNotes', { _select: '[-1].id' }],
  );
  expect(output).toBe('["42","99999"]\n');
});

test('a handler that is named by its path is refused, with what to do', async () => {
  const tool = {
    name: 'work',
    description: 'Works.',
    inputSchema: { type: 'object' },
    handler: './work.ts',
  };
  expect(await (await built('esm'))({ extraTools: [tool] }, ['work'])).toContain(
    'Import it in the program',
  );
});
