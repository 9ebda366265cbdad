import { expect, test } from 'vitest';
import { isCheap } from '../../src/results/jmespath.js';
import { NOTES, startApi } from '../support/api.js';
import { launch, WAYS } from '../support/clients.js';
import { run } from '../support/command.js';
import { configFlags } from '../support/folder.js';
import { serveApi } from '../support/in-process.js';

const ROWS = `[${Array.from({ length: 20_000 }, (_, n) => `{"id":9007199254740993,"n":${n}}`)}]`;
const flagsFor = ({ url }) => configFlags({ openapi: { spec: NOTES, baseUrl: url } });

test.each([
  "length(split(pad_left('a', `140000000`, 'a'), ''))",
  "length(upper(pad_left('a', `530000000`, 'é')))",
])('the server outlives %s, and says why nothing was picked', async (_select) => {
  const { call } = await launch(WAYS[0], flagsFor(await startApi()));
  expect((await call('listNotes', { _select })).all).toMatch(
    /^\{"ok":true\}\n_select was not applied/,
  );
  expect((await call('listNotes', { _select: 'to_string(ok)' })).text).toBe('"true"');
});

test('a result that fits the heap is refused where its message passes the bound on all memory', async () => {
  const { call } = await launch(WAYS[0], flagsFor(await startApi()));
  // As text it has 400 MB, and as much again in each copy on its way to the server.
  const _select = "pad_left('a', `200000000`, 'я')";
  expect((await call('listNotes', { _select })).all).toContain('needs more memory');
});

test.each([
  ['items[?total > `10`].{id: id, name: name}', true],
  ['length(sort_by(items, &name))', true],
  ["pad_left('a', `9`)", false],
  ['items[].[$]', false],
  ['let $all = @ in items[].[$all]', false],
  [`@${' | [@, @]'.repeat(20)}`, false],
  [`items[].'${'x'.repeat(3000)}'`.replace(".'", ".['").concat(']'), false],
])('whether %s is cheap enough for the main thread is %s', (expression, wanted) => {
  expect(isCheap(expression, 20_000)).toBe(wanted);
});

test('a large answer is picked from and cut as a small one is', async () => {
  const { call } = await serveApi(NOTES, { answer: () => ({ body: ROWS }) });
  const [picked, cut] = await Promise.all([
    call('listNotes', { _select: '[-1]' }),
    call('listNotes'),
  ]);
  expect(picked.text).toBe('{"id":9007199254740993,"n":19999}');
  expect(cut.all).toMatch(/^\[\{"id":9007199254740993,"n":0\},.*\}\]\n.* of 20000 items/);
});

test.each([
  ['a process', []],
  ['a thread, under Electron', ['--import', 'data:text/javascript,process.versions.electron="1"']],
])('the command waits for its worker, which is %s', async (_, nodeFlags) => {
  const flags = flagsFor(await startApi(() => ({ body: ROWS })));
  expect(
    await run(['call', 'listNotes', '_select=length(@)', ...flags], { nodeFlags }),
  ).toMatchObject({
    code: 0,
    stdout: '20000\n',
  });
});
