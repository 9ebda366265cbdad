import { homedir } from 'node:os';
import { posix, win32 } from 'node:path';

export const HOST_NAMES = [
  'claude-desktop',
  'claude-code',
  'cursor',
  'vscode',
  'codex',
  'gemini',
  'windsurf',
  'zed',
] as const;

export type HostName = (typeof HOST_NAMES)[number];

export interface Host {
  title: string;
  /** Its config for the user as a whole, since an entry has paths of this machine. */
  file: string;
  isToml?: true;
  serversKey: string;
  /** What an entry needs beside its command. */
  fields: Record<string, string>;
}

export interface Machine {
  platform: NodeJS.Platform;
  home: string;
  env: NodeJS.ProcessEnv;
}

export function hostOf(name: HostName, machine?: Machine): Host {
  const { platform, home, env } = machine ?? {
    platform: process.platform,
    home: homedir(),
    env: process.env,
  };
  const { join } = platform === 'win32' ? win32 : posix;
  const folders: Partial<Record<NodeJS.Platform, string>> = {
    darwin: join(home, 'Library', 'Application Support'),
    win32: env.APPDATA || join(home, 'AppData', 'Roaming'),
  };
  const settings = folders[platform] ?? (env.XDG_CONFIG_HOME || join(home, '.config'));
  const typed = { type: 'stdio' };
  const hosts: Record<HostName, Host> = {
    'claude-desktop': {
      title: 'Claude Desktop',
      file: join(settings, 'Claude', 'claude_desktop_config.json'),
      serversKey: 'mcpServers',
      fields: {},
    },
    'claude-code': {
      title: 'Claude Code',
      file: join(env.CLAUDE_CONFIG_DIR || home, '.claude.json'),
      serversKey: 'mcpServers',
      fields: typed,
    },
    cursor: {
      title: 'Cursor',
      file: join(home, '.cursor', 'mcp.json'),
      serversKey: 'mcpServers',
      fields: typed,
    },
    vscode: {
      title: 'VS Code',
      file: join(settings, 'Code', 'User', 'mcp.json'),
      serversKey: 'servers',
      fields: typed,
    },
    codex: {
      title: 'Codex',
      file: join(env.CODEX_HOME || join(home, '.codex'), 'config.toml'),
      isToml: true,
      serversKey: 'mcp_servers',
      fields: {},
    },
    gemini: {
      title: 'Gemini CLI',
      file: join(home, '.gemini', 'settings.json'),
      serversKey: 'mcpServers',
      fields: {},
    },
    windsurf: {
      title: 'Windsurf',
      file: join(home, '.codeium', 'windsurf', 'mcp_config.json'),
      serversKey: 'mcpServers',
      fields: {},
    },
    zed: {
      title: 'Zed',
      file: join(
        platform === 'darwin' ? join(home, '.config') : settings,
        platform === 'win32' ? 'Zed' : 'zed',
        'settings.json',
      ),
      serversKey: 'context_servers',
      fields: {},
    },
  };
  return hosts[name];
}
