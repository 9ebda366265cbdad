// The library, with a real client.
import { Client, InMemoryTransport } from '@modelcontextprotocol/client';
import { OpenAPIServer } from '../../src/index.js';
import { startApi } from './api.js';
import { later } from './cleanup.js';

export const NO_ARGUMENTS = { description: 'A tool.', inputSchema: { type: 'object' } };

export function newServer(config = {}) {
  const server = new OpenAPIServer({ log: { level: 'silent' }, ...config });
  later(() => server.close());
  return server;
}

/** A result with its first text, all of its texts, and the first read as JSON. */
export function readable(result) {
  const texts = result.content.filter(({ type }) => type === 'text').map(({ text }) => text);
  return {
    ...result,
    isError: result.isError ?? false,
    text: texts[0],
    all: texts.join('\n'),
    get json() {
      return JSON.parse(texts[0]);
    },
  };
}

export async function connectTo(server) {
  const [near, far] = InMemoryTransport.createLinkedPair();
  await server.start(far);
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(near);
  const call = async (name, args = {}, options = undefined) =>
    readable(await client.callTool({ name, arguments: args }, options));
  const tools = async () => (await client.listTools()).tools;
  return {
    server,
    client,
    call,
    tools,
    names: async () => (await tools()).map(({ name }) => name),
  };
}

export const serve = (config) => connectTo(newServer(config));

/** A document in front of a recording API. */
export async function serveApi(spec, { answer, config, ...settings } = {}) {
  const api = await startApi(answer);
  return { api, ...(await serve({ openapi: { spec, baseUrl: api.url, ...settings }, ...config })) };
}
