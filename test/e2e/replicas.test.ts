import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer as createTcpServer } from 'node:net';
import { describe, expect, test } from 'vitest';
import { freePort, NOTES, startApi } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { connectUrl, KINDS, post } from '../support/clients.js';
import { startHttp } from '../support/command.js';
import { configFlags, folderWith } from '../support/folder.js';
import { ACCEPT, NO_ARGUMENTS } from '../support/in-process.js';

const isSkipped =
  !process.env.REQUIRE_REDIS && spawnSync('redis-server', ['--version']).status !== 0;
if (isSkipped) {
  process.stderr.write('The replica tests are skipped: redis-server is not installed.\n');
}

async function startRedis(port) {
  const child = spawn('redis-server', ['--port', `${port}`, '--bind', '127.0.0.1', '--save', ''], {
    cwd: folderWith(),
  });
  later(() => child.kill('SIGKILL'));
  let output = '';
  child.stdout.on('data', (chunk) => {
    output += chunk;
  });
  await expect.poll(() => output).toContain('Ready to accept');
  return () => child.kill('SIGKILL') && once(child, 'exit');
}

/** One address that leads to `target`, as a managed Redis has. Links that are open stay as they are. */
async function startEndpoint(target) {
  const endpoint = { target, sockets: [] };
  const server = createTcpServer((near) => {
    const far = connect(endpoint.target, '127.0.0.1');
    for (const socket of [near, far]) endpoint.sockets.push(socket.on('error', () => {}));
    near.pipe(far).pipe(near);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  later(() => server.close() && endpoint.sockets.map((socket) => socket.destroy()));
  return Object.assign(endpoint, { port: server.address().port });
}

async function startReplicas(callsPerMinute, through = async (port) => ({ port }), more = {}) {
  const port = await freePort();
  const killRedis = await startRedis(port);
  const endpoint = await through(port);
  const api = await startApi();
  const config = {
    openapi: { spec: NOTES, baseUrl: api.url },
    confirm: 'destructive',
    ...more,
    limits: { callsPerMinute },
    cluster: { redisUrl: `redis://127.0.0.1:${endpoint.port}`, secret: 's'.repeat(32) },
    access: { apiKeys: ['ana', 'bo'].map((user) => ({ key: `key-of-${user}`, user })) },
    extraResources: [{ uri: 'docs://news', text: 'news' }],
    extraTools: [
      {
        name: 'touch',
        ...NO_ARGUMENTS,
        annotations: { readOnlyHint: true },
        handler: './touch.mjs',
      },
    ],
  };
  const flags = configFlags(config, {
    'touch.mjs':
      "export default (_, context) => ({ result: context.notifyResourceUpdated('docs://news') });",
  });
  const replicas = await Promise.all([startHttp(flags), startHttp(flags)]);
  return { api, replicas, endpoint, killRedis, restartRedis: () => startRedis(port) };
}

const call = ({ url }, params, user = 'ana') =>
  post(url, 'tools/call', params, {
    headers: { authorization: `Bearer key-of-${user}` },
    capabilities: { elicitation: {} },
  });

async function outcomesOf(replicas, user) {
  const outcomes = [];
  for (const replica of replicas) {
    outcomes.push(
      (await call(replica, { name: 'listNotes' }, user)).result.isError ? 'limited' : 'ok',
    );
  }
  return outcomes;
}

describe.skipIf(isSkipped)('two replicas and Redis', () => {
  test('share one limit, and fall back to local limits while Redis is down', async () => {
    const { replicas, killRedis } = await startReplicas(3);
    const [a, b] = replicas;
    expect(await outcomesOf([a, b, a, b, a], 'ana')).toEqual([
      'ok',
      'ok',
      'ok',
      'limited',
      'limited',
    ]);
    await killRedis();
    expect(await outcomesOf([a, a, a, a, b], 'bo')).toEqual(['ok', 'ok', 'ok', 'limited', 'ok']);
    await expect.poll(() => a.output.stderr).toMatch(/"level":"warn".*Redis is down/);
  });

  test('take turns at the rounds of a script, whose twelve writes go out once each', async () => {
    const { api, replicas } = await startReplicas(0, undefined, {
      mode: 'code',
      confirm: 'writes',
    });
    const params = {
      name: 'write_script',
      arguments: {
        code: 'for (let n = 0; n < 12; n++) await api.addNote({ body: { n, at: Date.now() } })',
      },
    };
    let { result } = await call(replicas[0], params);
    for (let round = 1; result.inputRequests; round++) {
      const inputResponses = Object.fromEntries(
        Object.keys(result.inputRequests).map((key) => [key, ACCEPT]),
      );
      ({ result } = await call(replicas[round % 2], {
        ...params,
        inputResponses,
        requestState: result.requestState,
      }));
    }
    expect(result.isError).toBeFalsy();
    expect(api.requests.map(({ text }) => JSON.parse(text).n)).toEqual([...Array(12).keys()]);
  });

  test('carry a resource update across, also after Redis has been restarted', async () => {
    const { replicas, killRedis, restartRedis } = await startReplicas(0);
    const [a, b] = replicas;
    const clients = await Promise.all(
      [KINDS[0], KINDS[2]].map((kind) => connectUrl(kind, b.url, { token: 'key-of-bo' })),
    );
    await Promise.all(clients.map((client) => client.listen('docs://news')));
    const counts = () => clients.map((client) => client.heard('resources/updated').length);
    await call(a, { name: 'touch' });
    await expect.poll(counts).toEqual([1, 1]);

    await killRedis();
    await restartRedis();
    await expect
      .poll(() => call(a, { name: 'touch' }).then(() => Math.min(...counts())))
      .toBeGreaterThan(1);
  });

  test.each([
    [
      'has become a replica',
      ({ target }, next) => spawnSync('redis-cli', ['-p', target, 'replicaof', '127.0.0.1', next]),
    ],
    ['has gone silent', ({ sockets }) => sockets.map((socket) => socket.unpipe())],
  ])('find the new primary when the old one %s', async (_title, fail) => {
    const { replicas, endpoint } = await startReplicas(0, startEndpoint);
    const next = await freePort();
    await startRedis(next);
    fail(endpoint, next);
    endpoint.target = next;
    for (const { output } of replicas)
      await expect.poll(() => output.stderr).toContain('Redis is back');
    const client = await connectUrl(KINDS[2], replicas[1].url, { token: 'key-of-bo' });
    await client.listen('docs://news');
    await call(replicas[0], { name: 'touch' });
    await expect.poll(() => client.heard('resources/updated')).toHaveLength(1);
  });

  test("finish each other's approval once, and one goes on when the other is killed", async () => {
    const { api, replicas } = await startReplicas(0);
    const [a, b] = replicas;
    const params = { name: 'deleteNote', arguments: { id: '1' } };
    const { requestState } = (await call(a, params)).result;
    const approved = {
      ...params,
      requestState,
      inputResponses: { approval: { action: 'accept' } },
    };
    expect((await call(b, approved)).result.content[0].text).toBe('{"ok":true}');
    expect((await call(a, approved)).error.message).toContain('requestState');
    expect(api.requests).toHaveLength(1);

    await a.stop('SIGKILL');
    expect(await outcomesOf([b], 'ana')).toEqual(['ok']);
  });
});
