import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lockInRedis } from '../../src/cluster/redis-lock.js';
import { freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { HOUR, MINUTE, moveClock, setClock, startSite } from '../support/connector.js';
import { folderWith } from '../support/folder.js';
import { browserOf, hostOf, openStream, signIn } from '../support/sign-in.js';

describe('in a folder', () => {
  test('nothing is stored for a registration, a page, a denial, a wrong key or a person who is not allowed', async () => {
    const site = await startSite(['key']);
    const [host, ana] = [await hostOf(site), browserOf(site, 'ana')];
    await ana.press(await ana.open(host.url()), 'deny');
    await host.ask('ana', ['wrong']);
    await host.ask('suffix');
    await ana.open(`${site.origin}/oauth/callback?code=1&state=${crypto.randomUUID()}`);
    await host.revoke('unknown');
    expect(existsSync(join(site.home, 'logins'))).toBe(false);
  });

  test.skipIf(process.platform === 'win32')("a login is only its owner's to read", async () => {
    const site = await startSite(['key']);
    await signIn(site, 'ana');
    const [file] = site.files();
    expect([file, dirname(file)].map((path) => statSync(path).mode & 0o777)).toEqual([
      0o600, 0o700,
    ]);
  });

  test('expired logins, unused codes and abandoned sign-ins are swept, and a live login is not', async () => {
    const site = await startSite(['oauth']);
    const [host, ana] = [await hostOf(site), browserOf(site, 'ana')];
    await host.signIn('ana');
    moveClock(14 * 24 * HOUR - HOUR / 2);
    await host.ask('ana');
    await ana.press(await ana.open(host.url()));
    const live = await host.signIn('bo');
    expect([site.files().length, site.files('draft-').length]).toEqual([3, 4]);
    moveClock(HOUR - MINUTE);
    await site.restart();
    await expect.poll(site.files).toHaveLength(1);
    // The cookie's hour is not over for the last three visits to the provider.
    await expect.poll(() => site.files('draft-')).toHaveLength(3);
    expect(await site.statusOf(live.access_token)).toBe(200);
  });

  test('an entry that cannot be read does not keep the others from being swept', async () => {
    const site = await startSite(['key']);
    await (await hostOf(site)).ask('ana');
    const [file] = site.files();
    mkdirSync(join(dirname(file), 'a-folder.json'));
    moveClock(HOUR);
    await site.restart();
    await expect.poll(() => existsSync(file), { timeout: 3000 }).toBe(false);
  });
});

const lacksRedis =
  !process.env.REQUIRE_REDIS && spawnSync('redis-server', ['--version']).status !== 0;
if (lacksRedis)
  process.stderr.write(
    'The tests of logins in Redis are skipped: redis-server is not installed.\n',
  );

async function connectRedis(port) {
  const redis = new (await import('ioredis')).Redis(port, '127.0.0.1', { commandTimeout: 500 });
  later(() => redis.disconnect());
  await once(redis, 'ready');
  return redis;
}

describe.skipIf(lacksRedis)('in Redis, with two replicas that take turns', () => {
  async function start() {
    const [port, cwd] = [await freePort(), folderWith()];
    async function startRedis() {
      const flags = [
        '--bind',
        '127.0.0.1',
        '--save',
        '',
        '--appendonly',
        'yes',
        '--appendfsync',
        'always',
      ];
      const child = spawn('redis-server', ['--port', `${port}`, ...flags], { cwd });
      later(() => child.kill('SIGKILL'));
      const output = [];
      child.stdout.on('data', (chunk) => output.push(chunk));
      await expect.poll(() => output.join('')).toContain('Ready to accept');
      return child;
    }
    const redis = await startRedis();
    const useRedis = ({ cluster }) =>
      Object.assign(cluster, { redisUrl: `redis://127.0.0.1:${port}` });
    const site = await startSite(['oauth'], useRedis, { replicas: 2 });
    const onBoth = async ({ access_token }) => [
      await site.statusOf(access_token),
      await site.statusOf(access_token),
    ];
    return { site, port, redis, startRedis, onBoth, host: await hostOf(site) };
  }

  test("calls side by side renew the API's token once", async () => {
    const { site, host } = await start();
    const ana = await host.signIn('ana');
    site.accounts.expireAccessTokens();
    const results = await Promise.all([1, 2, 3, 4].map(() => site.call(ana, 'loans')));
    expect(results.map(({ json }) => json.person)).toEqual(Array(4).fill('ana'));
    expect(site.accounts.refreshes).toBe(1);
  });

  test('only one of them redeems a code', async () => {
    const { host } = await start();
    const end = await host.ask('ana');
    const answers = await Promise.all([host.redeem(end), host.redeem(end)]);
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 400]);
  });

  test('a callback that reaches both at once has one outcome', async () => {
    const { site, host } = await start();
    const ana = browserOf(site, 'ana');
    const { next } = await ana.step((await ana.press(await ana.open(host.url()))).next);
    const [first, second] = await Promise.all([ana.open(next), ana.open(next)]);
    expect(second.code).toBe(first.code);
    expect((await host.redeem(second)).status).toBe(200);
  });

  test('a revocation holds on both at once', async () => {
    const { host, onBoth } = await start();
    const ana = await host.signIn('ana');
    expect(await onBoth(ana)).toEqual([200, 200]);
    await host.revoke(ana.refresh_token);
    expect(await onBoth(ana)).toEqual([401, 401]);
  });

  test('a revocation closes the streams on both', async () => {
    const { site, host } = await start();
    const ana = await host.signIn('ana');
    const streams = [await openStream(site, ana), await openStream(site, ana)];
    await host.revoke(ana.refresh_token);
    await expect.poll(() => streams.map(({ isOpen }) => isOpen)).toEqual([false, false]);
  });

  test('a change of name signs nobody out', async () => {
    const { site, host } = await start();
    const ana = await host.signIn('ana');
    site.config.name = 'renamed';
    await site.restart();
    expect((await site.call(await host.refresh(ana), 'loans')).json.person).toBe('ana');
  });

  test.each(['library', 'an: earlier name'])(
    'a login that a release stored under the name "%s" opens, and stays at its key',
    async (name) => {
      const { publicUrl, secret, writtenAt, path, stored, tokens, client_id } = JSON.parse(
        readFileSync(new URL('fixtures/format-1.json', import.meta.url), 'utf8'),
      );
      const { site, port, host, onBoth } = await start();
      const key = path.replace(
        /logins.shared-(\w+).(.*)\.json/,
        `openapi-mcp:${name}:logins:$1:$2`,
      );
      const redis = await connectRedis(port);
      await redis.set(key, stored);
      setClock(Date.parse(writtenAt) + MINUTE);
      site.config.transport.publicUrl = publicUrl;
      site.config.cluster.secret = secret;
      site.config.access.login.allow = ['*'];
      await site.restart();
      host.client.client_id = client_id;
      expect(await onBoth(await host.refresh(tokens))).toEqual([200, 200]);
      expect(await redis.keys('*:logins:*')).toEqual([key]);
    },
  );

  test.each([
    ['no channels', '~* resetchannels +@all'],
    ["only its name's keys, and no pub/sub", '~openapi-mcp:library:* +@all -@pubsub'],
  ])('a user with %s keeps its connections, and is told what it lacks', async (_, rights) => {
    const { site, port, host, onBoth } = await start();
    const admin = await connectRedis(port);
    await admin.call('ACL', 'SETUSER', 'mcp', 'on', '>redis-password', ...rights.split(' '));
    site.config.cluster.redisUrl = `redis://mcp:redis-password@127.0.0.1:${port}`;
    await site.restart();
    const ana = await host.signIn('ana');
    const connections = async () =>
      String(await admin.call('CLIENT', 'LIST')).match(/^id=\d+(?=.* user=mcp )/gm);
    const before = await connections();
    // Each heartbeat is refused once. Three missed ones would end the connections.
    const refusals = async () =>
      Number(/NOPERM:count=(\d+)/.exec(await admin.info('errorstats'))?.[1]);
    const first = await refusals();
    await expect.poll(refusals).toBeGreaterThan(first + 7);
    expect([await connections(), await onBoth(ana)]).toEqual([before, [200, 200]]);
    expect(site.log()).toContain('Change events stay on this replica');
    expect(site.log()).not.toContain('Redis is down');
  });

  test('a login is sealed, and expires by itself', async () => {
    const { site, host, port } = await start();
    await host.signIn('ana');
    const redis = await connectRedis(port);
    const [key, ...others] = await redis.keys('*:logins:*:login-*');
    expect([others, site.files('')]).toEqual([[], []]);
    expect(JSON.parse(await redis.get(key))).toEqual({
      formatVersion: 1,
      until: expect.any(Number),
      sealed: expect.stringMatching(/^omcp_/),
    });
    expect((await redis.pttl(key)) / HOUR).toBeCloseTo(14 * 24, 1);
  });

  test('a lock that Redis grants after its command has timed out is given back', async () => {
    const { port, redis } = await start();
    const commands = await connectRedis(port);
    redis.kill('SIGSTOP');
    await expect(lockInRedis(commands, 'lock')).rejects.toThrow('timed out');
    redis.kill('SIGCONT');
    expect(await commands.exists('lock')).toBe(0);
  });

  test('a lock outlasts its lifetime only while its holder renews it', async () => {
    const { port } = await start();
    const [holder, rival] = [await connectRedis(port), await connectRedis(port)];
    const rule = { lifetimeMs: 800, waitMs: 1200, pollMs: 20 };
    later(await lockInRedis(holder, 'lock', rule).then((release) => () => release().catch(String)));
    await expect(lockInRedis(rival, 'lock', rule)).rejects.toThrow('kept its lock');
    holder.disconnect();
    await (await lockInRedis(rival, 'lock', { ...rule, waitMs: 5000 }))();
    expect(await rival.exists('lock')).toBe(0);
  });

  test('an outage is answered with 503, and signs nobody out', async () => {
    const { host, redis, startRedis, onBoth } = await start();
    const ana = await host.signIn('ana');
    redis.kill('SIGKILL');
    await once(redis, 'exit');
    expect([...(await onBoth(ana)), (await host.refresh(ana)).status]).toEqual([503, 503, 503]);
    await startRedis();
    await expect.poll(() => onBoth(ana), { interval: 100 }).toEqual([200, 200]);
  });
});
