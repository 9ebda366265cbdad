import { expect, test } from 'vitest';
import { NOTES, sentTo } from '../support/api.js';
import {
  ACCEPT,
  NO_ARGUMENTS,
  serve,
  serveApi,
  serveFile,
  working,
} from '../support/in-process.js';

const saved = (script, more = {}) => working(undefined, { script, ...more });

test('a script gets its arguments repaired, with their defaults', async () => {
  const properties = { count: { type: 'integer' }, unit: { default: 'kg' } };
  const { call } = await serve({
    extraTools: saved('return args', { inputSchema: { properties } }),
  });
  expect((await call('work', { count: '2' })).json).toEqual({ count: 2, unit: 'kg' });
});

test('a config does not fill the template strings of a script', async () => {
  const { call } = await serveFile({ extraTools: saved('const PATH = 1; return `a${PATH}`') });
  expect((await call('work')).json).toBe('a1');
});

test("a script's error has its line, and not its text", async () => {
  const { call } = await serve({ extraTools: saved('\nthrow new Error("No " + "book.")') });
  expect((await call('work')).all).toBe("Error: No book.\nAt line 2 of the tool's script.");
});

test.each([
  [{ script: 'const a = 1;\nreturn a +;' }, /extraTools\[0\]\.script.*SyntaxError.*line 2/s],
  [{ script: 'let a; let a;' }, /SyntaxError/],
  [{ scriptFile: 'nowhere.js' }, /scriptFile.*Cannot read .*nowhere\.js/s],
  [{ script: 'return 1', handler: './a.js' }, /exactly one of: handler, script, scriptFile/],
])('%j fails at load', async (more, message) => {
  await expect(async () => serve({ extraTools: working(undefined, more) })).rejects.toThrow(
    message,
  );
});

test('a script with readOnlyHint sends no write', async () => {
  const extraTools = saved('await api.addNote({ body: {} })', {
    annotations: { readOnlyHint: true },
  });
  const { call, api } = await serveApi(NOTES, { config: { extraTools } });
  expect((await call('work')).text).toContain('addNote is a write, and was not sent.');
  expect(api.requests).toEqual([]);
});

test('with no calls, the writes of a script are approved in its place', async () => {
  const asked = [];
  const { call } = await serveApi(NOTES, {
    config: { confirm: 'writes', extraTools: saved('await api.addNote({ body: {} })') },
    onElicit: ({ message }) => asked.push(message) && ACCEPT,
  });
  await call('work');
  expect(asked).toEqual([expect.stringContaining('Allow addNote')]);
});

test("a model's script reaches an internal tool only through a saved script", async () => {
  const hidden = {
    name: 'hidden',
    ...NO_ARGUMENTS,
    script: 'return api.listNotes()',
    internal: true,
  };
  const { call, api } = await serveApi(NOTES, {
    rolesPermitted: [],
    config: { scripts: true, extraTools: [...saved('return api.hidden()'), hidden] },
  });
  const run = (name) => call('write_script', { code: `return api.${name}()` });
  for (const name of ['hidden', 'listNotes'])
    expect((await run(name)).text).toContain(`There is no operation ${name}.`);
  expect((await run('work')).json).toEqual({ ok: true });
  expect(sentTo(api)).toEqual(['GET /notes']);
});

test('scripts that fill the pool can still call a saved script', async () => {
  const { call } = await serve({ scripts: true, extraTools: saved('return 1') });
  const code = 'await sleep(50); return api.work()';
  const results = await Promise.all([1, 2, 3, 4].map(() => call('write_script', { code })));
  expect(results.map(({ text }) => text)).toEqual(['1', '1', '1', '1']);
});
