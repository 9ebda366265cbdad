import { expect, test } from 'vitest';
import { readEnvFile } from '../../src/config/env-file.js';
import { bodyOf, documentOf, fields, parameter, sentTo, startApi } from '../support/api.js';
import { run } from '../support/command.js';
import { folderWith } from '../support/folder.js';

const SPEC = documentOf({
  '/things': {
    post: {
      operationId: 'save',
      parameters: [parameter('branch')],
      requestBody: bodyOf({ type: 'object' }),
    },
    put: {
      operationId: 'put',
      requestBody: bodyOf(
        fields({ zip: { type: 'string' }, word: { type: 'string' }, on: { type: 'boolean' } }),
      ),
    },
  },
});

async function callWith(lines, tool, files = {}, args = '{}') {
  const api = await startApi();
  const cwd = folderWith({
    'api.json': SPEC,
    'mcp.config.yaml': lines.join('\n').replaceAll('URL', api.url),
    ...files,
  });
  return { ...(await run(['call', tool, '--args', args], { cwd })), api };
}
const API = ['openapi:', '  spec: api.json', '  baseUrl: URL'];

test('a "#" in .env starts a comment only after a space', async () => {
  const text = 'A=x#y\nB=north # comment\nC="q#r" # comment\nexport D=#hash\nE= # none\n# F=1\n';
  expect(await readEnvFile(folderWith({ '.env': text }), expect.unreachable)).toEqual({
    A: 'x#y',
    B: 'north',
    C: 'q#r',
    D: '#hash',
    E: '',
  });
});

test.each(['!active', '!not active', '&Zk4v9', '*star', '#general'])(
  'an unquoted %s stops the command at its line',
  async (value) => {
    const { code, stderr, api } = await callWith(
      [...API, '  operations:', '    save:', '      fixed:', `        branch: ${value}`, ''],
      'save',
    );
    expect([code, api.requests]).toEqual([2, []]);
    expect(stderr).toMatch(/mcp\.config\.yaml:7: .*Put it in quotes/);
  },
);

test('a fixed value is text or a number as its place wants, also through aliases and merge keys', async () => {
  const lines = [
    ...API,
    '  operations:',
    '    GET /unused: &shared { fixed: { branch: 1.10, owner: 9007199254740993, price: 2.50, on: True } }',
    '    save: { <<: *shared }',
    '    put: { fixed: { zip: 12345, word: True, on: True } }',
  ];
  expect(sentTo((await callWith(lines, 'save')).api)).toEqual([
    'POST /things?branch=1.10 {"owner":9007199254740993,"price":2.50,"on":true}',
  ]);
  expect(sentTo((await callWith(lines, 'put')).api)).toEqual([
    'PUT /things {"zip":"12345","word":"True","on":true}',
  ]);
});

test('headers keep their spelling through an alias, and so does an http handler', async () => {
  const lines = [
    'openapi:',
    '  - { spec: api.json, prefix: a, baseUrl: "URL", headers: &common { X-Version: 1.10 } }',
    '  - { spec: api.json, prefix: b, baseUrl: "URL", headers: { <<: *common } }',
    'extraTools:',
    '  - { name: own, description: x, inputSchema: { type: object }, handler: { type: http, config: {',
    '      url: "URL", method: POST, headers: *common, queryParams: { n: 01 }, body: { id: 9007199254740993, zip: 007 } } } }',
  ];
  expect((await callWith(lines, 'b_save')).api.requests[0].headers['x-version']).toBe('1.10');
  expect((await callWith(lines, 'own')).api.requests).toMatchObject([
    {
      url: '/?n=01',
      headers: { 'x-version': '1.10' },
      text: '{"id":9007199254740993,"zip":"007"}',
    },
  ]);
});

test("a document's enums and defaults keep their spelling and their digits", async () => {
  const long =
    '{ "name": "id", "in": "query", "required": true, "schema": { "type": "integer", "default": 9007199254740993, "enum": [9007199254740993] } }';
  const documentWith = (...parameters) =>
    `{ "openapi": "3.0.3", "paths": { "/a": { "get": { "operationId": "read", "parameters": [${parameters}] } } } }`;
  const yaml = documentWith(
    long,
    '{ name: v, in: query, required: true, schema: { type: string, default: 1.10 } }',
    '{ name: n, in: query, required: true, schema: { type: number, default: 1.50, maximum: 2.0 } }',
    '{ name: month, in: query, schema: { type: string, enum: [01, 02] } }',
  );
  const urlFor = async (text, args) =>
    (await callWith(API, 'read', { 'api.json': text }, args)).api.requests[0].url;
  expect(await urlFor(yaml, '{"month":"01"}')).toBe('/a?id=9007199254740993&v=1.10&n=1.5&month=01');
  expect(await urlFor(documentWith(long), '{}')).toBe('/a?id=9007199254740993');
});
