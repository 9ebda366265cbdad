// The server inside real apps, which sign their users in themselves.
import { once as nextEvent } from 'node:events';
import { createServer } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import express from 'express';
import { Hono } from 'hono';
import { describe, expect, test } from 'vitest';
import { later } from '../support/cleanup.js';
import { connectUrl, INITIALIZE, KINDS, post, postRaw } from '../support/clients.js';
import { newServer, working } from '../support/in-process.js';
import { as, keysFor } from '../support/team.js';

const userOf = (cookie) => (cookie ? { id: cookie, roles: [`${cookie}-role`] } : undefined);
const hono = (app) => getRequestListener(app.fetch, { overrideGlobalObjects: false });

const APPS = {
  async Hono(mcp) {
    const handle = await mcp.fetchHandler();
    const app = new Hono<{ Variables: { user: object | undefined } }>();
    app.use((c, next) => {
      c.set('user', userOf(c.req.header('cookie')));
      return next();
    });
    return hono(app.all('/mcp', (c) => handle(c.req.raw, { user: c.get('user') })));
  },
  async Express(mcp) {
    const signIn = (request, _response, next) => {
      request.user = userOf(request.headers.cookie);
      next();
    };
    return express().use(
      express.json(),
      signIn,
      await mcp.httpHandler({ user: ({ user }) => user }),
    );
  },
};

async function listening(listener) {
  const own = createServer(listener);
  await nextEvent(own.listen(0, '127.0.0.1'), 'listening');
  later(() => own.close().closeAllConnections());
  return `http://127.0.0.1:${own.address().port}/mcp`;
}

const WHO = working((_args, { user }) => ({ result: user }));
const ANN = { headers: { cookie: 'ann' } };

describe.each(Object.keys(APPS))('in %s', (name) => {
  const start = async (config = {}) => {
    const mcp = newServer({ extraTools: WHO, ...config });
    return { mcp, url: await listening(await APPS[name](mcp)) };
  };

  test.each(KINDS)("the app's user is the caller of SDK $sdk in $era", async (kind) => {
    const { call } = await connectUrl(kind, (await start()).url, ANN);
    expect((await call('work')).json.result).toEqual({ id: 'ann', roles: ['ann-role'] });
  });

  test.each(KINDS)('SDK $sdk in $era can cancel a call at its first progress', async (kind) => {
    let signal;
    const extraTools = working(async (_args, context, _config, progress) => {
      ({ signal } = context);
      progress(1, 2);
      return { result: await nextEvent(signal, 'abort') };
    });
    const { call } = await connectUrl(kind, (await start({ extraTools })).url, ANN);
    const stop = new AbortController();
    const onprogress = ({ progress, total }) => stop.abort(`${progress} of ${total}`);
    await expect(call('work', {}, { signal: stop.signal, onprogress })).rejects.toThrow('1 of 2');
    await expect.poll(() => signal.aborted).toBe(true);
  });

  test.each(KINDS)('SDK $sdk in $era hears of a new tool', async (kind) => {
    const { mcp, url } = await start();
    const client = await connectUrl(kind, url, ANN);
    await client.listen();
    mcp.registerTool(
      'new',
      { description: 'New.', inputSchema: { type: 'object' } },
      WHO[0].handler,
    );
    await expect.poll(() => client.heard('tools/list_changed').length).toBe(1);
  });

  test.each([
    ['nobody, even on loopback', {}, {}, 403],
    ['nobody, where there are keys', { access: keysFor('bo') }, {}, 401],
    ['a key', { access: keysFor('bo') }, as('bo'), 200],
    ['a user with a required role', { access: { rolesRequired: ['ann-role'] } }, ANN.headers, 200],
    ['a user without it', { access: { rolesRequired: ['staff'] } }, ANN.headers, 403],
    ["a user's browser on another site", {}, { ...ANN.headers, origin: 'https://a.example' }, 403],
    ['too large a body', { limits: { requestBytes: 2000 } }, ANN.headers, 413],
  ])('the guards judge %s', async (_title, config, headers, status) => {
    const params = { name: 'work', _padding: 'x'.repeat(3000) };
    const { url } = await start(config);
    expect((await post(url, 'tools/call', params, { headers })).status).toBe(status);
  });

  test('a session belongs to its user', async () => {
    const { url } = await start();
    const id = (await postRaw(url, INITIALIZE, ANN.headers)).headers.get('mcp-session-id');
    const ping = (cookie) =>
      postRaw(url, { id: 2, method: 'ping' }, { cookie, 'mcp-session-id': id });
    expect([(await ping('bob')).status, (await ping('ann')).status]).toEqual([404, 200]);
  });

  test('a listening stream frees its slot when its client goes', async () => {
    const { url } = await start({ limits: { sessions: 1 } });
    const [first, second] = await Promise.all([1, 2].map(() => connectUrl(KINDS[2], url, ANN)));
    await first.listen();
    await expect(second.listen()).rejects.toThrow();
    await first.client.close();
    await expect.poll(() => second.listen().then(Boolean, () => false)).toBe(true);
  });
});

test.each([
  [{}, 403],
  [{ access: { anonymous: true } }, 200],
])('httpHandler() answers a web Request, with %j', async (config, status) => {
  const handle = await newServer(config).httpHandler();
  const url = await listening(hono(new Hono().all('/mcp', (c) => handle(c.req.raw))));
  expect((await post(url, 'tools/list')).status).toBe(status);
});

test('a body that a middleware has read is asked for, and then taken', async () => {
  const handle = await newServer({ extraTools: WHO }).fetchHandler();
  const app = new Hono().all('/mcp', async (c) => {
    const body = await c.req.text();
    return handle(c.req.raw, { user: userOf('ann'), body: c.req.query('pass') && body });
  });
  const url = await listening(hono(app));
  expect((await post(url, 'tools/list')).error.message).toContain('as "body"');
  expect((await post(`${url}?pass=1`, 'tools/list')).result.tools).toHaveLength(1);
});
