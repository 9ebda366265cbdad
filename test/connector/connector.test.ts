import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { APP, keyOf, PROFILES } from '../support/accounts.js';
import { sentTo } from '../support/api.js';
import { connectUrl, INITIALIZE, postRaw } from '../support/clients.js';
import { logLines } from '../support/command.js';
import { byProvider, HOUR, MINUTE, moveClock, SECRET, startSite } from '../support/connector.js';
import { ACCEPT, working } from '../support/in-process.js';
import { hostOf, officialHost, signIn } from '../support/sign-in.js';

test.each([
  ['oauth', 2025],
  ['oauth', 2026],
  ['key', 2025],
  ['basic', 2026],
])('the API sees each person by their own %s, on official %i hosts', async (scheme, era) => {
  const site = await startSite([scheme]);
  const hosts = {
    ana: await officialHost(site, 'ana', era),
    bo: await officialHost(site, 'bo', era),
  };
  const people = ['ana', 'bo', 'bo', 'ana', 'bo', 'ana'];
  const results = await Promise.all(people.map((person) => hosts[person].call('loans')));
  expect(results.map(({ json }) => json.person)).toEqual(people);
});

test.each([2025, 2026])('a %i host renews its token unseen, and keeps any session', async (era) => {
  const ana = await officialHost(await startSite(['key']), 'ana', era);
  const [before, { sessionId }] = [ana.kept.get('tokens'), ana.transport];
  moveClock(HOUR + MINUTE);
  expect((await ana.call('loans')).json.person).toBe('ana');
  expect(ana.kept.get('tokens').refresh_token).not.toBe(before.refresh_token);
  expect(ana.transport.sessionId).toBe(sessionId);
});

test("a 2025 session is its person's, whichever of their tokens comes", async () => {
  const site = await startSite(['key']);
  const host = await hostOf(site);
  const [ana, bo] = [await host.signIn('ana'), await host.signIn('bo')];
  const bearer = ({ access_token }) => ({ authorization: `Bearer ${access_token}` });
  const session = (await postRaw(site.url, INITIALIZE, bearer(ana))).headers.get('mcp-session-id');
  const ping = async (tokens) =>
    (
      await postRaw(
        site.url,
        { id: 2, method: 'ping' },
        { ...bearer(tokens), 'mcp-session-id': session },
      )
    ).status;
  expect([await ping(await host.refresh(ana)), await ping(bo)]).toEqual([200, 404]);
});

test("a namesake with one of the server's own keys does not get a person's credential", async () => {
  const site = await startSite(['key'], ({ access }) => {
    access.apiKeys = [{ key: 'key-of-the-namesake', user: PROFILES.ana.email }];
  });
  await site.call(await signIn(site, 'ana'), 'loans');
  const sent = site.api.requests.length;
  expect((await site.call({ access_token: 'key-of-the-namesake' }, 'loans')).text).toContain(
    'Nothing was sent',
  );
  expect(site.api.requests).toHaveLength(sent);
});

test('hosts and logins outlive a restart, with the tokens that were last renewed', async () => {
  const site = await startSite(['oauth']);
  const host = await hostOf(site);
  const ana = await host.signIn('ana');
  site.accounts.expireAccessTokens();
  await site.call(ana, 'loans');
  await site.restart();
  site.accounts.expireAccessTokens();
  expect((await site.call(await host.refresh(ana), 'loans')).json.person).toBe('ana');
});

test('a person who is taken off allow can neither call nor refresh', async () => {
  const site = await startSite(['key']);
  const host = await hostOf(site);
  const [ana, bo] = [await host.signIn('ana'), await host.signIn('bo')];
  site.config.access.login.allow = [PROFILES.ana.email];
  await site.restart();
  expect(await site.statusOf(ana.access_token)).toBe(200);
  expect(await site.statusOf(bo.access_token)).toBe(403);
  expect((await host.refresh(bo)).error).toBe('invalid_grant');
});

test('logins outlive a reload, which takes up a changed allow', async () => {
  const site = await startSite(['key']);
  const host = await hostOf(site);
  const [ana, bo] = [await host.signIn('ana'), await host.signIn('bo')];
  await site.reload(site.config.access);
  expect((await site.call(bo, 'loans')).json.person).toBe('bo');
  await site.reload({ login: { ...site.config.access.login, allow: [PROFILES.ana.email] } });
  expect((await site.call(ana, 'loans')).json.person).toBe('ana');
  expect(await site.statusOf(bo.access_token)).toBe(403);
});

describe('people are callers like any other', () => {
  async function withTwo(change) {
    const site = await startSite(['key'], change);
    return { site, ana: await signIn(site, 'ana'), bo: await signIn(site, 'bo') };
  }

  test.each([
    ['the operation', () => {}],
    ['a provider', byProvider],
  ])('roles from %s decide what they see and call', async (_, who) => {
    const { site, ana, bo } = await withTwo((config, site) => {
      who(config, site);
      config.openapi.operations = { ledger: { rolesPermitted: ['staff'] } };
    });
    const namesOf = async ({ access_token: token }) =>
      (await connectUrl({ sdk: 2, era: 2026 }, site.url, { token })).names();
    expect(await namesOf(ana)).toEqual(expect.arrayContaining(['ledger', 'me']));
    expect(await namesOf(bo)).not.toContain('ledger');
    await expect(site.call(bo, 'ledger')).rejects.toThrow('ledger');
    expect((await site.call(ana, 'ledger')).json.person).toBe('ana');
    expect(sentTo(site.api).filter((line) => line === 'GET /ledger')).toHaveLength(1);
  });

  test('a write waits for its approval, and then goes with the credential of who gave it', async () => {
    const { site, ana, bo } = await withTwo((config) =>
      Object.assign(config, { confirm: 'writes' }),
    );
    const borrow = async ({ access_token: token }, answer) =>
      (await connectUrl({ sdk: 2, era: 2026 }, site.url, { token, onElicit: () => answer })).call(
        'borrow',
      );
    await borrow(ana, { action: 'decline' });
    await borrow(bo, ACCEPT);
    const writes = site.api.requests.filter(({ method }) => method === 'POST');
    expect(writes.map(({ headers }) => headers['x-key'])).toEqual([keyOf('bo')]);
  });

  test('the rate limit counts a person over all their logins, and nobody else', async () => {
    const { site, ana, bo } = await withTwo((config) =>
      Object.assign(config, { limits: { callsPerMinute: 2 } }),
    );
    const failures = [];
    for (const tokens of [ana, ana, await signIn(site, 'ana'), bo])
      failures.push((await site.call(tokens, 'loans')).isError);
    expect(failures).toEqual([false, false, true, false]);
  });

  test('the log names the person of a call', async () => {
    const { site, ana } = await withTwo(undefined);
    await site.call(ana, 'loans');
    await expect
      .poll(() => logLines(site.log()))
      .toContainEqual(expect.objectContaining({ tool: 'loans', caller: PROFILES.ana.email }));
  });

  test.each([
    ['work', {}],
    ['read_script', { code: 'return await api.loans()' }],
  ])('the calls inside %s go with the credential of its caller', async (name, args) => {
    const extraTools = working((_, { callTool }) => callTool('loans'));
    const { site, ana, bo } = await withTwo((config) =>
      Object.assign(config, { extraTools, scripts: true }),
    );
    const results = await Promise.all([ana, bo].map((tokens) => site.call(tokens, name, args)));
    expect(results.map(({ json }) => json.person)).toEqual(['ana', 'bo']);
  });
});

test.each(['key', 'oauth'])("a person's %s is in no answer, log line or file", async (scheme) => {
  const site = await startSite([scheme]);
  const ana = await signIn(site, 'ana');
  site.accounts.expireAccessTokens();
  const results = [await site.call(ana, 'mirror'), await site.call(ana, 'vault')];
  expect(results[0].json.seen).toContain('[redacted]');
  await site.stop();
  const decoded = (text) =>
    text.replace(/[\w-]{20,}/g, (run) => run + Buffer.from(run, 'base64url'));
  const told = decoded(JSON.stringify([site.answers, results]));
  const kept = decoded(site.log() + site.files('').map((file) => readFileSync(file, 'utf8')));
  expect(kept).toMatch(/signed in.*sealed/s);
  for (const secret of [keyOf('ana'), ...site.accounts.issued, APP.clientSecret, SECRET])
    expect(told + kept).not.toContain(secret);
  for (const token of [ana.access_token, ana.refresh_token])
    expect(kept).not.toContain(token.slice(-18));
});
