// A server with `access.login`, in this process.
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';
import { vi } from 'vitest';
import { APP, keyOf, startAccounts, startLibrary } from './accounts.js';
import { later } from './cleanup.js';
import { post } from './clients.js';
import { folderWith } from './folder.js';
import { newServer, readable } from './in-process.js';

export const SECRET = 'the-secret-that-seals-every-login';
export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;

/** Timers stay real. */
export function setClock(time) {
  if (!vi.isFakeTimers()) {
    vi.useFakeTimers({ toFake: ['Date'] });
    later(() => vi.useRealTimers());
  }
  vi.setSystemTime(time);
}

export const moveClock = (ms) => setClock(Date.now() + ms);

export const providerAt = ({ url }) => ({ issuer: url, ...APP });

/**
 * `change` may edit the config before the start. One listener stands for the proxy in front: it gets all that is sent to
 * `publicUrl`, cuts `strips` off the path, and gives the replicas turns.
 */
export async function startSite(takes, change = undefined, { strips = '', replicas = 1 } = {}) {
  const accounts = await startAccounts();
  const api = await startLibrary(accounts, takes);
  let [servers, listeners, turn] = [[], [], 0];
  const front = createServer((request, response) => {
    if (request.url.startsWith(strips)) request.url = request.url.slice(strips.length);
    listeners[turn++ % listeners.length](request, response);
  });
  await once(front.listen(0, '127.0.0.1'), 'listening');
  later(() => front.close().closeAllConnections());
  const local = `http://127.0.0.1:${front.address().port}`;
  const home = folderWith();
  const logFile = join(folderWith(), 'log');
  const config = {
    name: 'library',
    cache: false,
    log: { level: 'trace', file: logFile },
    transport: { type: 'http', publicUrl: `${local}/mcp` },
    cluster: { secret: SECRET },
    access: {
      login: { operation: 'me', user: 'email', roles: 'groups', allow: ['*@example.com'] },
    },
    openapi: api.config,
  };
  const reach = (url) => String(url).replace(site.origin, local);
  const send = (token, method, params) =>
    post(reach(site.url), method, params, { headers: { authorization: `Bearer ${token}` } });

  const site = {
    accounts,
    api,
    config,
    home,
    reach,
    /** The headers and bodies of all that `fetch` has got. */
    answers: [],
    get url() {
      return config.transport.publicUrl;
    },
    get origin() {
      return new URL(site.url).origin;
    },
    async fetch(url, init) {
      const target = new URL(reach(url));
      if (target.origin !== local) throw new Error(`${url} is not on this site.`);
      const response = await fetch(target, { ...init, redirect: 'manual' });
      const keep = (text) => site.answers.push(JSON.stringify([...response.headers]), text);
      if (!response.headers.get('content-type')?.includes('event-stream'))
        keep(await response.clone().text());
      return response;
    },
    typedBy: (person) =>
      takes.flatMap((name) => ({ key: keyOf(person), basic: [person, keyOf(person)] })[name] ?? []),
    statusOf: async (token) => (await send(token, 'tools/list')).status,
    async call({ access_token }, name, args = {}) {
      const { result, error } = await send(access_token, 'tools/call', { name, arguments: args });
      if (!result) throw new Error(error?.message);
      return readable(result);
    },
    log: () => readFileSync(logFile, 'utf8'),
    /** The stored records whose names start so. */
    files(start = 'login-') {
      const folder = join(home, 'logins');
      const names = existsSync(folder) ? readdirSync(folder, { recursive: true }) : [];
      return names
        .filter(
          (name) => String(name).endsWith('.json') && basename(String(name)).startsWith(start),
        )
        .map((name) => join(folder, String(name)));
    },
    stop: () => Promise.all(servers.map((server) => server.close())),
    async reload(access) {
      const edited = {
        config: { ...config, access },
        directory: home,
        secrets: [],
        locate: (one) => one,
      };
      vi.stubEnv('OPENAPI_MCP_HOME', home);
      await Promise.all(servers.map((server) => server.assembly.reload(edited)));
      vi.unstubAllEnvs();
    },
    /** With the config as it is now. */
    async restart() {
      await site.stop();
      vi.stubEnv('OPENAPI_MCP_HOME', home);
      try {
        servers = Array.from({ length: replicas }, () => newServer(config));
        listeners = await Promise.all(servers.map((server) => server.httpHandler()));
      } finally {
        vi.unstubAllEnvs();
      }
    },
  };
  await change?.(config, site);
  await site.restart();
  return site;
}

/** For `startSite`: the provider says who a person is, and no operation is asked. */
export function byProvider({ access: { login } }, { accounts }) {
  delete login.operation;
  login.provider = providerAt(accounts);
}
