import { readdirSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { bodyOf, documentOf, NOTES, parameter, startApi } from '../support/api.js';
import { ROOT } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { serve, serveApi } from '../support/in-process.js';
import { loadTools } from '../support/load.js';
import { ruleFaults } from '../support/tool-rules.js';

const withBody = (schema, fields) =>
  documentOf({ '/a': { post: { operationId: 'op', requestBody: bodyOf(schema) } } }, fields);
const fileOf = (content, others) =>
  join(folderWith({ 'spec.yaml': content, ...others }), 'spec.yaml');

async function bodySchema(spec, settings) {
  const { tools, warnings } = await loadTools({ spec, ...settings });
  const { properties, $defs } = tools[0].describe().inputSchema;
  return { schema: properties.body, $defs, warnings: warnings.join('\n') };
}

test('every example of @readme/oas-examples gives tools that meet the rules', async () => {
  const folders = ['2.0', '3.0', '3.1'].map((version) =>
    join(ROOT, 'node_modules/@readme/oas-examples', version, 'json'),
  );
  const specs = folders.flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => name.endsWith('.json'))
      .map((name) => join(folder, name)),
  );
  const loaded = await Promise.all(specs.map((spec) => loadTools({ spec })));
  const tools = loaded.flatMap((one) => one.tools);
  expect(tools.length).toBeGreaterThan(500);
  expect(tools.flatMap((tool) => ruleFaults(tool.describe()))).toEqual([]);
  await Promise.all(tools.map((tool) => tool.compile()));
});

describe('references', () => {
  test('lead across files, each relative to its own, and round cycles', async () => {
    const spec = fileOf(documentOf({ '/a': { $ref: 'paths/a%20b.yaml' } }), {
      'paths/a b.yaml': { post: { requestBody: bodyOf({ $ref: '../node.yaml#/Node' }) } },
      'node.yaml': {
        Node: { properties: { next: { $ref: '#/Node' }, id: { $ref: '#/a~1b' } } },
        'a/b': { type: 'integer' },
      },
    });
    expect(await bodySchema(spec)).toEqual({
      schema: { $ref: '#/$defs/Node' },
      $defs: {
        Node: {
          type: 'object',
          properties: { next: { $ref: '#/$defs/Node' }, id: { type: 'integer' } },
        },
      },
      warnings: '',
    });
  });

  test('lead to thousands of files', async () => {
    const names = Array.from({ length: 2500 }, (_, index) => `p${index}`);
    const paths = Object.fromEntries(names.map((name) => [`/${name}`, { $ref: `${name}.json` }]));
    const spec = fileOf(
      documentOf(paths),
      Object.fromEntries(names.map((name) => [`${name}.json`, { get: {} }])),
    );
    expect((await loadTools({ spec })).tools).toHaveLength(2500);
  });

  test("stay on the document's origin unless allowed, and never read a local file from there", async () => {
    const other = await startApi(() => ({ body: { type: 'boolean' } }));
    const local = pathToFileURL(fileOf({ type: 'string' })).href;
    const properties = {
      own: { $ref: 'own.json' },
      other: { $ref: `${other.url}/x.json` },
      local: { $ref: local },
    };
    const home = await startApi(({ url }) => ({
      body: url === '/own.json' ? { type: 'integer' } : withBody({ properties }),
    }));

    const closed = await bodySchema(`${home.url}/spec.json`);
    expect(closed.schema.properties).toEqual({ own: { type: 'integer' }, other: {}, local: {} });
    expect([closed.warnings, other.requests]).toEqual([
      expect.stringMatching(/allowRemoteRefs.*may not read a local file/s),
      [],
    ]);
    const open = await bodySchema(`${home.url}/spec.json`, { allowRemoteRefs: true });
    expect(open.schema.properties).toEqual({
      own: { type: 'integer' },
      other: { type: 'boolean' },
      local: {},
    });
  });
});

test('an operation beyond repair is left out with its pointer, and the rest are served', async () => {
  const spec = documentOf({
    '/good': { get: {} },
    '/a/{id}': {
      get: { parameters: [{ $ref: '#/nowhere', required: true }] },
      put: { parameters: [parameter('x', 'moon', {}, { required: true })] },
      post: 7,
      patch: { requestBody: { content: { 'text/plain': { $ref: '#/nowhere' } } } },
      delete: { requestBody: { $ref: '#/nowhere' } },
    },
  });
  const { tools, warnings } = await loadTools({ spec });
  expect(tools.map(({ name }) => name)).toEqual(['get_good']);
  expect(warnings.map((line) => /#(\S+): This operation is left out/.exec(line)[1]).sort()).toEqual(
    ['delete', 'get', 'patch', 'post', 'put'].map((method) => `/paths/~1a~1{id}/${method}`),
  );
});

test('additionalOperations are sent with their own method', async () => {
  const { api, call } = await serveApi(
    documentOf({ '/a': { additionalOperations: { PURGE: {} } } }, { openapi: '3.2.0' }),
  );
  await call('purge_a');
  expect(api.requests).toMatchObject([{ method: 'PURGE' }]);
});

test("servers go by operation, path and root, with variables, and relative to the document's URL", async () => {
  const spec = documentOf(
    {
      '/root': { get: {} },
      '/path': {
        servers: [{ url: 'by-path/' }],
        get: {},
        put: { servers: [{ url: '/by-operation' }] },
      },
    },
    {
      servers: [
        {
          url: '/{region}/{version}',
          variables: { region: { default: 'us' }, version: { default: 'v1' } },
        },
      ],
    },
  );
  const api = await startApi(() => ({ body: spec }));
  const { call } = await serve({
    openapi: { spec: `${api.url}/docs/spec.json`, serverVariables: { region: 'eu' } },
  });
  for (const name of ['get_root', 'get_path', 'put_path']) await call(name);
  expect(api.requests.slice(1).map(({ url }) => url)).toEqual([
    '/eu/v1/root',
    '/docs/by-path/path',
    '/by-operation/path',
  ]);
});

test('overlays update, remove and copy, in order', async () => {
  const overlay = (...actions) =>
    fileOf({ overlay: '1.1.0', info: { title: 't', version: '1' }, actions });
  const overlays = [
    overlay(
      { target: "$.paths.*[?@.tags[0] == 'admin']", remove: true },
      { target: "$.paths['/notes'].get", update: { parameters: [parameter('page')] } },
    ),
    overlay(
      { target: "$.paths['/notes'].post.summary", copy: '$.info.title' },
      { target: '$.nothing', update: {} },
    ),
  ];
  const { tools, warnings } = await loadTools({ spec: NOTES, overlays });
  expect(
    tools.map((tool) => [
      tool.describe().description,
      ...Object.keys(tool.describe().inputSchema.properties),
    ]),
  ).toEqual([
    ['List the notes', 'q', 'page', '_select'],
    ['Test', 'body', '_select'],
  ]);
  expect(warnings).toEqual([expect.stringMatching(/#\/actions\/1.*matches nothing/)]);
});

describe('limits', () => {
  const aliases = Array.from(
    { length: 30 },
    (_, level) => `x-${level + 1}: &a${level + 1} [*a${level}, *a${level}]`,
  );

  test.each([
    ['YAML aliases', ['openapi: 3.0.0', 'x-0: &a0 [1]', ...aliases].join('\n'), /aliases expand/],
    [
      'nesting',
      `{"openapi":"3.0.0","x-a":${'['.repeat(5000)}${']'.repeat(5000)}}`,
      /nested more than 256/,
    ],
    [
      'nesting in a large file',
      `{"openapi":"3.0.0","x-a":${'['.repeat(600_000)}${']'.repeat(600_000)}}`,
      /nested more than 256/,
    ],
  ])('on %s refuse a document', async (_name, text, message) => {
    await expect(loadTools({ spec: fileOf(text) })).rejects.toThrow(message);
  });

  test('on size refuse a file before it is read', async () => {
    const spec = fileOf('');
    truncateSync(spec, 300 * 1024 * 1024);
    await expect(loadTools({ spec })).rejects.toThrow('larger than 256 MiB');
  });
});
