import { spawn } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { beforeAll, expect, test, vi } from 'vitest';
import { documentOf, freePort } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { BIN, ROOT } from '../support/command.js';
import { configFlags, folderWith } from '../support/folder.js';
import { readable } from '../support/in-process.js';
import { PYTHON } from '../support/python.js';
import { bearing, serveTeam } from '../support/team.js';

const USER = { username: 'ana', password: 'sunshine' };
const ANA = '{"name":"ana"}';
const clientOf = (clientId) => ({ clientId, clientSecret: `q7Vx2LmZ+9tRb/${clientId}` });

let url;
const get = async (path) => (await fetch(url + path)).json();

beforeAll(async () => {
  const port = await freePort();
  const child = spawn(PYTHON, [join(ROOT, 'test/servers/apps/oauth_app.py'), port], {
    cwd: folderWith(),
  });
  later(() => child.kill('SIGKILL'));
  let log = '';
  child.stderr.on('data', (text) => {
    log += text;
  });
  url = `http://127.0.0.1:${port}`;
  await vi.waitFor(() => get('/state').catch(() => Promise.reject(new Error(log))), {
    timeout: 25_000,
  });
}, 30_000);

/** What a person does in the browser: gives their password, agrees, and is sent back. */
async function browse(address) {
  const cookies = new Map();
  const visit = async (target, body) => {
    const headers = { cookie: [...cookies.values()].join('; ') };
    const response = await fetch(target, {
      method: body ? 'POST' : 'GET',
      body,
      headers,
      redirect: 'manual',
    });
    for (const cookie of response.headers.getSetCookie())
      cookies.set(cookie.split('=')[0], cookie.split(';')[0]);
    const [location, text] = [response.headers.get('location'), await response.text()];
    if (location) return visit(new URL(location, target));
    expect(response.status, text).toBe(200);
    return { target, text };
  };
  const submit = ({ target, text }, fields) => {
    const hidden = [...text.matchAll(/type="hidden" name="(\w+)" value="([^"]*)"/g)];
    return visit(
      target,
      new URLSearchParams([...hidden.map((match) => match.slice(1)), ...Object.entries(fields)]),
    );
  };
  await submit(await submit(await visit(address), USER), { allow: 'Authorize' });
}

/** A desktop host with nobody logged in. `opened` gives the addresses that went to the program in BROWSER. */
async function startHost({ era = 2025, onElicit } = {}) {
  const home = folderWith({ browser: '#!/bin/sh\necho "$1" >> "$0.log"\n', 'browser.log': '' });
  chmodSync(join(home, 'browser'), 0o755);
  const oauth = {
    ...clientOf('desktop'),
    flow: 'authorizationCode',
    authorizationUrl: `${url}/o/authorize/`,
    tokenUrl: `${url}/o/token/`,
    scopes: ['read'],
  };
  const spec = documentOf({ '/me': { get: { operationId: 'me' } } });
  const client = new Client(
    { name: 'test', version: '1' },
    {
      capabilities: onElicit ? { elicitation: { url: {} } } : {},
      versionNegotiation: era === 2026 ? { mode: 'auto' } : undefined,
    },
  );
  if (onElicit) client.setRequestHandler('elicitation/create', ({ params }) => onElicit(params));
  await client.connect(
    new StdioClientTransport({
      command: process.execPath,
      args: [
        BIN,
        'serve',
        ...configFlags({ openapi: { spec, baseUrl: url, credentials: { oauth } } }),
      ],
      env: { ...process.env, OPENAPI_MCP_HOME: home, BROWSER: join(home, 'browser') },
      stderr: 'ignore',
    }),
  );
  later(() => client.close());
  return {
    me: async () => readable(await client.callTool({ name: 'me', arguments: {} })),
    opened: () => readFileSync(join(home, 'browser.log'), 'utf8').split('\n').filter(Boolean),
  };
}

test.each([2025, 2026])(
  'a %i host logs in by URL elicitation, within its first call',
  async (era) => {
    const { me, opened } = await startHost({
      era,
      async onElicit(question) {
        await browse(question.url);
        return { action: 'accept' };
      },
    });
    expect([(await me()).text, opened()]).toEqual([ANA, []]);
  },
);

test('a host that cannot ask logs in through the browser, and stays logged in as its tokens rotate', async () => {
  const { me, opened } = await startHost();
  const first = await me();
  await expect.poll(opened, { timeout: 10_000 }).toHaveLength(1);
  expect([first.isError, first.all]).toEqual([true, expect.stringContaining(opened()[0])]);
  await browse(opened()[0]);
  expect((await me()).text).toBe(ANA);

  const { refreshes } = await get('/state');
  for (const _ of [1, 2]) {
    await get('/expire');
    expect((await me()).text).toBe(ANA);
  }
  expect([await get('/state'), opened().length]).toEqual([{ refreshes: refreshes + 2 }, 1]);
});

async function tokensFor(name, scope = 'read') {
  const { clientId: client_id, clientSecret: client_secret } = clientOf(name);
  const body = new URLSearchParams({
    grant_type: 'password',
    ...USER,
    client_id,
    client_secret,
    scope,
  });
  return (await fetch(`${url}/o/token/`, { method: 'POST', body })).json();
}

function serveCallers(client) {
  const introspection = { ...client, url: `${url}/o/introspect/` };
  const jwt = {
    issuer: `${url}/o`,
    audienceClaim: 'client_id',
    audience: 'host',
    scopes: ['read'],
    introspection,
  };
  return serveTeam({ access: { jwt } });
}

test('an HTTP caller is admitted by introspection of an opaque token, and by no other token', async () => {
  const { work } = await serveCallers(clientOf('mcp'));
  const own = await tokensFor('host');
  const { result } = await work(bearing(own.access_token));
  expect(JSON.parse(result.content[0].text).result.id).toBe('ana');
  const others = [
    'unknown',
    own.refresh_token,
    (await tokensFor('other')).access_token,
    (await tokensFor('host', 'write')).access_token,
  ];
  const replies = await Promise.all(others.map((token) => work(bearing(token))));
  expect(replies.map(({ status }) => status)).toEqual([401, 401, 401, 403]);
});

test('where the provider refuses our own client, a good token gets 503', async () => {
  const { work } = await serveCallers({ clientId: 'mcp', clientSecret: 'wrong' });
  expect((await work(bearing((await tokensFor('host')).access_token))).status).toBe(503);
});
