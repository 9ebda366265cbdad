import { expect, test } from 'vitest';
import { bodyOf, documentOf, parameter, sentTo, withSchemes } from '../../support/api.js';
import { serveApi } from '../../support/in-process.js';

const tags = parameter('tags', 'query', { type: 'array', items: { type: 'string' } });
const filter = parameter('filter', 'query', { type: 'object' });
const id = parameter('id', 'path');
const SPEC = withSchemes(
  documentOf({
    '/notes': {
      get: { operationId: 'list', parameters: [tags, filter] },
      post: { operationId: 'touch' },
    },
    '/notes/{id}': {
      get: { operationId: 'get', parameters: [id] },
      patch: { operationId: 'patch', parameters: [id], requestBody: bodyOf({ type: 'object' }) },
    },
    '/private/{id}': {
      get: { operationId: 'guarded', parameters: [id], security: [{ token: [] }] },
    },
    '/open': { get: { operationId: 'open', security: [] } },
  }),
  { token: { type: 'http', scheme: 'bearer' } },
);
const PATCH = ['patch', { id: '1', body: { title: 'a' } }];
const LIST = ['list', { tags: ['a', 'b'] }];
const page = (status, body) => ({ status, headers: { 'content-type': 'text/plain' }, body });
const saying = (status, message) => ({ status, body: { message } });

async function adviceAfter([name, args], answer, settings) {
  const { call } = await serveApi(SPEC, { answer: () => answer, ...settings });
  return (await call(name, args)).content[1]?.text;
}

test.each([
  [
    PATCH,
    page(415, ''),
    'sent as application/json.*openapi.operations.patch.contentType: application/merge-patch\\+json',
  ],
  [
    PATCH,
    { status: 415, headers: { 'accept-patch': 'application/json-patch+json' } },
    'contentType: application/json-patch\\+json',
  ],
  [
    PATCH,
    saying(400, 'Content-Type must be application/vnd.api+json.'),
    'contentType: application/vnd.api\\+json',
  ],
  [PATCH, saying(400, 'Bad Request'), 'body was sent as application/json'],
  [PATCH, saying(400, 'The CSRF token is missing.'), 'set openapi.csrf'],
  [
    ['touch'],
    saying(400, 'request body is empty'),
    'No body was sent.*operations.touch.contentType',
  ],
  [
    ['touch'],
    saying(400, 'Missing required header X-Tenant-Id'),
    'operations.touch.headers: { X-Tenant-Id',
  ],
  [
    LIST,
    saying(400, 'tags must be given only once'),
    'as tags=a&tags=b.*operations.list.queryStyle to commas or brackets',
  ],
  [
    ['list', { filter: { a: 1 } }],
    saying(422, 'filter is required'),
    'as a=1.*queryStyle to json or brackets',
  ],
  [['list'], saying(404, 'Not Found'), 'base URL http://127.0.0.1:\\d+:.*set openapi.baseUrl'],
  [['get', { id: '1' }], page(404, '404 page not found'), 'set openapi.baseUrl'],
  [PATCH, page(405, 'Method Not Allowed'), 'set openapi.baseUrl'],
  [['guarded', { id: '1' }], saying(404, 'Not Found'), 'No credential.*openapi.credentials.token'],
])('a refusal of %j with %j names the line that may mend it', async (call, answer, advice) => {
  expect(await adviceAfter(call, answer)).toMatch(new RegExp(`^.*${advice}.*$`));
});

test.each([
  [PATCH, saying(422, 'title is too short')],
  [PATCH, saying(400, 'cannot unmarshal string into Go struct field Note.title of type int')],
  [LIST, saying(400, 'tags: no tag is called b')],
  [['get', { id: '1' }], saying(404, 'Not Found')],
  [['get', { id: '1' }], page(404, 'There is no note 1')],
  [PATCH, saying(409, '')],
])('a refusal of %j with %j, which is about a value, gets no advice', async (call, answer) => {
  expect(await adviceAfter(call, answer)).toBeUndefined();
});

test('a refusal says that no credential was sent where the document wants none', async () => {
  const advice = await adviceAfter(['open'], saying(401, 'Who?'), {
    credentials: { token: 'the-token' },
  });
  expect(advice).toMatch(/No credential was sent.*openapi.headers.Authorization/);
});

test('a base URL at which a call has succeeded is not doubted', async () => {
  const answer = ({ url }) => (url === '/open' ? undefined : page(404, ''));
  const { call } = await serveApi(SPEC, { answer });
  await call('open');
  expect((await call('list')).content).toHaveLength(1);
});

test.each([
  ['commas', 'tags=a,b'],
  ['repeat', 'tags=a&tags=b'],
  ['document', 'tags=a&tags=b'],
])("an operation's queryStyle %s replaces the API's", async (queryStyle, query) => {
  const { call, api } = await serveApi(SPEC, {
    queryStyle: 'brackets',
    operations: { list: { queryStyle } },
  });
  await call(...LIST);
  expect(sentTo(api)).toEqual([`GET /notes?${query}`]);
});
