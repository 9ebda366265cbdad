import { Pool } from 'undici';

const MODERN = '2026-07-28';
const ENVELOPE = {
  'io.modelcontextprotocol/protocolVersion': MODERN,
  'io.modelcontextprotocol/clientCapabilities': {},
};

/** A minimal MCP client over HTTP: a 2025 one with a session, or a stateless 2026 one. */
export async function connectHttp(url, era, ownHeaders = {}) {
  const { origin, pathname: path } = new URL(url);
  const pool = new Pool(origin);
  const base = {
    'content-type': 'application/json',
    accept: 'application/json, text/event-stream',
    ...ownHeaders,
  };
  let id = 0;
  const send = (message, more) => {
    const body = JSON.stringify({ jsonrpc: '2.0', ...message });
    return pool.request({ method: 'POST', path, headers: { ...base, ...more }, body });
  };
  const post = async (message, more) => {
    const response = await send(message, more);
    return { headers: response.headers, text: await response.body.text() };
  };
  const callOf = (name, args) => [
    {
      id: ++id,
      method: 'tools/call',
      params: { name, arguments: args, _meta: era === 2026 ? ENVELOPE : undefined },
    },
    era === 2026
      ? { 'mcp-protocol-version': MODERN, 'mcp-method': 'tools/call', 'mcp-name': name }
      : {},
  ];
  if (era === 2025) {
    const params = {
      protocolVersion: '2025-11-25',
      capabilities: {},
      clientInfo: { name: 'bench', version: '1' },
    };
    base['mcp-session-id'] = (await post({ id: ++id, method: 'initialize', params })).headers[
      'mcp-session-id'
    ];
    await post({ method: 'notifications/initialized' });
  }
  return {
    async call(name, args) {
      const { text } = await post(...callOf(name, args));
      const { result } = JSON.parse(/\{.*\}/.exec(text)[0]);
      if (!result || result.isError) throw new Error(text);
      return result.content[0].text;
    },
    callUnread: (name, args) =>
      send(...callOf(name, args)).then(
        ({ body }) => body.on('error', () => {}),
        () => {},
      ),
    close: () => pool.close(),
    destroy: () => pool.destroy(),
  };
}
