// Real servers are recorded, and replayed where even loopback is down, with an empty environment.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { freePort } from '../../support/api.js';
import { FILE, startApp } from '../../support/app.js';
import { later } from '../../support/cleanup.js';
import { BIN, ROOT, run } from '../../support/command.js';
import { configFlags, folderWith } from '../../support/folder.js';
import { harFaults } from '../../support/recording.js';
import { startGitea } from './servers.js';

/** Gives the recording's text. */
async function recordAndReplay(flags, env) {
  const file = join(folderWith(), 'api.har');
  const recorded = await run(['test', ...flags, '--record', file], { env });
  expect(recorded.code, recorded.stdout + recorded.stderr).toBe(0);
  const command = ['env', '-i', process.execPath, BIN, 'test', ...flags, '--replay', file];
  const replayed = spawnSync('unshare', ['-n', ...command], { encoding: 'utf8' });
  expect(replayed.status, replayed.stdout + replayed.stderr).toBe(0);
  expect(recorded.stdout).toContain(replayed.stdout);
  const text = readFileSync(file, 'utf8');
  expect(harFaults(text)).toEqual([]);
  return text;
}

test("the bookshop's tests replay", async () => {
  const port = await freePort();
  const shop = spawn(process.execPath, [join(ROOT, 'dist/bookshop.js'), port]);
  later(() => shop.kill());
  await once(shop.stdout, 'data');
  const flags = ['--strict', '--config', join(ROOT, 'mcp.config.example.yaml')];
  expect(await recordAndReplay(flags, { BOOKSHOP_URL: `http://127.0.0.1:${port}` })).toContain(
    'Dune',
  );
});

test("Gitea's writes and pages replay", async () => {
  const { url, user, token } = await startGitea();
  const at = { owner: user, repo: 'notes' };
  const flags = configFlags({
    mode: 'all',
    openapi: {
      spec: '${GITEA_URL}/swagger.v1.json',
      baseUrl: '${GITEA_URL}/api/v1',
      headers: { Authorization: 'token ${GITEA_TOKEN}' },
      redact: ['email'],
    },
    tests: [
      { tool: 'createCurrentUserRepo', args: { body: { name: at.repo } } },
      ...['a', 'b', 'c'].map((title) => ({
        tool: 'issueCreateIssue',
        args: { ...at, body: { title } },
      })),
      {
        tool: 'issueListIssues',
        args: { ...at, limit: 2, _pages: 5 },
        expect: { jmespath: 'length(@) == `3`' },
      },
    ],
  });
  const text = await recordAndReplay(flags, { GITEA_URL: url, GITEA_TOKEN: token });
  for (const hidden of [token, 'ann@example.test']) expect(text).not.toContain(hidden);
});

test("Fastify's write and upload replay", async () => {
  const { cwd } = await startApp('fastify-app.js');
  const config = parse(readFileSync(join(cwd, 'mcp.config.yaml'), 'utf8'));
  config.tests.push(
    { tool: 'addBook', args: { body: { title: 'Dune' } }, expect: { contains: 'Dune' } },
    { tool: 'upload', args: { param: 'covers/dune 1.bin', body: { file: FILE } } },
  );
  expect(await recordAndReplay(configFlags(config), {})).toContain('dune%201.bin');
});
