import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { later } from './cleanup.js';

/** A base URL at which nothing listens. */
export const NOWHERE = 'http://127.0.0.1:1';

/**
 * An API on loopback that records what it receives. `answer` gives `{ status, headers, body }`,
 * where a body that is no text or buffer goes as JSON, or null after dealing with the response itself.
 */
export async function startApi(answer = () => undefined, tls = undefined) {
  const requests = [];
  const listener = async (incoming, response) => {
    const bytes = await buffer(incoming);
    const { method, url, headers, socket } = incoming;
    const request = { method, url, headers, bytes, text: bytes.toString(), socket };
    requests.push(request);
    const given = await answer(request, response, requests.length);
    if (given === null) return;
    const { status = 200, headers: own, body = { ok: true } } = given ?? {};
    response.writeHead(status, { 'content-type': 'application/json', ...own });
    response.end(typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body));
  };
  const server = tls ? createTlsServer(tls, listener) : createServer(listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  later(() => server.close().closeAllConnections());
  const { port } = server.address();
  return { url: `${tls ? 'https' : 'http'}://127.0.0.1:${port}`, port, requests, server };
}

/** A port that was free a moment ago. */
export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export function documentOf(paths, fields = {}) {
  return { openapi: '3.0.3', info: { title: 'Test', version: '1' }, paths, ...fields };
}

export const parameter = (name, location = 'query', schema = { type: 'string' }, more = {}) => ({
  name,
  in: location,
  required: location === 'path',
  schema,
  ...more,
});

export const bodyOf = (schema, type = 'application/json') => ({ content: { [type]: { schema } } });

/** A read, a write and a delete, for tests that are about something else. */
export const NOTES = documentOf({
  '/notes': {
    get: {
      operationId: 'listNotes',
      summary: 'List the notes',
      tags: ['notes'],
      parameters: [parameter('q')],
    },
    post: {
      operationId: 'addNote',
      summary: 'Add a note',
      tags: ['notes'],
      requestBody: bodyOf({ type: 'object' }),
    },
  },
  '/notes/{id}': {
    delete: {
      operationId: 'deleteNote',
      summary: 'Delete a note',
      tags: ['admin'],
      parameters: [parameter('id', 'path')],
    },
  },
});

export const fields = (properties, more = {}) => ({ type: 'object', properties, ...more });
export const reference = (name) => ({ $ref: `#/components/schemas/${name}` });

/** A document whose one operation, `save`, posts a body of this schema. */
export const saving = (schema, more = {}) =>
  documentOf({ '/things': { post: { operationId: 'save', requestBody: bodyOf(schema) } } }, more);

export const withSchemes = (document, securitySchemes) => ({
  ...document,
  components: { ...document.components, securitySchemes },
});

/** Each request that an API has had, in one line. */
export const sentTo = ({ requests }) =>
  requests.map(({ method, url, text }) => `${method} ${url} ${text}`.trim());
