import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bodyOf, documentOf, fields, parameter, sentTo, startApi } from '../support/api.js';
import { run } from '../support/command.js';
import { configFlags, folderWith } from '../support/folder.js';

const get = (operationId, names = [], more = {}) => ({
  get: { operationId, parameters: names.map((name) => parameter(name, 'path')), ...more },
});

async function sweep(paths, answers, ...flags) {
  const api = await startApi(({ url }) => answers[url] ?? { status: 404 });
  const config = configFlags({ openapi: { spec: documentOf(paths), baseUrl: api.url } });
  const ended = await run(['test', '--reads', ...config, ...flags]);
  const verdicts = ended.stdout.match(/^[a-z]+ +\w+/gm).map((row) => row.replace(/ +/, ' '));
  return { ...ended, verdicts, sent: sentTo(api).sort() };
}

test('reads get their ids from lists, and nothing else is called', async () => {
  const { code, verdicts, sent, stderr } = await sweep(
    {
      '/shelves/{shelfId}/books/{isbn}': get('getBook', ['shelfId', 'isbn']),
      '/shelves/{id}/books': get('listBooks', ['id']),
      '/shelves': { ...get('listShelves'), post: {} },
      '/archive/{shelfId}': get('getArchived', ['shelfId']),
      '/users/{id}': get('getUser', ['id']),
      '/logout': get('leave'),
      '/keys': get('listKeys'),
      '/count': get('count', [], {
        responses: { 200: bodyOf(fields({ n: { type: 'integer' } })) },
      }),
    },
    {
      '/shelves': { body: '{"data":[{"id":9007199254740993}]}' },
      '/shelves/9007199254740993/books': { body: [{ id: 1, isbn: 'x1' }] },
      '/shelves/9007199254740993/books/x1': {},
      '/keys': { status: 403 },
      '/count': { body: { n: 'many' } },
    },
  );
  expect([code, ...verdicts]).toEqual([
    0,
    'ok getBook',
    'ok listBooks',
    'ok listShelves',
    'skipped getArchived',
    'skipped getUser',
    'skipped leave',
    'refused listKeys',
    'ok count',
  ]);
  expect(sent.filter((line) => /POST|logout|users/.test(line))).toEqual([]);
  expect(stderr).toMatch(/tool count.*contradicts the document/);
});

test('an item that its own list has named and that is not found fails the run', async () => {
  const report = join(folderWith(), 'report.xml');
  const paths = {
    '/books': get('list'),
    '/books/{id}': get('one', ['id']),
    '/logout': get('leave'),
  };
  const { code } = await sweep(paths, { '/books': { body: [{ id: 1 }] } }, '--junit', report);
  expect(code).toBe(1);
  expect(readFileSync(report, 'utf8')).toMatch(/failures="1".*<failure .*404.*<skipped /s);
});

test('validate warns of each field in a select that the answer lacks', async () => {
  const item = fields({ title: { type: 'string' }, labels: { type: 'object' } });
  const responses = { 200: bodyOf(fields({ items: { type: 'array', items: item } })) };
  const selects = [
    'items[?title].{a: title, b: labels.any} | [0].a',
    'sort_by(items, &title)[0:2]',
    'items[].titel',
    'items[?stat == `1`]',
    'items[*].{a: title} | [0].b',
    'length(item)',
  ];
  const paths = Object.fromEntries(
    selects.map((_, n) => [`/${n}`, get(`op${n}`, [], { responses })]),
  );
  const operations = Object.fromEntries(selects.map((select, n) => [`op${n}`, { select }]));
  const openapi = { spec: documentOf(paths), baseUrl: 'http://127.0.0.1:1', operations };
  const { stderr } = await run(['validate', ...configFlags({ openapi })]);
  expect(stderr.match(/(?<=It names ")\w+/g)).toEqual(['titel', 'stat', 'b', 'item']);
});
