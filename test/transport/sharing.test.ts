import { once as nextEvent } from 'node:events';
import { createServer, get } from 'node:http';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { later } from '../support/cleanup.js';
import { connectUrl, KINDS, post, postRaw } from '../support/clients.js';
import {
  ACCEPT,
  formSaying,
  NO_ARGUMENTS,
  newServer,
  serve,
  working,
} from '../support/in-process.js';
import { startKeyProvider } from '../support/provider.js';
import { as, bearing, keysFor, serveTeam } from '../support/team.js';

const FEED = {
  uri: 'feed://{name}',
  handler: () => null,
  list: () => [],
  complete: { name: ['a'] },
};

function gate() {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  const state = { open, begun: 0, pass: () => ++state.begun && opened };
  return state;
}

test('one caller cannot take every listening stream', async () => {
  const { url, server } = await serveTeam({
    access: keysFor('ana', 'bo'),
    limits: { sessions: 2 },
  });
  const [ana, bo] = await Promise.all(
    ['ana', 'bo'].map((user) => connectUrl(KINDS[2], url, { token: `key-of-${user}` })),
  );
  await bo.listen();
  await bo.listen();
  await expect(bo.listen()).rejects.toThrow();
  await ana.listen();
  server.registerTool('new', NO_ARGUMENTS, () => ({ result: 1 }));
  await expect
    .poll(() => [ana, bo].map((one) => one.heard('tools/list_changed').length))
    .toEqual([1, 1]);
});

test('idle sessions go first, and a running call is never cut off', async () => {
  const slow = gate();
  const extraTools = working(async () => ({ result: await slow.pass() }));
  const { url, open } = await serveTeam({
    access: keysFor('ana', 'bo', 'cy'),
    limits: { sessions: 2 },
    extraTools,
  });
  const calling = postRaw(
    url,
    { id: 2, method: 'tools/call', params: { name: 'work' } },
    await open(as('ana')),
  );
  await expect.poll(() => slow.begun).toBe(1);
  const sessions = [await open(as('ana')), await open(as('bo')), await open(as('cy'))];
  const pings = await Promise.all(
    sessions.map((headers) => postRaw(url, { id: 3, method: 'ping' }, headers)),
  );
  expect(pings.map(({ status }) => status)).toEqual([404, 404, 200]);
  slow.open('done');
  expect((await calling).result.content[0].text).toContain('done');
});

test('a client that does not read is owed one notice of each kind, and gets it later', async () => {
  const { url, open, server } = await serveTeam({ extraResources: [FEED] });
  const [headers, uri] = [await open(), `feed://${'a'.repeat(1900)}`];
  for (const one of [uri, 'feed://last'])
    await postRaw(url, { id: 2, method: 'resources/subscribe', params: { uri: one } }, headers);
  const [stream] = await nextEvent(
    get(url, { headers: { ...headers, accept: 'text/event-stream' } }),
    'response',
  );
  later(() => stream.destroy());
  for (let count = 0; count < 20_000; count++) {
    server.notifyResourceUpdated(uri);
    if (count % 20 === 0) await nextTurn();
  }
  server.notifyResourceUpdated('feed://last');
  let bytes = 0;
  for await (const chunk of stream) {
    bytes += chunk.length;
    if (chunk.includes('feed://last')) break;
  }
  expect(bytes).toBeLessThan(15_000_000);
});

test.each([
  ['resources/list', {}],
  [
    'completion/complete',
    { ref: { type: 'ref/resource', uri: FEED.uri }, argument: { name: 'name', value: '' } },
  ],
])('%s counts toward the rate', async (method, params) => {
  const { url } = await serveTeam({ extraResources: [FEED], limits: { callsPerMinute: 1 } });
  expect((await post(url, method, params)).result).toBeDefined();
  expect((await post(url, method, params)).error.message).toContain('Rate limit');
});

test('progress only rises, also across questions, and ends with the result', async () => {
  let late;
  const handler = async (_args, { ask }, _config, progress) => {
    for (const step of [1, 2, 2, 1]) progress(step);
    await ask('go', formSaying('Go on?'));
    progress(3);
    late = progress;
    return { result: 1 };
  };
  const { client } = await serve({ extraTools: working(handler) }, { onElicit: () => ACCEPT });
  const heard = [];
  client.setNotificationHandler('notifications/progress', ({ params }) =>
    heard.push(params.progress),
  );
  await client.callTool({ name: 'work', _meta: { progressToken: 'p' } });
  late(4);
  await client.ping();
  expect(heard).toEqual([1, 2, 3]);
});

test('a shutdown answers what it had accepted, even before sign-in, and refuses what is new', async () => {
  const [provider, keys] = [await startKeyProvider(), gate()];
  provider.beforeAnswer = keys.pass;
  const team = await serveTeam({ access: { ...keysFor('bo'), jwt: provider.jwt } });
  expect((await team.get('/ready')).status).toBe(200);
  const calling = team.work(bearing(await provider.sign()));
  await expect.poll(() => keys.begun).toBe(1);
  const closing = team.server.close();
  await expect.poll(async () => (await team.get('/ready')).status).toBe(503);
  expect([(await team.get('/health')).status, (await team.work(as('bo'))).status]).toEqual([
    200, 503,
  ]);
  keys.open();
  expect((await calling).result.content[0].text).toContain('ana');
  await closing;
});

test('a call that is asking its 2025 client can still be answered during a shutdown', async () => {
  const { url, server } = await serveTeam({ confirm: 'writes' });
  const { call } = await connectUrl(KINDS[0], url, {
    onElicit: () => void server.close() ?? sleep(100, ACCEPT),
  });
  expect((await call('work')).json.result.id).toBe('local');
});

test("httpHandler() has every guard inside the user's own server, also after a body parser", async () => {
  const server = newServer({ access: keysFor('ana'), extraTools: working(() => ({ result: 1 })) });
  const handler = await server.httpHandler();
  const own = createServer(async (request, response) => {
    if (request.headers['x-parse'])
      request.body = JSON.parse(Buffer.concat(await request.toArray()).toString());
    handler(request, response);
  });
  await nextEvent(own.listen(0, '127.0.0.1'), 'listening');
  later(() => own.close().closeAllConnections());
  const statusOf = async (headers) =>
    (
      await post(
        `http://127.0.0.1:${own.address().port}/mcp`,
        'tools/call',
        { name: 'work' },
        { headers },
      )
    ).status;
  const callers = [
    as('ana'),
    { ...as('ana'), 'x-parse': 'yes' },
    {},
    { origin: 'https://other.example' },
  ];
  expect(await Promise.all(callers.map(statusOf))).toEqual([200, 200, 401, 401]);
  await server.close();
  expect(await statusOf(as('ana'))).toBe(503);
});
