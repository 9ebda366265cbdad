// A server that several callers share over HTTP, in this process.
import { INITIALIZE, post, postRaw } from './clients.js';
import { newServer, working } from './in-process.js';

export const keysFor = (...users) => ({
  apiKeys: users.map((user) => ({ key: `key-of-${user}`, user, roles: [user] })),
});
export const bearing = (token) => ({ authorization: `Bearer ${token}` });
export const as = (user) => bearing(`key-of-${user}`);

export async function serveTeam({ transport, ...config }) {
  const server = newServer({
    extraTools: working((_args, { user }) => ({ result: user })),
    ...config,
    transport: { type: 'http', port: 0, ...transport },
  });
  await server.start();
  const { url } = server;
  return {
    server,
    url,
    get: (path) => fetch(new URL(path, url)),
    work: (headers) => post(url, 'tools/call', { name: 'work' }, { headers }),
    /** Opens a 2025 session, and gives the headers for it. */
    async open(headers = {}) {
      const hello = await postRaw(url, INITIALIZE, headers);
      return { ...headers, 'mcp-session-id': hello.headers.get('mcp-session-id') };
    },
  };
}
