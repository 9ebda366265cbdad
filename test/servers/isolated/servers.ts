// Starts real servers with empty data. They end with the test or the file that started them.
import { execFileSync, spawn } from 'node:child_process';
import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { dirname, join } from 'node:path';
import { Agent, fetch } from 'undici';
import { expect, vi } from 'vitest';
import { freePort } from '../../support/api.js';
import { later } from '../../support/cleanup.js';
import { folderWith } from '../../support/folder.js';
import { etcd, gitea, kubeApiserver } from './programs.js';

/** Runs a program until cleanup, and waits until `ask` gets a 200. A failure shows the end of its log. */
export async function startServer(program, args, ask, options = {}) {
  if (Object.keys(networkInterfaces()).some((name) => name !== 'lo'))
    throw new Error('These servers may call home. Run them by test/servers/isolated/run.ts.');
  const child = spawn(program, args, options);
  const ended = once(child, 'exit');
  later(() => child.kill('SIGKILL') && ended);
  let log = '';
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text) => {
      log = (log + text).slice(-4000);
    });
  const status = async () => (await ask()).status;
  await vi.waitFor(async () => expect(await status().catch(String), log).toBe(200), {
    timeout: 120_000,
    interval: 200,
  });
}

/** Gitea on SQLite, with one administrator, `user`, whose `token` may do everything. */
export async function startGitea() {
  const port = await freePort();
  const [url, user] = [`http://127.0.0.1:${port}`, 'ann'];
  const cwd = folderWith({
    'app.ini': `I_AM_BEING_UNSAFE_RUNNING_AS_ROOT = true
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = ${port}
ROOT_URL = ${url}/
DISABLE_SSH = true
[database]
DB_TYPE = sqlite3
[security]
INSTALL_LOCK = true
[cron.update_checker]
ENABLED = false
`,
  });
  const options = { cwd, env: { HOME: cwd, PATH: `${dirname(gitea())}:${process.env.PATH}` } };
  const flags = ['--work-path', cwd, '--config', join(cwd, 'app.ini')];
  const admin = (...args) =>
    String(execFileSync(gitea(), [...flags, 'admin', 'user', ...args], options));
  await startServer(gitea(), [...flags, 'web'], () => fetch(`${url}/api/v1/version`), options);
  const account = ['--username', user, '--email', 'ann@example.test', '--random-password'];
  admin('create', ...account, '--admin', '--must-change-password=false');
  const token = admin('generate-access-token', '--username', user, '--scopes', 'all', '--raw');
  return { url, user, token: token.trim().split('\n').at(-1) };
}

/** kube-apiserver on an etcd of its own, with no nodes. `ca` is the path of its certificate, and `token` an administrator's. */
export async function startKubernetes() {
  const token = randomBytes(16).toString('hex');
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const cwd = folderWith({
    'tokens.csv': `${token},admin,1,system:masters\n`,
    'accounts.key': privateKey.export({ type: 'pkcs1', format: 'pem' }),
  });
  const flagsOf = (settings) =>
    Object.entries(settings).map(([name, value]) => `--${name}=${value}`);
  const store = `http://127.0.0.1:${await freePort()}`;
  const storeFlags = flagsOf({
    'listen-client-urls': store,
    'advertise-client-urls': store,
    'listen-peer-urls': `http://127.0.0.1:${await freePort()}`,
  });
  await startServer(etcd(), storeFlags, () => fetch(`${store}/health`), { cwd });

  const port = await freePort();
  const [url, ca] = [`https://127.0.0.1:${port}`, join(cwd, 'apiserver.crt')];
  const flags = flagsOf({
    'etcd-servers': store,
    'bind-address': '127.0.0.1',
    'secure-port': port,
    // With no network it finds no address of its own, and takes loopback only if it keeps no endpoints.
    'advertise-address': '127.0.0.1',
    'endpoint-reconciler-type': 'none',
    'cert-dir': cwd,
    'token-auth-file': 'tokens.csv',
    'authorization-mode': 'RBAC',
    'service-cluster-ip-range': '10.0.0.0/24',
    'service-account-issuer': url,
    'service-account-key-file': 'accounts.key',
    'service-account-signing-key-file': 'accounts.key',
  });
  const ask = () =>
    fetch(`${url}/readyz`, {
      headers: { authorization: `Bearer ${token}` },
      dispatcher: new Agent({ connect: { ca: readFileSync(ca) } }),
    });
  await startServer(kubeApiserver(), flags, ask, { cwd });
  return { url, token, ca };
}
