// Runs the bookshop's API, and openapi-mcp over HTTP in front of it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Server } from 'node:net';
import { createInterface } from 'node:readline';
import { createBookshop } from './api.js';

/** Listens on the port, or on a free one if that is taken. */
async function listen(server: Server, port: number): Promise<number> {
  await once(server.listen(port, '127.0.0.1'), 'listening').catch(() =>
    once(server.listen(0, '127.0.0.1'), 'listening'),
  );
  return (server.address() as AddressInfo).port;
}

function curlCommand(url: string): string {
  const version = '2026-07-28';
  const _meta = {
    'io.modelcontextprotocol/protocolVersion': version,
    'io.modelcontextprotocol/clientCapabilities': {},
  };
  const body = {
    jsonrpc: '2.0',
    id: 1,
    method: 'tools/call',
    params: { name: 'listBooks', arguments: { q: 'dune' }, _meta },
  };
  const headers = [
    'Content-Type: application/json',
    'Accept: application/json, text/event-stream',
    `MCP-Protocol-Version: ${version}`,
    'Mcp-Method: tools/call',
    'Mcp-Name: listBooks',
  ];
  return `curl -s ${url} ${headers.map((header) => `-H '${header}'`).join(' ')} -d '${JSON.stringify(body)}'`;
}

const apiUrl = `http://127.0.0.1:${await listen(createBookshop(), 4010)}`;
const probe = createServer();
const port = await listen(probe, Number(process.env.PORT ?? 3000));
await once(probe.close(), 'close');

const flags = ['--config', 'mcp.config.example.yaml', '--transport', 'http', '--port', `${port}`];
const server = spawn(process.execPath, ['bin/openapi-mcp.js', 'serve', ...flags], {
  cwd: new URL('../..', import.meta.url),
  env: { ...process.env, BOOKSHOP_URL: apiUrl },
  stdio: ['ignore', 'inherit', 'pipe'],
});
createInterface(server.stderr).on('line', (line) => {
  const url = /Listening on ([^"]+)/.exec(line)?.[1];
  if (!url) return console.error(line);
  console.log(
    `The bookshop's MCP server is at ${url}\nIts API is at ${apiUrl}\n\nTry a call:\n\n${curlCommand(url)}\n`,
  );
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => server.kill());
server.on('exit', (code) => process.exit(code ?? 0));
