import { expect, test } from 'vitest';
import { documentOf, fields, sentTo } from '../../support/api.js';
import { serveApi } from '../../support/in-process.js';

const [JSON_TYPE, GEO, CSV, FORM] = [
  'application/json',
  'application/geo+json',
  'text/csv',
  'application/x-www-form-urlencoded',
];
const [STEPS, MERGE, STRATEGIC] = ['json-patch', 'merge-patch', 'strategic-merge-patch'].map(
  (name) => `application/${name}+json`,
);
const APPLY = 'application/apply-patch+yaml';
const NOTE = fields({ title: { type: 'string' } }, { required: ['title'] });
const alike = (...types) => Object.fromEntries(types.map((type) => [type, { schema: NOTE }]));
const MIXED = {
  [JSON_TYPE]: { schema: NOTE },
  [GEO]: { schema: fields({ size: { type: 'integer' } }, { required: ['size'] }) },
  [CSV]: { schema: { type: 'string' } },
};
const PATCHES = alike(STEPS, MERGE, STRATEGIC, APPLY, 'application/apply-patch+cbor');

async function serving(content, settings = {}, ofApi = {}) {
  const spec = documentOf({
    '/a': { post: { operationId: 'save', requestBody: content && { content } } },
  });
  const served = await serveApi(spec, { operations: { save: settings }, ...ofApi });
  const { properties } = (await served.tools())[0].inputSchema;
  const send = async (args) => {
    const { isError, text } = await served.call('save', args);
    const request = served.api.requests.at(-1);
    return isError ? text : [request.headers['content-type'].split(';')[0], request.text];
  };
  return { ...served, properties, send };
}

test.each([
  [PATCHES, [STRATEGIC, MERGE, APPLY, STEPS].sort()],
  [MIXED, [JSON_TYPE, GEO, CSV].sort()],
  [alike(JSON_TYPE, 'application/xml', FORM, 'application/yaml', 'application/cbor'), undefined],
  [alike(STEPS, JSON_TYPE, 'text/json', 'application/*+json'), undefined],
  [{ 'image/png': {}, 'image/jpeg': {} }, undefined],
])('_contentType offers the types that differ in meaning: %#', async (content, types) => {
  expect((await serving(content)).properties._contentType?.enum.sort()).toEqual(types);
});

test('the listing names the default, and admits the body of each type', async () => {
  const { _contentType, body } = (await serving(MIXED)).properties;
  expect(_contentType.description).toContain(`Default: ${JSON_TYPE}.`);
  expect(body).toMatchObject({
    type: ['object', 'string'],
    description: expect.stringContaining('size'),
  });
});

test.each([
  [MIXED, undefined, '{"title":"a"}', [JSON_TYPE, '{"title":"a"}']],
  [MIXED, GEO, { size: '3' }, [GEO, '{"size":3}']],
  [MIXED, CSV, 'a,b\n', [CSV, 'a,b\n']],
  [MIXED, GEO, { title: 'a' }, expect.stringContaining('size')],
  [MIXED, undefined, 'a,b\n', expect.stringContaining('object')],
  [MIXED, 'text/html', 'a', expect.stringContaining('must be one of')],
  [PATCHES, APPLY, { title: 'a' }, [APPLY, '{"title":"a"}']],
  [PATCHES, APPLY, 'title: a', [APPLY, 'title: a']],
  [PATCHES, STEPS, { op: 'remove', path: '/a' }, [STEPS, '[{"op":"remove","path":"/a"}]']],
  [PATCHES, MERGE, [{ op: 'remove', path: '/a' }], expect.stringContaining('object')],
])(
  'the chosen type checks and writes the body: %#',
  async (content, _contentType, body, wanted) => {
    expect(await (await serving(content)).send({ body, _contentType })).toEqual(wanted);
  },
);

test('no choice of type gets around a fixed field', async () => {
  const { send, api } = await serving(
    { ...PATCHES, ...MIXED },
    { fixed: { title: 'ours' } },
    { validateArguments: false },
  );
  for (const _contentType of [STEPS, APPLY, CSV, GEO, MERGE])
    await send({ _contentType, body: { title: 'mine' } });
  expect(sentTo(api)).toEqual(['POST /a {"title":"ours"}']);
});

test.each([
  [alike(JSON_TYPE), MERGE, { title: 5 }, '{"title":"5"}'],
  [alike(JSON_TYPE), FORM, { title: 'a b' }, 'title=a%20b'],
  [MIXED, GEO, { size: 1 }, '{"size":1}'],
  [undefined, JSON_TYPE, { a: 1 }, '{"a":1}'],
  [undefined, CSV, 'a,b', 'a,b'],
  [undefined, 'application/pdf', { text: '%PDF' }, '%PDF'],
  [
    undefined,
    'multipart/form-data',
    { ref: 7, files: [{ filename: 'a.txt', text: 'Hei' }] },
    expect.stringMatching(/name="ref".*7.*name="files"; filename="a.txt".*Hei/s),
  ],
])(
  "contentType is the body's type, declared or not: %#",
  async (content, contentType, body, text) => {
    const { send, properties } = await serving(
      content,
      { contentType },
      { headers: { 'Content-Type': 'text/html' } },
    );
    expect(await send({ body })).toEqual([contentType, text]);
    expect(properties).not.toHaveProperty('_contentType');
  },
);
