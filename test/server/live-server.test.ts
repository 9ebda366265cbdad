import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { LiveServer } from '../../src/server/live-server.js';
import { documentOf, NOWHERE, startApi, withSchemes } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { connectUrl, INITIALIZE, KINDS, launch, postRaw, WAYS } from '../support/clients.js';
import { logLines, startHttp } from '../support/command.js';
import { configFlags } from '../support/folder.js';
import { NO_ARGUMENTS, working } from '../support/in-process.js';

const PATIENT = { timeout: 10_000 };
const SPEC = documentOf({ '/a': { get: { operationId: 'getA' } } });
const answer = (code) => `({ content: [{ type: 'text', text: JSON.stringify(${code}) }] })`;
const scripted = (script, more = {}) => ({ extraTools: working(undefined, { script }), ...more });

function project(config, files = {}) {
  const flags = configFlags(config, files);
  const pathOf = (name) => join(flags[1], '..', name);
  /** Saves by a rename, as many editors do. */
  const save = (name, value) => {
    writeFileSync(pathOf('saving'), typeof value === 'string' ? value : JSON.stringify(value));
    renameSync(pathOf('saving'), pathOf(name));
  };
  return { flags, save };
}

/** A server over HTTP. `reload` saves files, sends SIGHUP, and waits for the outcome. */
async function signalled(config, files = {}, options = {}) {
  const { flags, save } = project(config, files);
  const server = await startHttp(flags, options);
  const log = () => server.output.stderr;
  const outcomes = () => log().match(/"Reloaded"|goes on serving/g)?.length ?? 0;
  async function reload(edited = config, changes = {}) {
    const before = outcomes();
    for (const [name, value] of Object.entries({ 'mcp.config.json': edited, ...changes }))
      save(name, value);
    server.child.kill('SIGHUP');
    await expect.poll(outcomes, PATIENT).toBeGreaterThan(before);
  }
  const connect = (token) => connectUrl(KINDS[0], server.url, { token });
  return { url: server.url, log, reload, connect };
}

test.each(WAYS)('a client hears of an edited config: $transport, SDK $sdk, $era', async (way) => {
  const { flags, save } = project(scripted('return 1'));
  const { call, heard, listen } = await launch(way, [...flags, '--watch']);
  await listen();
  save('mcp.config.json', scripted('return 2'));
  await expect.poll(() => heard('tools/list_changed'), PATIENT).toHaveLength(1);
  expect((await call('work')).json).toBe(2);
});

test.each([
  ['h.ts', 'n.ts', 'export default 1'],
  ['h.mjs', 'n.mjs', 'export default 1'],
  ['h.js', 'n.js', 'export default 1'],
  ['h.ts', 'n.cjs', 'module.exports = 1'],
  ['h.ts', 'n.json', '[1]'],
])('--watch takes up what %s imports from %s', async (handler, name, text) => {
  const { flags, save } = project(
    { extraTools: working(`./${handler}`) },
    {
      'package.json': { type: 'module' },
      [handler]: `import n from './${name}'; export default () => ${answer('Number(n)')};`,
      [name]: text,
    },
  );
  const { call } = await launch(WAYS[0], [...flags, '--watch']);
  for (const number of [2, 3]) {
    save(name, text.replace('1', `${number}`));
    await expect.poll(async () => (await call('work')).json, PATIENT).toBe(number);
  }
});

test('--watch takes up a script file, unless it is broken', async () => {
  const config = { extraTools: working(undefined, { scriptFile: 'work.js' }) };
  const { flags, save } = project(config, { 'work.js': 'return 1' });
  const { call, log } = await launch(WAYS[0], [...flags, '--watch']);
  save('work.js', 'return 2');
  await expect.poll(async () => (await call('work')).json, PATIENT).toBe(2);
  save('work.js', 'return (');
  await expect.poll(log, PATIENT).toMatch(/work\.js.*goes on serving/);
  expect((await call('work')).json).toBe(2);
});

test.each([
  ['h.ts', '\nexport default (', /h\.ts:2/, 'h.ts'],
  ['h.ts', '\nthrow new Error("no");', /h\.ts:2/, 'h.ts'],
  ['h.ts', "export { default } from './new.ts';", /new\.ts/, 'new.ts'],
])(
  'a broken %s leaves the old code serving until it is mended: %j',
  async (name, text, told, mended) => {
    const giving = (number) => `export default () => ${answer(number)};`;
    const { flags, save } = project({ extraTools: working('./h.ts') }, { 'h.ts': giving(1) });
    const { call, log, heard } = await launch(WAYS[0], [...flags, '--watch']);
    save(name, text);
    await expect.poll(log, PATIENT).toMatch(new RegExp(`${told.source}.*goes on serving`));
    expect([(await call('work')).json, heard('tools/list_changed')]).toEqual([1, []]);
    save(mended, giving(2));
    await expect.poll(async () => (await call('work')).json, PATIENT).toBe(2);
  },
);

test('.env is read again, never over the real environment, and not for a refused version', async () => {
  const config = { extraTools: working('./h.mjs') };
  const handler = `export default () => ${answer("[...'ABC'].map((n) => process.env[n])")};`;
  const files = { 'h.mjs': handler, '.env': 'A=1\nB=1\nC=1' };
  const { reload, connect } = await signalled(config, files, { env: { B: 'real' } });
  const { call } = await connect();
  await reload(config, { '.env': 'A=2\nB=2' });
  expect((await call('work')).json).toEqual(['2', 'real', null]);
  await reload({ ...config, mode: 'wrong' }, { '.env': 'A=3\nC=3' });
  expect((await call('work')).json).toEqual(['2', 'real', null]);
});

test('a running call ends on the old code, whose package is closed only then', async () => {
  const releases = [];
  const api = await startApi(() => new Promise((resolve) => releases.push(resolve)));
  const packageOf = (age) => `export default {
    name: 'p',
    tools: [{ name: 'work', ...${JSON.stringify(NO_ARGUMENTS)} }],
    setup: ({ server }) => server.registerPrompt('${age}', { description: 'A.' }, () => 'a'),
    handler: async ({ waits }, { api }) => ${answer(`[waits && await api.getA(), '${age}']`)},
    close: () => console.error('closed ${age}'),
  };`;
  const config = { openapi: { spec: 'spec.json', baseUrl: api.url }, handlers: ['./p.mjs'] };
  const files = { 'spec.json': SPEC, 'p.mjs': packageOf('old') };
  const { reload, connect, log } = await signalled(config, files);
  const { call, client } = await connect();
  const running = call('work', { waits: true });
  await expect.poll(() => releases, PATIENT).toHaveLength(1);
  await reload(config, { 'p.mjs': packageOf('new') });
  expect((await call('work')).json).toEqual([null, 'new']);
  expect((await client.listPrompts()).prompts).toMatchObject([{ name: 'new' }]);
  expect(log()).not.toContain('closed');
  releases[0]();
  expect((await running).json).toEqual([{ ok: true }, 'old']);
  await expect.poll(() => log().match(/closed \w+/g), PATIENT).toEqual(['closed old']);
});

test('a removed key stops working at once, and its open stream ends', async () => {
  const keyed = (...users) =>
    scripted('return 1', {
      access: { apiKeys: users.map((user) => ({ user, key: `key-of-${user}-0123456789` })) },
    });
  const { reload, connect, url } = await signalled(keyed('ann', 'bob'));
  const bob = await connect('key-of-bob-0123456789');
  const authorization = 'Bearer key-of-ann-0123456789';
  const { headers } = await postRaw(url, INITIALIZE, { authorization });
  const session = { 'mcp-session-id': headers.get('mcp-session-id') };
  const stream = await fetch(url, {
    headers: { authorization, accept: 'text/event-stream', ...session },
  });
  const ending = stream.text().catch(() => 'hung up');
  await reload(keyed('bob', 'cy'));
  expect(await ending).toBe('hung up');
  expect((await postRaw(url, INITIALIZE, { authorization })).status).toBe(401);
  for (const { call } of [bob, await connect('key-of-cy-0123456789')])
    expect((await call('work')).json).toBe(1);

  await reload(scripted('return 1'));
  expect((await postRaw(url, INITIALIZE)).status).toBe(401);
});

test('a rate limit outlives a reload, and the log names each key that needs a restart', async () => {
  const limits = { callsPerMinute: 1 };
  const { reload, connect, log } = await signalled(scripted('return 1', { limits }));
  const { call } = await connect();
  await call('work');
  await reload(scripted('return 2', { limits, name: 'other', transport: { path: '/other' } }));
  const told = logLines(log()).flatMap(
    ({ msg }) => /(\w+): This change needs a restart/.exec(msg)?.[1] ?? [],
  );
  expect(told).toEqual(['name', 'transport']);
  expect(await call('work').then(({ text }) => text, String)).toContain('Rate limit exceeded');
});

test("an API's token outlives a reload, until the API's settings change", async () => {
  const api = await startApi(() => ({
    body: { access_token: 'token-0123456789', expires_in: 900 },
  }));
  const flows = { clientCredentials: { tokenUrl: `${api.url}/token`, scopes: {} } };
  const spec = withSchemes({ ...SPEC, security: [{ o: [] }] }, { o: { type: 'oauth2', flows } });
  const configOf = (clientId) => ({
    openapi: {
      spec: 'spec.json',
      baseUrl: api.url,
      credentials: { o: { clientId, clientSecret: 'secret-0123456789' } },
    },
  });
  const { reload, connect } = await signalled(configOf('one'), { 'spec.json': spec });
  const { call } = await connect();
  await call('getA');
  for (const clientId of ['one', 'two']) {
    await reload(configOf(clientId));
    await call('getA');
  }
  expect(api.requests.map(({ url }) => url)).toEqual(['/token', '/a', '/a', '/token', '/a']);
});

function liveOf(path, start, launch = {}) {
  const read = () =>
    loadConfig(
      path,
      (value) => ({ value, overrides: [] }),
      () => {},
    );
  const live = new LiveServer({ read, start, launch });
  later(() => live.close());
  return live;
}

test("a program's tools stay, and its package is set up and closed once", async () => {
  const { flags } = project({ log: { level: 'silent' } });
  const events = [];
  const live = liveOf(flags[1], async (server) => {
    server.registerTool('own', NO_ARGUMENTS, () => 'own');
    await server.registerHandler({
      name: 'p',
      tools: [{ name: 'packed', ...NO_ARGUMENTS }],
      handler: () => 'packed',
      setup: () => void events.push('setup'),
      close: () => void events.push('close'),
    });
    await server.fetchHandler();
  });
  await live.start();
  const first = live.current;
  await live.load();
  expect(live.current).not.toBe(first);
  expect(live.current.registry.allTools().map(({ name }) => name)).toEqual(['own', 'packed']);
  expect(events).toEqual(['setup']);
  await live.close();
  expect(events).toEqual(['setup', 'close']);
});

test('a server whose config does not load tells the line, and starts once it is mended', async () => {
  const config = { log: { level: 'silent' }, openapi: { spec: 'spec.json', baseUrl: NOWHERE } };
  const { flags, save } = project({ ...config, mode: 'wrong' });
  const live = liveOf(flags[1], (server) => server.fetchHandler(), { watch: true });
  const told = [];
  live.subscribe(() => told.push(live.problems[0]));
  await live.load();
  expect(told).toMatchObject([{ key: ['mode'], place: expect.stringMatching(/json:\d+$/) }]);
  save('mcp.config.json', config);
  await expect.poll(() => told.at(-1).message, PATIENT).toContain('no such file');
  save('spec.json', SPEC);
  await expect.poll(() => live.current?.apis, PATIENT).toHaveLength(1);
  expect(live.problems).toEqual([]);
});
