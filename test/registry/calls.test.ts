import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { documentOf, NOTES, sentTo } from '../support/api.js';
import { folderWith } from '../support/folder.js';
import { ACCEPT, NO_ARGUMENTS, serveApi, working } from '../support/in-process.js';

const calling = (calls, more = {}, name = 'work') => ({
  name,
  ...NO_ARGUMENTS,
  calls,
  handler: () => ({ result: 1 }),
  ...more,
});
const serving = (extraTools, settings = {}, config = {}) =>
  serveApi(NOTES, { ...settings, config: { extraTools, ...config } });

test.each([
  [['listNotes'], {}, true, false],
  [['listNotes'], { readOnlyHint: false }, false, false],
  [['listNotes', 'addNote'], {}, false, false],
  [['addNote'], { destructiveHint: true }, false, true],
  [['deleteNote'], { destructiveHint: false }, false, true],
  [['inner'], {}, false, true],
])(
  'calls %j with the hints %j is as strict as the strictest',
  async (calls, annotations, readOnlyHint, destructiveHint) => {
    const { tools } = await serving([
      calling(calls, { annotations }),
      calling(['work', 'deleteNote'], {}, 'inner'),
    ]);
    const listed = (await tools()).find(({ name }) => name === 'work');
    expect(listed.annotations).toEqual({ readOnlyHint, destructiveHint });
  },
);

test.each([
  [calling(['listNote']), /extraTools\[0\]\.calls\[0\].*no such tool\. Did you mean.*listNotes/s],
  [calling(['read_script']), /read_script can call any tool/],
  [calling(['addNote'], { annotations: { readOnlyHint: true } }), /addNote is a write/],
  [
    calling([], { handler: { type: 'http', config: { url: 'http://127.0.0.1:1' } } }),
    /calls no tools/,
  ],
])('a wrong calls fails at load: %#', async (tool, message) => {
  await expect(async () => serving([tool], { readOnly: false }, { scripts: true })).rejects.toThrow(
    message,
  );
});

test('a tool that is registered later is checked too', async () => {
  const { server } = await serving([]);
  const register = () => server.registerTool('work', calling(['nothing']), () => ({ result: 1 }));
  expect(register).toThrow('no such tool');
});

test.each([
  ['a script', { handler: undefined, script: 'await api.addNote({ body: {} })' }],
  ['api', { handler: (_, { api }) => api.addNote({ body: {} }) }],
  ['callTool', { handler: (_, { callTool }) => callTool('addNote', { body: {} }) }],
])('%s can call no other tool', async (_way, more) => {
  const { call, api } = await serving([calling(['listNotes'], more)]);
  expect((await call('work')).text).toContain('work may not call addNote');
  expect(api.requests).toEqual([]);
});

const TWO_WRITES = {
  handler: undefined,
  script: "await api.addNote({ body: {} }); await api.deleteNote({ id: '1' })",
};

test.each([
  ['accept', ['POST /notes {}', 'DELETE /notes/1']],
  ['decline', []],
])('one question decides all the writes: %s', async (action, sent) => {
  const asked = [];
  const { call, api } = await serving(
    [calling(['addNote', 'deleteNote'], TWO_WRITES)],
    { onElicit: ({ message }) => asked.push(message) && { action, content: {} } },
    { confirm: 'destructive' },
  );
  await call('work');
  expect([asked, sentTo(api)]).toEqual([[expect.stringContaining('Allow work')], sent]);
});

test('an approval does not cover what a tool with no calls goes on to do', async () => {
  const asked = [];
  const { call } = await serving(
    [
      calling(['work'], { handler: (_, { callTool }) => callTool('work') }, 'outer'),
      ...working((_, { callTool }) => callTool('deleteNote', { id: '1' })),
    ],
    { onElicit: ({ message }) => asked.push(message.split(' ')[1]) && ACCEPT },
    { confirm: 'writes' },
  );
  await call('outer');
  expect(asked).toEqual(['outer', 'deleteNote']);
});

test('readOnly leaves out each tool that leads to a write', async () => {
  const { names, call } = await serving(
    [calling(['addNote']), calling(['work'], {}, 'outer'), calling(['listNotes'], {}, 'read')],
    { readOnly: true },
  );
  expect(await names()).toEqual(['listNotes', 'read']);
  await expect(call('work')).rejects.toThrow('Tool not found');
});

test('an excluded operation is a mistake under readOnly too', async () => {
  const settings = { readOnly: true, exclude: { operations: ['addNote'] } };
  await expect(serving([calling(['addNote'])], settings)).rejects.toThrow('no such tool');
});

test('a new version of the document that drops a called tool is refused', async () => {
  const path = join(folderWith({ 'api.json': NOTES }), 'api.json');
  const { server, names } = await serveApi(path, {
    config: { extraTools: [calling(['deleteNote'])] },
  });
  writeFileSync(path, JSON.stringify(documentOf({ '/notes': NOTES.paths['/notes'] })));
  await server.assembly.reload();
  expect(await names()).toEqual(['listNotes', 'addNote', 'deleteNote', 'work']);
});
