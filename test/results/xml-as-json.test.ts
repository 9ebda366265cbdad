import { expect, test } from 'vitest';
import { bodyOf, documentOf, fields } from '../support/api.js';
import { serveApi } from '../support/in-process.js';

const TEXT = { type: 'string' };
const listOf = (items, xml) => ({ type: 'array', items, xml });

async function select(xml, schema, _select = '@') {
  const get = { operationId: 'get', responses: { 200: bodyOf(schema, 'text/xml') } };
  const answer = () => ({ body: xml, headers: { 'content-type': 'text/xml' } });
  return (await serveApi(documentOf({ '/a': { get } }), { answer })).call('get', { _select });
}

test.each([
  ['<r a="1"><b>007</b><c>x</c><c>y</c></r>', undefined, '{"a":"1","b":"007","c":["x","y"]}'],
  [
    '<r xmlns:n="u"><n:b k="v">a &amp; <![CDATA[<b>]]></n:b></r>',
    undefined,
    '{"b":{"k":"v","text":"a & <b>"}}',
  ],
  [
    '<r ID="9007199254740993"><on>true</on></r>',
    fields({
      id: { type: 'integer', xml: { name: 'ID', attribute: true } },
      on: { type: 'boolean' },
    }),
    '{"id":9007199254740993,"on":true}',
  ],
  [
    '<r><tag>a</tag></r>',
    fields({ tags: listOf({ ...TEXT, xml: { name: 'tag' } }) }),
    '{"tags":["a"]}',
  ],
  ['<r><tags/></r>', fields({ tags: listOf(TEXT, { wrapped: true }) }), '{"tags":[]}'],
  ['<r><tags><member>a</member></tags></r>', fields({ tags: listOf(TEXT) }), '{"tags":["a"]}'],
  [
    '<r><Result><tags>a</tags></Result></r>',
    fields({ tags: listOf(TEXT) }),
    '{"Result":{"tags":["a"]}}',
  ],
  ['<r><pet><n>a</n></pet></r>', listOf(fields({ n: TEXT })), '[{"n":"a"}]'],
  ['<r><__proto__>a</__proto__></r>', undefined, '{"__proto__":"a"}'],
  ['<!DOCTYPE r [<!ENTITY e SYSTEM "package.json">]><r a="&e;"/>', undefined, '{"a":"&e;"}'],
  ['<!DOCTYPE r [<!ENTITY e "grown">]><r><a>&e;</a></r>', undefined, '{"a":"&e;"}'],
])('%s is read as JSON', async (xml, schema, json) => {
  expect((await select(xml, schema)).all).toBe(json);
});

const ATOM = 'http://www.w3.org/2005/Atom';
const LINKS = fields({ self: { ...TEXT, xml: { name: 'link', namespace: ATOM } }, link: TEXT });

test.each([
  ['<a:link>1</a:link><link>2</link>', LINKS, { self: '1', link: '2' }],
  [`<link>2</link><link xmlns="${ATOM}">1</link>`, LINKS, { link: '2', self: '1' }],
  ['<link>2</link>', LINKS, { link: '2' }],
  ['<a:link>1</a:link>', LINKS, { self: '1' }],
  ['<a:n>1</a:n><n>2</n>', fields({ n: { type: 'integer' } }), { 'a:n': '1', n: 2 }],
  ['<a:n>1</a:n><n>2</n>', fields({ 'a:n': { type: 'integer' } }), { 'a:n': 1, n: '2' }],
  [
    '<n>1</n><p:n>2</p:n>',
    fields({ p: { xml: { name: 'n', prefix: 'p' } } }),
    { '{}n': '1', p: '2' },
  ],
  ['<a:n>1</a:n>', fields({ n: { type: 'integer', xml: { namespace: 'urn:wrong' } } }), { n: 1 }],
  ['<a:n>1</a:n><n>2</n><a:n>3</a:n>', undefined, { 'a:n': ['1', '3'], n: '2' }],
  [`<a:n>1</a:n><b:n xmlns:b="${ATOM}">2</b:n>`, undefined, { n: ['1', '2'] }],
  ['<n>1</n><n xmlns="urn:x">2</n><n>3</n>', undefined, { n: ['1', '3'], '{urn:x}n': '2' }],
  ['<n xml:lang="en" lang="de"/>', undefined, { n: { 'xml:lang': 'en', lang: 'de' } }],
])('namespaces tell the names in %s apart', async (inner, schema, value) => {
  const { all } = await select(`<r xmlns:a="${ATOM}">${inner}</r>`, schema);
  expect(JSON.parse(all)).toEqual(value);
});

test.each([
  ['<a i:nil="true"/>', undefined, null],
  ['<a i:nil="1"></a>', fields({ b: TEXT }), null],
  ['<a xsi:nil="true" xsi:type="T"/>', { type: 'number' }, null],
  ['<a i:nil="true"/>', listOf(TEXT, { wrapped: true }), null],
  ['<a i:nil="true"/>', listOf({ ...TEXT, xml: { name: 'a' } }), [null]],
  ['<a>x</a><a i:nil="true"/>', listOf(TEXT), ['x', null]],
  ['<a><b i:nil="true"/></a>', listOf(TEXT, { wrapped: true }), [null]],
  ['<a i:nil="false">x</a>', undefined, 'x'],
  ['<a i:nil="true">x</a>', undefined, 'x'],
  ['<a nil="true"/>', undefined, { nil: 'true' }],
  ['<a xmlns:i="urn:other" i:nil="true"/>', undefined, { nil: 'true' }],
])('only an empty element with xsi:nil is null, as in %s', async (inner, schema, a) => {
  const xml = `<r xmlns:i="http://www.w3.org/2001/XMLSchema-instance">${inner}</r>`;
  expect(JSON.parse((await select(xml, schema && fields({ a: schema }))).all)).toEqual({ a });
});

test('a large answer is read too', async () => {
  const xml = `<r>${'<n>1</n>'.repeat(40_000)}</r>`;
  expect((await select(xml, fields({ n: listOf({ type: 'integer' }) }), 'sum(n)')).text).toBe(
    '40000',
  );
});

test('XML with more elements than a worker can hold is refused, with the reason', async () => {
  expect((await select(`<r>${'<n/>'.repeat(3_000_000)}</r>`)).all).toContain(
    'over 3000000 elements',
  );
});

test('broken XML comes back as it is, with the reason', async () => {
  expect((await select('<r><a></r>')).all).toMatch(
    /^<r><a><\/r>\nThe XML cannot be read as JSON: Missing end tag/,
  );
});
