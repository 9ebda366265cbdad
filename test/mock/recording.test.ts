import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { bodyOf, documentOf, NOTES, parameter, startApi, withSchemes } from '../support/api.js';
import { BYTES, FILE } from '../support/app.js';
import { run } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { harFaults } from '../support/recording.js';

const KEY = 'k3y/Zq8+vX41 pLm';

/** A project whose API serves its own document. Only `record` has the variables. */
async function projectWith(document, answer, config, openapi = {}) {
  const api = await startApi((request, ...more) =>
    request.url.startsWith('/v1/openapi.json') ? { body: document } : answer(request, ...more),
  );
  const cwd = folderWith();
  const configure = (keys) => {
    const settings = { spec: '${API_URL}/openapi.json', baseUrl: '${API_URL}', ...openapi };
    writeFileSync(join(cwd, 'mcp.config.json'), JSON.stringify({ openapi: settings, ...keys }));
  };
  configure(config);
  const env = { API_URL: `${api.url}/v1`, API_KEY: KEY };
  const project = {
    api,
    configure,
    file: () => readFileSync(join(cwd, 'api.har'), 'utf8'),
    record: () => run(['test', '--record', 'api.har'], { cwd, env }),
    replay: (...flags) => run(['test', '--replay', 'api.har', ...flags], { cwd }),
  };
  const { code, stdout, stderr } = await project.record();
  expect(code, stdout + stderr).toBe(0);
  api.requests.length = 0;
  return project;
}

async function expectReplay(project, ...flags) {
  const { code, stdout, stderr } = await project.replay(...flags);
  expect(code, stdout + stderr).toBe(0);
  expect(project.api.requests).toEqual([]);
  expect(harFaults(project.file())).toEqual([]);
}

const get = (operationId, ...parameters) => ({ get: { operationId, parameters } });

test('each kind of answer comes back as it was, with no variable set', async () => {
  const file = { type: 'object', properties: { file: { type: 'string', format: 'binary' } } };
  const document = documentOf({
    ...Object.fromEntries(
      ['long', 'bytes', 'events', 'count', 'pages'].map((name) => [`/${name}`, get(name)]),
    ),
    '/jobs': { post: { operationId: 'job', responses: { 202: { description: 'Accepted' } } } },
    '/files': { post: { operationId: 'upload', requestBody: bodyOf(file, 'multipart/form-data') } },
  });
  let [count, polls] = [0, 0];
  const answer = ({ url, headers }, response) => {
    const base = `http://${headers.host}/v1`;
    if (url === '/v1/events') {
      response.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: tick\n\n');
      return null;
    }
    return {
      '/v1/long': () => ({
        headers: { 'content-encoding': 'gzip' },
        body: gzipSync('{"id":9007199254740993}'),
      }),
      '/v1/bytes': () => ({ headers: { 'content-type': 'application/pdf' }, body: BYTES }),
      '/v1/count': () => ({ body: { count: ++count } }),
      '/v1/pages': () => ({
        headers: { link: `<${base}/pages?page=2>; rel="next"` },
        body: [{ id: 1 }],
      }),
      '/v1/pages?page=2': () => ({ body: [{ id: 2 }] }),
      '/v1/jobs': () => ({
        status: 202,
        headers: { location: `${base}/jobs/1`, 'retry-after': '0' },
      }),
      '/v1/jobs/1': () => ({
        headers: { 'retry-after': '0' },
        body: { status: polls++ ? 'succeeded' : 'running' },
      }),
    }[url]?.();
  };
  const config = {
    url: '${API_URL}/own',
    method: 'POST',
    queryParams: { key: '${API_KEY}' },
    body: { auth: 'is ${API_KEY}' },
  };
  const project = await projectWith(
    document,
    answer,
    {
      extraTools: [
        {
          name: 'own',
          inputSchema: { type: 'object' },
          description: 'Asks.',
          handler: { type: 'http', config },
        },
      ],
      tests: [
        { tool: 'long', expect: { contains: '9007199254740993' } },
        { tool: 'bytes' },
        { tool: 'events', expect: { contains: 'tick' } },
        { tool: 'count', expect: { contains: '1' } },
        { tool: 'count', expect: { contains: '2' } },
        { tool: 'pages', args: { _pages: 3 }, expect: { jmespath: 'length(@) == `2`' } },
        { tool: 'job', args: { _wait: 10 }, expect: { contains: 'succeeded' } },
        { tool: 'upload', args: { body: { file: FILE } } },
        { tool: 'own' },
      ],
    },
    { operations: { events: { timeoutMs: 1000 } } },
  );
  await expectReplay(project);
  expect(project.file()).toContain(BYTES.toString('base64'));
  expect(project.file()).not.toContain('Zq8');
});

test.each([
  ['a field', (next) => ({ body: { next_cursor: next } })],
  ['a link', (next) => ({ body: { next: next && `/v1/items?cursor=${next}` } })],
  ['a header', (next) => ({ headers: next && { link: `</v1/items?cursor=${next}>; rel="next"` } })],
])('a walk by a redacted cursor in %s replays', async (_place, pointTo) => {
  const cursors = [null, 'first-Hx91kq', 'second-Hx91kq', null];
  const answer = ({ url }) => {
    const at = cursors.indexOf(new URL(url, 'http://api.test').searchParams.get('cursor'));
    const { headers, body } = pointTo(cursors[at + 1]);
    return { headers, body: { items: [{ id: at, pin: 'Hx91kq' }], ...body } };
  };
  const project = await projectWith(
    documentOf({ '/items': get('list', parameter('cursor')) }),
    answer,
    {
      tests: [{ tool: 'list', args: { _pages: 5 }, expect: { jmespath: 'length(items) == `3`' } }],
    },
    { redact: ['*cursor', 'next', 'pin'], query: { key: '${API_KEY}' } },
  );
  expect(project.file()).not.toMatch(/Hx91kq|Zq8/);
  await expectReplay(project, '--strict');
});

test('a sign-in and the refusal that led to it are left out', async () => {
  let tokens = 0;
  const answer = ({ url, headers }) => {
    if (url === '/v1/token') return { body: { access_token: `t0ken-Zq8-${++tokens}` } };
    if (headers.authorization.endsWith('-1')) return { status: 401 };
    return {
      headers: { 'set-cookie': 'sid=c00kie-Zq8' },
      body: [headers.authorization, 'c00kie-Zq8'],
    };
  };
  const flows = { clientCredentials: { tokenUrl: '/v1/token', scopes: {} } };
  const document = {
    ...withSchemes(NOTES, { oauth: { type: 'oauth2', flows } }),
    security: [{ oauth: [] }],
  };
  const credentials = { oauth: { clientId: 'me', clientSecret: '${API_KEY}' } };
  const project = await projectWith(
    document,
    answer,
    { tests: [{ tool: 'listNotes' }] },
    { credentials },
  );
  expect([tokens, JSON.parse(project.file()).log.entries.length]).toEqual([2, 2]);
  expect(project.file()).not.toContain('Zq8');
  await expectReplay(project);
});

test('a request that was not recorded fails its test, though a script catches the error', async () => {
  const asking = (q) => ({
    extraTools: [
      {
        name: 'ask',
        inputSchema: { type: 'object' },
        description: 'Asks.',
        script: `return api.listNotes({ q: '${q}' }).catch(() => 'none');`,
      },
    ],
    tests: [{ tool: 'ask' }],
  });
  const project = await projectWith(NOTES, () => undefined, asking('tea'));
  project.configure(asking('milk'));
  expect(await project.replay('--base-url', project.api.url)).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(
      /FAIL ask\n.*not in the recording.*\n.*GET \/notes\?q=milk\n.*nearest: GET \/v1\/notes\?q=tea/,
    ),
  });
  expect(project.api.requests).toEqual([]);
});

test('the file stays as it is after the same run, and after a failed one', async () => {
  let id = 0;
  const answer = () => ({ headers: { 'x-request-id': String(++id) } });
  const project = await projectWith(NOTES, answer, { tests: [{ tool: 'listNotes' }] });
  const first = project.file();
  expect([(await project.record()).code, project.file()]).toEqual([0, first]);
  project.configure({ tests: [{ tool: 'addNote', expect: { isError: true } }] });
  expect([(await project.record()).code, project.file()]).toEqual([1, first]);
});

test.each([
  ['{"log":{"_formatVersion":1,"entr', 'is damaged'],
  [{ log: { _formatVersion: 1, entries: [{}] } }, 'damaged at log.entries[0]'],
  [{ log: { _formatVersion: 2 } }, 'Upgrade openapi-mcp'],
  [{ log: { version: '1.2', creator: { name: 'Firefox' }, entries: [] } }, 'from a browser'],
  [{ tools: [] }, 'not a recording'],
])('the file %j is refused: %s', async (file, message) => {
  const cwd = folderWith({ 'api.har': file, 'mcp.config.json': {} });
  const { code, stderr } = await run(['test', '--replay', 'api.har'], { cwd });
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
});
