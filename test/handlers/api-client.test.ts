import { describe, expect, test } from 'vitest';
import { bodyOf, documentOf, NOTES, sentTo } from '../support/api.js';
import { ACCEPT, serveApi, working } from '../support/in-process.js';

const AsyncFunction = (async () => {}).constructor;

/** The same code as a saved script, and as a handler that returns its value as JSON text. */
const KINDS = {
  script: (script, more = {}) => working(undefined, { script, ...more }),
  handler: (code, more = {}) =>
    working(async (args, { api }) => {
      const text = JSON.stringify((await AsyncFunction('args', 'api', code)(args, api)) ?? null);
      return { content: [{ type: 'text', text }] };
    }, more),
};

const NEXT_PAGE = { body: [{ id: 1 }], headers: { link: '</notes?page=2>; rel="next"' } };

describe.each(Object.entries(KINDS))('the api of a %s', (_kind, toolOf) => {
  const serving = (code, settings = {}, config = {}) =>
    serveApi(NOTES, { ...settings, config: { extraTools: toolOf(code), ...config } });

  test.each([
    ['a parsed answer', 'return api.listNotes({ q: args.q })', { body: [1] }, [1]],
    ['no content as null', 'return api.listNotes()', { status: 204, body: '' }, null],
    [
      'a long integer as a string',
      'return api.listNotes()',
      { body: '{"id":9007199254740993}' },
      { id: '9007199254740993' },
    ],
    [
      'an error with its status and body',
      'return api.listNotes().catch((error) => [error instanceof Error, error.status, error.body])',
      { status: 404, body: { why: 'gone' } },
      [true, 404, { why: 'gone' }],
    ],
    [
      'a raw response of any status',
      'const { status, headers, body } = await api.listNotes.raw(); return [status, headers.etag, body]',
      { status: 409, headers: { etag: 'v1' }, body: { why: 'busy' } },
      [409, 'v1', { why: 'busy' }],
    ],
  ])('gives %s', async (_what, code, answer, wanted) => {
    const { call } = await serving(code, { answer: () => answer });
    expect((await call('work', { q: 'a' })).json).toEqual(wanted);
  });

  test.each([
    ['api.listNote()', /no operation listNote\. Did you mean.*listNotes/],
    ['api.deleteNote({})', /Invalid arguments.*api\.deleteNote\(args: /s],
    ['api.addNote({}, { text: 1 })', /takes one object/],
    ['api.addNote({ body: { count: NaN } })', /count is NaN/],
  ])('sends nothing for %s', async (code, message) => {
    const { call, api } = await serving(`await ${code}`);
    expect(await call('work')).toMatchObject({
      isError: true,
      text: expect.stringMatching(message),
    });
    expect(api.requests).toEqual([]);
  });

  test('sends a long integer back as it came', async () => {
    const { call, api } = await serving('await api.addNote({ body: await api.listNotes() })', {
      answer: () => ({ body: '{"id":9007199254740993}' }),
    });
    await call('work');
    expect(sentTo(api)[1]).toBe('POST /notes {"id":9007199254740993}');
  });

  test('reaches an internal operation', async () => {
    const { call, names } = await serving('return api.listNotes()', { rolesPermitted: [] });
    expect([await names(), (await call('work')).json]).toEqual([['work'], { ok: true }]);
  });

  test('does not reach an operation of another role', async () => {
    const { call, api } = await serving(
      'return api.listNotes()',
      { rolesPermitted: ['admin'] },
      { access: { local: { roles: ['guest'] } } },
    );
    expect([(await call('work')).isError, api.requests]).toEqual([true, []]);
  });

  test('tells of a list that was not whole', async () => {
    const { call } = await serving('return (await api.listNotes()).length', {
      answer: () => NEXT_PAGE,
    });
    expect((await call('work')).all).toMatch(/^1\nlistNotes: .*more/is);
  });

  test("gives a model's script the bare value, and passes the notes on", async () => {
    const { call } = await serving(
      'return api.listNotes()',
      { answer: () => NEXT_PAGE },
      { scripts: true },
    );
    const result = await call('write_script', { code: 'return api.work()' });
    expect(result.json).toEqual([{ id: 1 }]);
    expect(result.all).toContain('work: listNotes: ');
  });

  test('sends each write once across approvals', async () => {
    const { call, api } = await serving(
      "await api.addNote({ body: {} }); await api.deleteNote({ id: '1' }).catch(() => {})",
      { onElicit: () => ACCEPT },
      { confirm: 'writes' },
    );
    await call('work');
    expect(sentTo(api)).toEqual(['POST /notes {}', 'DELETE /notes/1']);
  });
});

test("a handler's Buffer goes out as bytes", async () => {
  const requestBody = bodyOf({ type: 'string', format: 'binary' }, 'application/octet-stream');
  const extraTools = KINDS.handler('await api.upload({ body: Buffer.from([0, 255]) })');
  const spec = documentOf({ '/files': { post: { operationId: 'upload', requestBody } } });
  const { call, api } = await serveApi(spec, { config: { extraTools } });
  await call('work');
  expect([...api.requests[0].bytes]).toEqual([0, 255]);
});
