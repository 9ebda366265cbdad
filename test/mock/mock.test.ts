import { expect, test } from 'vitest';
import { serveApi, serveFile, working } from '../support/in-process.js';

const object = (properties, required = []) => ({ type: 'object', properties, required });
const text = { type: 'string' };
const book = object({ id: { type: 'integer' }, title: text }, ['id']);
const gives = (schema, type = 'application/json', more = {}) => ({
  200: { description: 'ok', content: { [type]: { schema, ...more } } },
});
const get = (operationId, responses, parameters = []) => ({
  get: { operationId, responses, parameters },
});
const id = [{ name: 'id', in: 'path', required: true, schema: { type: 'integer' } }];
const spec = {
  openapi: '3.0.3',
  info: { title: 'Books', version: '1' },
  paths: {
    '/books/{id}': get('getBook', gives(book), id),
    '/books': {
      ...get('list', gives(object({ items: { type: 'array', items: book }, next_cursor: text })), [
        { name: 'cursor', in: 'query', schema: text },
      ]),
      post: {
        operationId: 'add',
        requestBody: { content: { 'application/json': { schema: object({ title: text }) } } },
        responses: gives(book),
      },
    },
    '/good': get('good', gives(book, undefined, { example: { id: 4, title: 'Emma' } })),
    '/bad': get('bad', gives(book, undefined, { example: { title: 'Emma' } })),
    '/code': get('code', gives(object({ code: { ...text, pattern: '^(id|x):\\d{3}-[B-F]+$' } }))),
    '/xml': get('xml', gives(book, 'application/xml')),
    '/events': get('events', gives(book, 'text/event-stream')),
    '/cover': get('cover', gives({ ...text, format: 'binary' }, 'image/png')),
    '/export': {
      post: {
        operationId: 'start',
        responses: { 202: { description: 'ok', headers: { Location: { schema: text } } } },
      },
    },
  },
};
const mocked = (config = {}) => serveApi(spec, { config: { mock: true, ...config } });

test.each([
  ['getBook', { id: 7 }, { id: 7, title: 'string' }],
  ['add', { body: { title: 'Dune' } }, { id: 1, title: 'Dune' }],
  ['good', {}, { id: 4, title: 'Emma' }],
  ['bad', {}, { id: 1, title: 'string' }],
  ['code', {}, { code: 'id:111-F' }],
  ['list', {}, { items: [{ id: 1, title: 'string' }] }],
  ['list', { cursor: 'x' }, { items: [] }],
  ['start', { _wait: 5 }, { status: 'Succeeded' }],
])('%s with %j is answered from the document', async (tool, args, wanted) => {
  const { call, api } = await mocked();
  const result = await call(tool, args);
  expect(result.json).toEqual(wanted);
  expect(result.all).toContain('made up');
  expect(api.requests).toEqual([]);
});

test('XML, streams and images come in their own formats', async () => {
  const { call } = await mocked();
  expect((await call('xml')).text).toMatch(/title.*string/);
  expect((await call('events')).text).toContain('"title":"string"');
  expect((await call('cover')).content[0]).toMatchObject({ type: 'image' });
});

test('the instructions, a script and a handler all say that answers are made up', async () => {
  const extraTools = working(async (_args, { api }) => (await api.getBook({ id: 2 })).title);
  const { call, client } = await mocked({ scripts: true, extraTools });
  const script = await call('read_script', { code: 'return (await api.getBook({ id: 2 })).id' });
  expect(script.text).toBe('2');
  for (const said of [client.getInstructions(), script.all, (await call('work')).all])
    expect(said).toContain('made up');
});

const unset = (name) => `\${UNSET_${name}}`;

test('a mock needs no variable of the network, and runs no command', async () => {
  const credentials = { token: { command: ['no-such-program', unset('ARGUMENT')] } };
  const { call } = await serveFile({
    mock: true,
    openapi: {
      spec,
      baseUrl: `${unset('URL')}/v1`,
      headers: { 'X-Key': unset('KEY') },
      credentials,
    },
    extraTools: working({ type: 'http', config: { url: `${unset('URL')}/ping` } }),
  });
  expect((await call('getBook', { id: 3 })).json.id).toBe(3);
  expect((await call('work')).json).toEqual({});
});

test('a mock still needs a variable that says what is served', async () => {
  await expect(serveFile({ mock: true, openapi: unset('SPEC') })).rejects.toThrow('UNSET_SPEC');
});
