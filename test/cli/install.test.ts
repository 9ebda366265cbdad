import { lstatSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { parse } from 'jsonc-parser';
import { parse as parseToml } from 'smol-toml';
import { expect, test } from 'vitest';
import { hostOf } from '../../src/cli/setup/hosts.js';
import { NOTES } from '../support/api.js';
import { later } from '../support/cleanup.js';
import { run } from '../support/command.js';
import { folderWith } from '../support/folder.js';

const PROJECT = {
  'mcp.config.yaml':
    'name: notes\ntransport: { type: http }\nopenapi:\n  spec: spec.json\n  baseUrl: http://127.0.0.1:1\n  headers:\n    X-Key: ${NOTES_KEY}',
  'spec.json': NOTES,
  '.env': 'NOTES_KEY=very-secret',
};

test.each([
  ['claude-desktop', 'darwin', '/h/Library/Application Support/Claude/claude_desktop_config.json'],
  ['claude-desktop', 'win32', 'C:\\Roaming\\Claude\\claude_desktop_config.json'],
  ['claude-desktop', 'linux', '/h/.config/Claude/claude_desktop_config.json'],
  ['claude-code', 'linux', '/h/.claude.json'],
  ['cursor', 'win32', '\\h\\.cursor\\mcp.json'],
  ['vscode', 'darwin', '/h/Library/Application Support/Code/User/mcp.json'],
  ['codex', 'linux', '/h/.codex/config.toml'],
  ['gemini', 'linux', '/h/.gemini/settings.json'],
  ['windsurf', 'darwin', '/h/.codeium/windsurf/mcp_config.json'],
  ['zed', 'darwin', '/h/.config/zed/settings.json'],
  ['zed', 'win32', 'C:\\Roaming\\Zed\\settings.json'],
])('%s on %s keeps its config in %s', (host, platform, file) => {
  expect(hostOf(host, { platform, home: '/h', env: { APPDATA: 'C:\\Roaming' } }).files).toEqual([
    file,
  ]);
});

test('the written entry has no secret, and starts the server with no PATH', async () => {
  const home = folderWith();
  expect(
    await run(['install', 'cursor'], { cwd: folderWith(PROJECT), env: { HOME: home } }),
  ).toMatchObject({ code: 0, stderr: '' });
  const text = readFileSync(join(home, '.cursor/mcp.json'), 'utf8');
  expect(text).not.toContain('very-secret');
  const { command, args } = JSON.parse(text).mcpServers.notes;
  const client = new Client({ name: 'host', version: '1' });
  await client.connect(
    new StdioClientTransport({ command, args, cwd: '/', env: { PATH: '' }, stderr: 'ignore' }),
  );
  later(() => client.close());
  expect((await client.listTools()).tools).toHaveLength(3);
});

test("Codex's TOML keeps its comments and the entry's own keys, and is left alone where it cannot be edited", async () => {
  const mine =
    '# mine\nmodel = "x"\n\n[mcp_servers."notes"] # here\ncommand = "old"\nargs = [\n  "a]", # one\n]\nenabled = true\n\n[mcp_servers.notes.env]\nA = "1"\n';
  const inline = 'mcp_servers = { other = { command = "x" } }\n';
  const cwd = folderWith({ ...PROJECT, 'mine.toml': mine, 'inline.toml': inline });
  const install = (...args) => run(['install', 'codex', ...args], { cwd });
  for (const name of ['notes', 'my "other"'])
    expect(await install('--file', 'mine.toml', '--name', name)).toMatchObject({ code: 0 });
  const text = readFileSync(join(cwd, 'mine.toml'), 'utf8');
  const { notes: entry } = parseToml((await install('--print')).stdout).mcp_servers;
  expect(text).toMatch(/^# mine\n.*# here\n/s);
  expect(parseToml(text).mcp_servers).toEqual({
    notes: { ...entry, enabled: true, env: { A: '1' } },
    'my "other"': entry,
  });
  expect((await install('--file', 'inline.toml')).stderr).toContain('Nothing was changed');
  expect(readFileSync(join(cwd, 'inline.toml'), 'utf8')).toBe(inline);
});

test('other entries, comments and links are kept, with a backup', async () => {
  const before =
    '{\n\t// mine\n\t"servers": {\n\t\t"other": { "url": "x" }, /* keep */\n\t\t"notes": { "command": "old", "env": { "A": "1" } },\n\t}\n}\n';
  const cwd = folderWith({ ...PROJECT, 'dotfiles/mcp.json': before });
  symlinkSync(join(cwd, 'dotfiles/mcp.json'), join(cwd, 'link.json'));
  for (const verb of ['Updated', 'Kept']) {
    expect((await run(['install', 'vscode', '--file', 'link.json'], { cwd })).stdout).toContain(
      verb,
    );
  }
  const after = readFileSync(join(cwd, 'link.json'), 'utf8');
  expect(after).toMatch(/\t\/\/ mine.*"other": \{ "url": "x" \}, \/\* keep \*\//s);
  expect(parse(after).servers.notes).toMatchObject({
    type: 'stdio',
    command: process.execPath,
    env: { A: '1' },
  });
  expect([
    lstatSync(join(cwd, 'link.json')).isSymbolicLink(),
    readdirSync(join(cwd, 'dotfiles')),
  ]).toEqual([true, ['mcp.json', 'mcp.json.bak']]);
  expect(readFileSync(join(cwd, 'dotfiles/mcp.json.bak'), 'utf8')).toBe(before);
});

test.each(['{ "mcpServers": { ', '[]', '{ "mcpServers": [] }'])(
  '%s is refused and left as it is',
  async (text) => {
    const cwd = folderWith({ ...PROJECT, 'host.json': text });
    expect(await run(['install', 'claude-desktop', '--file', 'host.json'], { cwd })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('Nothing was changed'),
    });
    expect(readFileSync(join(cwd, 'host.json'), 'utf8')).toBe(text);
  },
);

test('--print writes nothing and warns of what the host will lack, and a secret flag is refused', async () => {
  const home = folderWith();
  const options = {
    cwd: folderWith({ ...PROJECT, '.env': '' }),
    env: { HOME: home, XDG_CONFIG_HOME: home },
  };
  const { stdout, stderr } = await run(['install', 'claude-desktop', '--print'], options);
  expect([Object.keys(JSON.parse(stdout).mcpServers), stderr]).toEqual([
    ['notes'],
    expect.stringContaining('NOTES_KEY'),
  ]);
  expect(
    (await run(['install', 'cursor', '--header', 'Authorization: Bearer abcd'], options)).code,
  ).toBe(2);
  expect(readdirSync(home)).toEqual([]);
});

test('Codex gets a name that it accepts, by which uninstall finds the entry', async () => {
  const cwd = folderWith({ 'mcp.config.yaml': 'name: Pet Shop' });
  const servers = () => parseToml(readFileSync(join(cwd, 'codex.toml'), 'utf8')).mcp_servers ?? {};
  await run(['install', 'codex', '--file', 'codex.toml'], { cwd });
  expect(Object.keys(servers())).toEqual(['Pet-Shop']);
  await run(['uninstall', 'codex', '--file', 'codex.toml'], { cwd });
  expect(servers()).toEqual({});
});
