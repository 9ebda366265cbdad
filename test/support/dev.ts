import { start } from './command.js';

/** `dev` on a free port, with a way to ask what its page asks. */
export async function startDev(args, options = {}) {
  const running = start(['dev', '--port', '0', '--no-browser', ...args], options);
  const [, address, mcpUrl] = await new Promise<string[]>((resolve, reject) => {
    running.child.stdout.on('data', () => {
      const found = /Page: (\S+)\nMCP: +(\S+)\n/.exec(running.output.stdout);
      if (found) resolve(found);
    });
    running.ended.then(({ stderr }) => reject(new Error(`dev ended:\n${stderr}`)));
  });
  const ask = async (name, given = {}) => {
    const headers = { 'content-type': 'application/json' };
    const body = JSON.stringify(given);
    const response = await fetch(address + name, { method: 'POST', headers, body });
    if (!response.ok) throw new Error(await response.text());
    return response.json();
  };
  return { ...running, address, mcpUrl, ask };
}
