// The library, with a real client.
import { Client, InMemoryTransport } from '@modelcontextprotocol/client';
import { OpenAPIServer } from '../../src/index.js';
import { startApi } from './api.js';
import { later } from './cleanup.js';
import { configFlags } from './folder.js';

export const NO_ARGUMENTS = { description: 'A tool.', inputSchema: { type: 'object' } };

export function newServer(config = {}) {
  const server = new OpenAPIServer({ log: { level: 'silent' }, ...config });
  later(() => server.close());
  return server;
}

/** A result with its first text, all of its texts, and the first read as JSON. */
export function readable(result) {
  const texts = result.content.filter(({ type }) => type === 'text').map(({ text }) => text);
  const read = {
    ...result,
    isError: result.isError ?? false,
    text: texts[0],
    all: texts.join('\n'),
  };
  return Object.defineProperty(read, 'json', { get: () => JSON.parse(texts[0]) });
}

export async function connectTo(server, { onElicit, host = 'test' } = {}) {
  const [near, far] = InMemoryTransport.createLinkedPair();
  await server.start(far);
  const capabilities = onElicit ? { elicitation: {} } : {};
  const client = new Client({ name: host, version: '1' }, { capabilities });
  if (onElicit) client.setRequestHandler('elicitation/create', ({ params }) => onElicit(params));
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

export const serve = (config, options = {}) => connectTo(newServer(config), options);

export const ACCEPT = { action: 'accept', content: {} };
export const formSaying = (message) => ({
  message,
  requestedSchema: { type: 'object', properties: {} },
});

/** A custom tool called `work`, for a config's `extraTools`. */
export const working = (handler, more = {}) => [
  { name: 'work', ...NO_ARGUMENTS, handler, ...more },
];

/** A document in front of a recording API. */
export async function serveApi(spec, { answer, config, onElicit, host, ...settings } = {}) {
  const api = await startApi(answer);
  return {
    api,
    ...(await serve(
      { openapi: { spec, baseUrl: api.url, ...settings }, ...config },
      { onElicit, host },
    )),
  };
}

/** A config in a folder of its own, with the files that it names. */
export async function serveFile(config, files = {}) {
  const [, path] = configFlags({ log: { level: 'silent' }, ...config }, files);
  const server = await OpenAPIServer.fromConfig(path);
  later(() => server.close());
  return connectTo(server);
}
