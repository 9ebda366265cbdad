import { describe, expect, test } from 'vitest';
import { bodyOf, documentOf, fields, parameter, sentTo } from '../../support/api.js';
import { ACCEPT, serveApi, working } from '../../support/in-process.js';
import { publish } from '../../support/published.js';

const [TEXT, WHOLE] = [{ type: 'string' }, { type: 'integer' }];
const issue = fields(
  {
    title: TEXT,
    text: TEXT,
    state: TEXT,
    assignee: TEXT,
    labels: { type: 'array', items: TEXT },
    place: fields({ city: TEXT, zip: TEXT }),
  },
  { required: ['title'] },
);
const inRepo = [parameter('owner', 'path'), parameter('repo', 'path')];
const paging = [
  parameter('state'),
  parameter('page', 'query', WHOLE),
  parameter('per_page', 'query', WHOLE),
];
const SPEC = documentOf({
  '/repos/{owner}/{repo}/issues': {
    get: {
      operationId: 'list',
      parameters: [...inRepo, ...paging, parameter('filter', 'query', { type: 'object' })],
    },
    post: {
      operationId: 'create',
      summary: 'Create an issue',
      parameters: inRepo,
      requestBody: { ...bodyOf(issue), required: true },
    },
  },
  '/version': { get: { operationId: 'version' } },
});
const OWNER = { owner: { value: 'acme' } };
const OPEN_ISSUE = {
  name: 'open_issue',
  arguments: {
    repo: { name: 'project', enum: ['web', 'api'], default: 'web', description: 'Which project.' },
    'body.title': { name: 'title' },
    'body.labels': { name: 'labels', maxItems: 3 },
    'body.assignee': { caller: 'id' },
  },
  otherArguments: false,
};
const shaped = (create, more) =>
  serveApi(SPEC, { arguments: OWNER, operations: { create }, ...more });
const schemaOf = async ({ tools }, name) =>
  (await tools()).find((tool) => tool.name === name).inputSchema;
const bodySent = ({ requests }) => JSON.parse(requests.at(-1).text);

test('a shaped tool lists only what the config leaves', async () => {
  expect(await schemaOf(await shaped(OPEN_ISSUE), 'open_issue')).toEqual({
    type: 'object',
    properties: {
      project: {
        type: 'string',
        description: 'Which project.',
        enum: ['web', 'api'],
        default: 'web',
      },
      title: TEXT,
      labels: { type: 'array', items: TEXT, maxItems: 3 },
      _select: expect.anything(),
    },
    required: ['title'],
    additionalProperties: false,
  });
});

test.each([
  ['all', 'open_issue', { title: 'Hi' }],
  ['search', 'write_operation', { name: 'open_issue', arguments: { title: 'Hi' } }],
  ['code', 'write_script', { code: 'return api.open_issue({ title: "Hi" })' }],
])(
  'in the mode %s, a call sends the values, the default and the caller',
  async (mode, name, args) => {
    const { call, api } = await shaped(OPEN_ISSUE, { config: { mode } });
    await call(name, args);
    expect([api.requests[0].url, bodySent(api)]).toEqual([
      '/repos/acme/web/issues',
      { title: 'Hi', assignee: 'local' },
    ]);
  },
);

test('search shows the shaped signature', async () => {
  const { call } = await shaped(OPEN_ISSUE, { config: { mode: 'search' } });
  const [hit] = (await call('search_operations', { query: 'open_issue' })).json.operations;
  expect(hit.signature).toMatch(
    /^\(args: { title: string; project\?: 'web' \| 'api'; labels\?: string\[\] }\)/,
  );
});

test('approval shows the shaped arguments, and what the config adds', async () => {
  const asked = [];
  const onElicit = ({ message }) => asked.push(message) && ACCEPT;
  await (await shaped(OPEN_ISSUE, { config: { confirm: 'writes' }, onElicit })).call('open_issue', {
    title: 'Hi',
  });
  expect(asked).toEqual([
    expect.stringMatching(
      /"title": "Hi".*"project": "web".*adds.*"owner": "acme".*the caller's id/s,
    ),
  ]);
});

test('flatten moves each field up, and a field may still have its own name', async () => {
  const served = await shaped({
    arguments: { body: { flatten: true }, 'body.place.zip': { name: 'zip' }, 'body.state': false },
  });
  expect(Object.keys((await schemaOf(served, 'create')).properties)).toEqual([
    'repo',
    'title',
    'text',
    'assignee',
    'labels',
    'place',
    'zip',
    '_select',
  ]);
  await served.call('create', { repo: 'r', title: 'Hi', place: { city: 'Graz' }, zip: 8010 });
  expect(bodySent(served.api)).toEqual({ title: 'Hi', place: { city: 'Graz', zip: '8010' } });
});

describe.each([true, false])('with validateArguments: %s', (validateArguments) => {
  const create = {
    arguments: {
      repo: { name: 'project', pattern: '^w' },
      'body.labels': { enum: ['bug'], maxItems: 1 },
      'body.place.zip': { value: '1' },
      'body.state': false,
    },
  };
  test.each([
    [{ project: 'api' }, /project must match/],
    [{ body: { title: 'a', labels: ['bug', 'bug'] } }, /body.labels must NOT have more/],
    [{ body: { title: 'a', labels: ['other'] } }, /must be one of "bug"/],
    [{ body: { title: 'a', labels: null } }, /body.labels must be array/],
    [{ body: { title: 'a', 'place.zip': '2' } }, /cannot set "place.zip"/],
    [{ body: { title: 'a', place: 'zip=2' } }, /body.place must be/],
    [{ body: [{ op: 'add', path: '/state' }] }, /body must be/],
    [{ owner: 'other' }, /no argument "owner"/],
  ])('%j is refused in the names of the tool', async (args, reason) => {
    const { call, api } = await shaped(create, { validateArguments });
    expect((await call('create', { project: 'web', body: { title: 'a' }, ...args })).text).toMatch(
      reason,
    );
    expect(api.requests).toEqual([]);
  });

  test('a hidden or narrowed field is not sent under another case', async () => {
    const { call, api } = await shaped(create, { validateArguments });
    await call('create', {
      project: 'web',
      body: { title: 'a', state: 'x', STATE: 'x', Labels: ['x'], place: { ZIP: '2', zip: '2' } },
    });
    expect(bodySent(api)).toEqual({ title: 'a', place: { zip: '1' } });
  });
});

test.each([false, { value: 'open' }, { enum: ['open'] }])(
  'an open object in the query cannot spell a parameter that is %j',
  async (state) => {
    const { call, api } = await serveApi(SPEC, { arguments: { ...OWNER, state } });
    expect((await call('list', { repo: 'r', filter: { State: 'all' } })).text).toContain(
      'cannot set "State"',
    );
    expect(api.requests).toEqual([]);
  },
);

test('a caller who lacks the value is refused', async () => {
  const { call, api } = await shaped({
    arguments: { 'body.assignee': { caller: 'claims.email' } },
  });
  expect((await call('create', { repo: 'r', body: { title: 'a' } })).text).toMatch(
    /Nothing was sent.*claims.email/,
  );
  expect(api.requests).toEqual([]);
});

test("an operation's entry replaces the API's", async () => {
  const { call, api } = await shaped({ arguments: { owner: { default: 'other' } } });
  await call('create', { repo: 'r', body: { title: 'a' } });
  expect(api.requests[0].url).toBe('/repos/other/r/issues');
});

test('in adds a parameter, and type replaces a schema', async () => {
  const { call, api } = await shaped({
    arguments: {
      'X-Wrap-TTL': { in: 'header', name: 'ttl' },
      'dry[run]': { in: 'query', type: 'boolean', name: 'dry' },
      'body.state': { type: ['integer', 'string'] },
    },
  });
  await call('create', { repo: 'r', ttl: '5m', dry: true, body: { title: 'a', state: 1 } });
  const [{ url, headers }] = api.requests;
  expect([url, headers['x-wrap-ttl'], bodySent(api).state]).toEqual([
    '/repos/acme/r/issues?dry%5Brun%5D=true',
    '5m',
    1,
  ]);
});

describe('pages', () => {
  const answer = ({ url }) => {
    const page = Number(/\bpage=(\d)/.exec(url)?.[1] ?? 1);
    const link = `</repos/other/r/issues?state=all&page=${page + 1}>; rel="next"`;
    return { headers: page < 3 ? { link } : {}, body: [{ id: page }] };
  };
  const listing = (more) =>
    serveApi(SPEC, {
      answer,
      arguments: OWNER,
      operations: { list: { arguments: { state: { value: 'open' }, ...more } } },
    });

  test.each([{ page: { name: 'p' } }, { page: false }])(
    'are followed with %j, and no link changes a hidden value',
    async (more) => {
      const { call, api } = await listing(more);
      expect((await call('list', { repo: 'r', _pages: 9 })).json).toHaveLength(3);
      for (const { url } of api.requests)
        expect(url).toMatch(/^\/repos\/acme\/r\/issues\?(page=\d&)?state=open(&page=\d)?$/);
    },
  );

  test.each([
    [{ page: { name: 'p' } }, 'add {"p":2}'],
    [{ page: false }, undefined],
  ])('the note on %j offers only what the tool takes', async (more, offer) => {
    const { all } = await (await listing(more)).call('list', { repo: 'r' });
    expect(/add {.*}/.exec(all)?.[0]).toBe(offer);
    expect(all).toContain('There is more');
  });

  test('no later page passes a bound', async () => {
    const { call, api } = await listing({ page: { maximum: 2 } });
    expect((await call('list', { repo: 'r', _pages: 9 })).all).toContain('The list is not whole');
    expect(sentTo(api).join()).not.toContain('page=3');
  });
});

test.each([
  [{ 'body.titel': {} }, /arguments.body.titel: .*no argument "body.titel".*"body.title"/],
  [{ 'body.title': { name: 'repo' } }, /repo and body.title would both be called "repo"/],
  [{ 'body.title': { name: 'a' }, 'body.text': { name: 'a' } }, /both be called "a"/],
  [{ 'body.title': false }, /"body.title" is required/],
  [{ 'body.labels': { value: { a: 1 } } }, /labels.value: .*must be array/],
  [{ repo: { enum: ['a'], default: 'b' } }, /repo.default: .*must be one of "a"/],
  [{ repo: { value: 'a', caller: 'id' } }, /do not go together/],
  [{ repo: { caller: 'id[' } }, /repo.caller: .*not valid JMESPath/],
  [{ repo: { flatten: true } }, /no declared fields/],
  [{ repo: { pattern: '(' } }, /bounds are not valid/],
  [{ repo: { name: '_select' } }, /the server's own/],
  [{ repo: true }, /arguments.repo: It can only be false/],
  [{ repo: { defualt: 'a' } }, /Unknown key.*"default"/],
])('the mistake %j fails at load', async (args, message) => {
  await expect(shaped({ arguments: args })).rejects.toThrow(message);
});

test("a mistake in the API's entry fails at load, and one that fits nothing is a warning", async () => {
  await expect(serveApi(SPEC, { arguments: { owner: false } })).rejects.toThrow(
    /openapi.arguments.owner: .*required/,
  );
  const { visit } = await publish({ '/spec': SPEC });
  expect((await visit({ arguments: { ownr: { value: 'a' } } })).warnings).toMatch(
    /No operation has an argument "ownr".*"owner"/,
  );
});

test('a new version in which a hidden argument has another name is refused', async () => {
  const { start } = await publish({ '/spec': SPEC });
  const { reload } = await start({ arguments: OWNER });
  const renamed = JSON.parse(JSON.stringify(SPEC).replaceAll('owner', 'org'));
  expect(await reload({ '/spec': renamed })).toContain('would lose the rule for "owner"');
});

test('a path value cannot lead to an operation whose arguments are narrowed', async () => {
  const spec = documentOf({
    '/files/{name}': { get: { operationId: 'file', parameters: [parameter('name', 'path')] } },
    '/files/search': { get: { operationId: 'search', parameters: [parameter('tenant')] } },
  });
  const { call, api } = await serveApi(spec, { arguments: { tenant: { value: 'a' } } });
  expect((await call('file', { name: 'search' })).text).toContain(
    'may be taken for that of search',
  );
  expect(api.requests).toEqual([]);
});

describe('a tool with operation', () => {
  const report = {
    name: 'report',
    description: 'Reports a bug.',
    operation: 'create',
    arguments: { title: { name: 'what' }, labels: { value: ['bug'] } },
    otherArguments: false,
  };
  const serving = (tool, settings, config) =>
    shaped(OPEN_ISSUE, {
      internal: true,
      ...settings,
      config: { extraTools: [{ ...report, ...tool }], ...config },
    });

  test("starts from its internal operation's own shape", async () => {
    const { names, call, api } = await serving();
    expect(await names()).toEqual(['report']);
    await call('report', { what: 'It broke' });
    expect([api.requests[0].url, bodySent(api)]).toEqual([
      '/repos/acme/web/issues',
      { title: 'It broke', labels: ['bug'], assignee: 'local' },
    ]);
  });

  test('is approved once', async () => {
    const asked = [];
    const onElicit = ({ message }) => asked.push(message) && ACCEPT;
    await (await serving({}, { onElicit }, { confirm: 'writes' })).call('report', { what: 'x' });
    expect(asked).toEqual([expect.stringMatching(/^Allow report/)]);
  });

  test('lists its title and _meta', async () => {
    const { tools } = await serving({ title: 'Report', _meta: { ui: { resourceUri: 'ui://a' } } });
    expect((await tools())[0]).toMatchObject({
      title: 'Report',
      annotations: { readOnlyHint: false },
      _meta: { ui: { resourceUri: 'ui://a' } },
    });
  });

  test("selects from what the operation's select leaves", async () => {
    const settings = {
      answer: () => ({ body: { data: { id: 7 }, secret: 1 } }),
      operations: { create: { ...OPEN_ISSUE, select: 'data' } },
    };
    expect(
      (await (await serving({ select: '[id, secret]' }, settings)).call('report', { what: 'x' }))
        .json,
    ).toEqual([7, null]);
  });

  test.each([
    [['a'], []],
    [['b'], []],
    [['a', 'b'], ['report']],
  ])("needs its own role and the operation's: %j", async (roles, listed) => {
    const { names } = await serving(
      { rolesPermitted: ['a'] },
      { rolesPermitted: ['b'] },
      { access: { local: { roles } } },
    );
    expect(await names()).toEqual(listed);
  });

  test('is left out where readOnly has taken its operation away', async () => {
    expect(await (await serving({ operation: 'open_issue' }, { readOnly: true })).names()).toEqual(
      [],
    );
  });

  test.each([
    [{ operation: 'creat' }, {}, /extraTools\[0\].operation: .*matches no operation.*"create"/],
    [{}, { exclude: { operations: ['create'] } }, /left out by include or exclude/],
    [{ arguments: { owner: { value: 'other' } } }, {}, /no argument "owner"/],
    [{ arguments: { project: { value: 'other' } } }, {}, /must be one of "web", "api"/],
    [{ annotations: { readOnlyHint: true } }, {}, /look safer/],
    [{ handler: './a.js' }, {}, /handler: Unknown key.*operation/],
    [{ selct: 'a' }, {}, /Unknown key.*"select"/],
  ])('with %j fails at load', async (tool, settings, message) => {
    await expect(serving(tool, settings)).rejects.toThrow(message);
  });
});

test('internal hides an API from clients, but not from a handler', async () => {
  const config = { extraTools: working((_args, { callTool }) => callTool('list', { repo: 'r' })) };
  const { names, call } = await serveApi(SPEC, {
    internal: true,
    arguments: OWNER,
    operations: { version: { internal: false } },
    config,
  });
  expect(await names()).toEqual(['version', 'work']);
  expect((await call('work')).json).toEqual({ ok: true });
});
