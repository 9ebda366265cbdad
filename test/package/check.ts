// Installs the package into an empty folder, and uses it as a new user would.
// With an argument, such as a git URL, it installs that in place of a fresh tarball.
import assert from 'node:assert/strict';
import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { cleanups } from '../support/cleanup.js';
import { ROOT } from '../support/command.js';
import { folderWith } from '../support/folder.js';

const port = await freePort();
const SHOP = `http://127.0.0.1:${port}`;

/** Runs the README's quick start as it is written, but on a free port. The shop stays up until the end. */
async function runQuickStart(source) {
  const [, commands] = /## Quick start.*?```sh\n(.*?)```/s.exec(
    readFileSync(join(ROOT, 'README.md'), 'utf8'),
  );
  const script = commands.replace(/\/path\/to\/\S+/, `'${source}'`).replaceAll('4010', port);
  const shell = spawn('bash', ['-ec', script], {
    cwd,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  later(() => process.kill(-shell.pid));
  let output = '';
  for (const stream of [shell.stdout, shell.stderr])
    stream.on('data', (text) => {
      output += text;
    });
  assert.equal((await once(shell, 'exit'))[0], 0, output);
  return output;
}

const TS_CONFIG = `
import { defineConfig, defineTool } from 'openapi-mcp';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { spawn } from 'node:child_process';

const double = defineTool({
  name: 'double',
  description: 'Doubles a number.',
  inputSchema: { type: 'object', required: ['n'], properties: { n: { type: 'number' } } },
  handler: ({ n }) => ({ result: n * 2 }),
});

export default defineConfig({ openapi: './openapi.yaml', extraTools: [double] });
`;

function packed() {
  const folder = folderWith();
  const output = execFileSync('npm', ['pack', '--silent', '--pack-destination', folder], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  const tarball = join(folder, output.trim().split('\n').at(-1));
  execFileSync('npx', ['publint', '--strict', tarball], { cwd: ROOT, stdio: 'inherit' });
  execFileSync('npx', ['attw', tarball, '--profile', 'esm-only'], { cwd: ROOT, stdio: 'inherit' });
  return tarball;
}

async function toolsOf(server) {
  const client = new Client({ name: 'host', version: '1' });
  await client.connect(new StdioClientTransport({ ...server, env: process.env, stderr: 'ignore' }));
  const { tools } = await client.listTools();
  await client.close();
  return tools.map(({ name }) => name);
}

const cwd = folderWith({
  'typed.config.mts': TS_CONFIG.replace('./openapi.yaml', `${SHOP}/openapi.yaml`),
});
const exec = async (command, ...args) => (await promisify(execFile)(command, args, { cwd })).stdout;
const npx = (...args) => exec('npx', '--no-install', 'openapi-mcp', ...args);

try {
  const output = await runQuickStart(process.argv[2] ?? packed());
  assert.match(output, /Wrote mcp\.config\.yaml.*listBooks +GET.*Dune.*4 passed, 0 failed/s);
  assert.match(await npx('validate'), /Valid: 6 tools/);
  assert.match(
    await npx('call', 'double', '--args', '{"n": 21}', '--config', 'typed.config.mts'),
    /"result":42/,
  );

  const serve = ['--no-install', 'openapi-mcp', 'serve', '--config'];
  assert.equal(
    (await toolsOf({ command: 'npx', args: [...serve, 'mcp.config.yaml'], cwd })).length,
    6,
  );
  await npx('install', 'claude-desktop', '--file', 'host.json', '--config', 'typed.config.mts');
  const [entry] = Object.values(
    JSON.parse(readFileSync(join(cwd, 'host.json'), 'utf8')).mcpServers,
  );
  assert.equal((await toolsOf({ ...entry, cwd: '/' })).at(-1), 'double');

  const compilerFlags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext'];
  await exec(join(ROOT, 'node_modules/.bin/tsc'), ...compilerFlags, 'typed.config.mts');
  console.log('The installed package works.');
} finally {
  for (const cleanup of cleanups) cleanup();
}
