import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { documentOf } from '../support/api.js';
import { serveApi } from '../support/in-process.js';

const cases = ['wire.yaml', 'wire-corners.yaml'].flatMap((file) =>
  parse(readFileSync(new URL(file, import.meta.url), 'utf8')),
);

async function partsOf({ bytes, headers }) {
  const form = await new Response(bytes, {
    headers: { 'content-type': headers['content-type'] },
  }).formData();
  return Promise.all(
    [...form].map(async ([name, value]) =>
      typeof value === 'string'
        ? { name, text: value }
        : {
            name,
            filename: value.name,
            type: value.type,
            base64: Buffer.from(await value.arrayBuffer()).toString('base64'),
          },
    ),
  );
}

async function expectRequest(received, { url, headers = {}, text, json, base64, parts }) {
  if (url !== undefined) expect(received.url).toBe(url);
  for (const [name, value] of Object.entries(headers)) {
    expect(received.headers[name]).toBe(value ?? undefined);
  }
  if (text !== undefined) expect(received.text).toBe(text);
  if (json !== undefined) expect(JSON.parse(received.text)).toEqual(json);
  if (base64 !== undefined) expect(received.bytes.toString('base64')).toBe(base64);
  if (parts !== undefined) expect(await partsOf(received)).toEqual(parts);
}

test.each(cases.map((one) => [one.name, one]))('%s', async (_name, one) => {
  const {
    path = '/items',
    method = 'get',
    operation,
    document,
    settings,
    args,
    request = {},
    refused,
    response,
    result = {},
  } = one;
  const spec = documentOf({ [path]: { [method]: { operationId: 'op', ...operation } } }, document);
  const answer = () =>
    response && {
      ...response,
      body: response.base64 ? Buffer.from(response.base64, 'base64') : response.text,
    };
  const { api, call } = await serveApi(spec, { answer, ...settings });
  const given = await call('op', args);

  if (refused) {
    expect(given).toMatchObject({ isError: true, text: expect.stringContaining(refused) });
    expect(api.requests).toEqual([]);
    return;
  }
  expect(given.isError, given.text).toBe(result.isError ?? false);
  expect(api.requests).toMatchObject([{ method: method.toUpperCase() }]);
  await expectRequest(api.requests[0], request);
  for (const text of result.includes ?? []) expect(given.all).toContain(text);
  const [block] = given.content;
  if (result.content) {
    expect({ type: block.type, base64: block.data ?? block.resource?.blob }).toEqual(
      result.content,
    );
  }
});
