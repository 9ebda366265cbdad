import { packageFile, packageFolder } from '../../base/package-files.js';
import type { CredentialContext } from '../credential.js';

/** The `login` command as it can be typed in any folder. `npx` would find this program only in a project that has it. */
export function loginCommand({ key, configPath }: CredentialContext): string {
  const isWindows = process.platform === 'win32';
  const quoted = (word: string) => {
    if (/^[\w./:-]+$/.test(word)) return word;
    return isWindows ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;
  };
  // A desktop host runs servers in its own program, and PowerShell takes a quoted first word for text.
  const node = process.versions.electron || isWindows ? 'node' : process.execPath;
  const words = [
    ...(packageFolder() ? [node, packageFile('bin/openapi-mcp.js')] : ['npx', 'openapi-mcp']),
    'login',
    String(key.at(-1)),
    ...(configPath ? ['--config', configPath] : []),
  ];
  const home = process.env.OPENAPI_MCP_HOME;
  return `${home && !isWindows ? `OPENAPI_MCP_HOME=${quoted(home)} ` : ''}${words.map(quoted).join(' ')}`;
}
