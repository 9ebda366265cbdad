import { afterEach, describe, expect, test, vi } from 'vitest';
import { startApi } from '../support/api.js';
import { serve } from '../support/in-process.js';

afterEach(() => vi.unstubAllEnvs());

const inputSchema = { type: 'object', properties: { a: {}, b: {} } };

async function toolOn(type, config, more) {
  const handlers = [
    { name: 'echo', tools: [], handler: (_args, _context, filled) => ({ result: filled }) },
  ];
  const { call } = await serve({
    handlers,
    extraTools: [{ name: 'x', description: 'x', inputSchema, handler: { type, config } }],
    ...more,
  });
  return (args) => call('x', args);
}

test.each([
  [{ v: '${a}' }, { a: 0 }, { v: 0 }],
  [{ v: ['${a}', '${b}'] }, { a: false, b: '' }, { v: [false, ''] }],
  [{ v: '${a}', w: ['${b}'] }, {}, { w: [] }],
  [{ v: '${a}/${b:-none}' }, { a: { n: 1 } }, { v: '{"n":1}/none' }],
  [{ v: '${REGION}' }, { REGION: 'from the model' }, { v: 'eu' }],
  [{ v: '${a} $${a}' }, { a: '${REGION}' }, { v: '${REGION} ${a}' }],
])('%j with %j is %j', async (config, args, wanted) => {
  vi.stubEnv('REGION', 'eu');
  expect((await (await toolOn('echo', config))(args)).json.result).toEqual(wanted);
});

test('a missing variable is an error that names it', async () => {
  expect(await (await toolOn('echo', { v: '${NOT_SET}' }))()).toMatchObject({
    isError: true,
    text: expect.stringContaining('NOT_SET'),
  });
});

describe('the http handler', () => {
  test('sends the query, headers and a typed body', async () => {
    const api = await startApi();
    const config = {
      url: `${api.url}/v1?k=1`,
      method: 'post',
      queryParams: { q: '${a}', r: '${b}' },
      headers: { 'X-A': 'is ${a}' },
      body: { list: '${a}' },
    };
    await (await toolOn('http', config))({ a: [1, 'x y'] });
    expect(api.requests).toMatchObject([
      {
        method: 'POST',
        url: '/v1?k=1&q=1&q=x%20y',
        text: '{"list":[1,"x y"]}',
        headers: { 'x-a': 'is [1,"x y"]', 'content-type': 'application/json' },
      },
    ]);
  });

  test.each([
    ['application/json', '{"a":"${a}"}', '{"a":"\\"<&"}'],
    ['application/xml', '<a>${a}</a>', '<a>&quot;&lt;&amp;</a>'],
    ['application/x-www-form-urlencoded', 'a=${a}', 'a=%22%3C%26'],
  ])('keeps an argument as text in a %s body', async (type, body, wanted) => {
    const api = await startApi();
    await (
      await toolOn('http', { url: api.url, method: 'PUT', headers: { 'Content-Type': type }, body })
    )({ a: '"<&' });
    expect(api.requests[0].text).toBe(wanted);
  });

  test.each([
    ['GET', '${a}', '/a', /host/],
    ['GET', '/v1/${a}/x', '..', /goes in the path/],
    ['GET', '/v1/${a}${a}', '.', /goes in the path/],
    ['DELETE', '${a}', '/a', /host/],
    ['DELETE', '/v1/${a}/x', '..', /goes in the path/],
    ['DELETE', '/v1/${a}${a}', '.', /goes in the path/],
    ['DELETE', '/v1/${a}', 'x/../../y', /path of a write/],
  ])('refuses %s %s with %s', async (method, ending, a, message) => {
    const api = await startApi();
    const call = await toolOn('http', { url: api.url + ending, method });
    expect(await call({ a })).toMatchObject({
      isError: true,
      text: expect.stringMatching(message),
    });
    expect(api.requests).toEqual([]);
  });

  test('has the retries, limits and result rules of an API tool', async () => {
    const api = await startApi((_request, _response, count) => ({
      status: count === 1 ? 503 : 200,
      body: Array(500).fill(1),
    }));
    const { json, content } = await (
      await toolOn('http', { url: api.url }, { limits: { resultChars: 101 } })
    )();
    expect([json.length, content[1].text]).toEqual([50, expect.stringContaining('50 of 500')]);
  });

  test('has its config checked at start', async () => {
    await expect(toolOn('http', { url: 'ftp://a', queryParam: {} })).rejects.toThrow(
      /Did you mean "queryParams".*config\.url/s,
    );
  });
});
