import { expect, test } from 'vitest';
import { documentOf, fields, reference, saving } from '../../support/api.js';
import { serveApi } from '../../support/in-process.js';
import { loadTools } from '../../support/load.js';

const TEXT = { type: 'string' };
const INTEGER = { type: 'integer' };
const offering = (schema, types, more) =>
  documentOf(
    {
      '/a': {
        patch: {
          operationId: 'save',
          requestBody: { content: Object.fromEntries(types.map((type) => [type, { schema }])) },
        },
      },
    },
    more,
  );

async function sent(document, ...bodies) {
  const { api, call } = await serveApi(document);
  for (const body of bodies) expect(await call('save', { body })).toMatchObject({ isError: false });
  return api.requests.map(({ headers, text }) => [headers['content-type'].split(';')[0], text]);
}

test("the fields of a discriminator's subtypes are listed, and a subtype has only its own", async () => {
  const schemas = {
    Pet: fields(
      { kind: TEXT },
      { discriminator: { propertyName: 'kind', mapping: { cat: 'Cat' } } },
    ),
    Cat: { allOf: [reference('Pet'), fields({ lives: INTEGER }, { required: ['lives'] })] },
    Dog: { allOf: [reference('Pet'), fields({ pack: INTEGER })] },
  };
  const { tools } = await loadTools({
    spec: saving(fields({ pet: reference('Pet'), dog: reference('Dog') }), {
      components: { schemas },
    }),
  });
  const { pet, dog } = tools[0].describe().inputSchema.properties.body.properties;
  expect(pet.properties).toEqual({
    kind: { ...TEXT, description: 'One of: cat, Dog.' },
    lives: { ...INTEGER, description: 'Only for kind cat (required).' },
    pack: { ...INTEGER, description: 'Only for kind Dog.' },
  });
  expect(Object.keys(dog.properties)).toEqual(['kind', 'pack']);
});

test('an object goes as a strategic patch, and a list as a JSON patch, which cannot undo a fixed field', async () => {
  const types = ['json-patch', 'merge-patch', 'strategic-merge-patch'].map(
    (name) => `application/${name}+json`,
  );
  const [document, steps] = [
    offering({ type: 'object' }, types),
    [{ op: 'add', path: '/a', value: 1 }],
  ];
  expect(await sent(document, { a: null }, steps)).toEqual([
    [types[2], '{"a":null}'],
    [types[0], JSON.stringify(steps)],
  ]);
  const { call } = await serveApi(document, {
    operations: { save: { fixed: { a: 2 } } },
    validateArguments: false,
  });
  expect((await call('save', { body: steps })).isError).toBe(true);
});

test('beside JSON, a body with a file goes as multipart', async () => {
  const document = offering(fields({ caption: TEXT, image: { ...TEXT, format: 'binary' } }), [
    'application/json',
    'multipart/form-data',
  ]);
  expect(
    await sent(document, { caption: 'Sea' }, { image: { filename: 'a.svg', text: '<svg/>' } }),
  ).toEqual([
    ['application/json', '{"caption":"Sea"}'],
    ['multipart/form-data', expect.stringMatching(/name="image"; filename="a.svg".*<svg\/>/s)],
  ]);
});

test('a field in base64 says so, and takes a file or a string', async () => {
  const document = saving(
    fields({
      data: { type: 'object', additionalProperties: { ...TEXT, format: 'byte' } },
      other: {},
    }),
  );
  expect(JSON.stringify((await loadTools({ spec: document })).tools[0].describe())).toContain(
    'base64',
  );
  expect(
    (await sent(document, { data: { a: { text: 'hei' }, b: 'aGVp' }, other: { text: 'x' } }))[0][1],
  ).toBe('{"data":{"a":"aGVp","b":"aGVp"},"other":{"text":"x"}}');
});

test('a file field with no type is listed as a file', async () => {
  const media = {
    schema: fields({ scan: {} }),
    encoding: { scan: { contentType: 'application/pdf' } },
  };
  const spec = documentOf({
    '/a': { post: { requestBody: { content: { 'multipart/form-data': media } } } },
  });
  expect(
    (await loadTools({ spec })).tools[0].describe().inputSchema.properties.body.properties.scan
      .properties,
  ).toHaveProperty('base64');
});

test('an object is written as XML by its hints, and stays text', async () => {
  const Book = fields({
    id: { ...TEXT, xml: { attribute: true } },
    title: { ...TEXT, xml: { prefix: 'dc', namespace: 'urn:dc' } },
    tags: { type: 'array', items: { ...TEXT, xml: { name: 'tag' } }, xml: { wrapped: true } },
    note: { type: 'array', items: TEXT },
  });
  const document = offering(reference('Book'), ['application/xml'], {
    components: { schemas: { Book } },
  });
  const bodies = await sent(
    document,
    { note: ['a', 'b'], tags: ['c'], title: '</title>&', id: '"7' },
    '<Book/>',
  );
  expect(bodies.map(([, text]) => text.replace(/^<\?.*?>/, ''))).toEqual([
    '<Book id="&quot;7"><dc:title xmlns:dc="urn:dc">&lt;/title&gt;&amp;</dc:title><tags><tag>c</tag></tags><note>a</note><note>b</note></Book>',
    '<Book/>',
  ]);
  expect((await (await serveApi(document)).call('save', { body: { 'a><b': 1 } })).text).toContain(
    'no name in XML',
  );
});

const method = (name, more) =>
  fields({ method: { enum: [name] }, ...more }, { required: ['method', ...Object.keys(more)] });
test.each([
  [{ method: 'card', number: '4' }, '- body.pay.expiry is required'],
  [{ method: 'cash' }, '- body.pay.method must be one of "card", "bank"'],
  [{ iban: 'x' }, '- body.pay.method is required'],
  [true, '- body.pay must be object or integer'],
])('the error for %j speaks only of the alternative that was meant', async (pay, line) => {
  const oneOf = [
    method('card', { number: TEXT, expiry: TEXT }),
    method('bank', { iban: TEXT }),
    INTEGER,
  ];
  const { call } = await serveApi(saving(fields({ pay: { oneOf } })));
  expect((await call('save', { body: { pay } })).text.split('\n').slice(1, -1)).toEqual([line]);
});
