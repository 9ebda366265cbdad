// Programs from PATH, each stopped when its tests end.
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { vi } from 'vitest';
import { launchChromium } from '../support/chromium.js';
import { later } from '../support/cleanup.js';
import { folderWith } from '../support/folder.js';

export async function startChromium() {
  const browser = await launchChromium();
  later(() => browser.close());
  return browser;
}

export async function startNginx(port, locations) {
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${name};`,
  );
  const folder = folderWith({
    'nginx.conf': `daemon off; master_process off; pid nginx.pid; events {}
      http {
        access_log off; ${temporary.join(' ')}
        server { listen 127.0.0.1:${port}; ${locations} }
      }`,
  });
  const flags = ['-p', folder, '-c', join(folder, 'nginx.conf'), '-e', 'stderr'];
  const nginx = spawn('nginx', flags, {
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
    stdio: 'ignore',
  });
  later(() => nginx.kill('SIGKILL'));
  await vi.waitFor(() => fetch(`http://127.0.0.1:${port}`), { timeout: 10_000 });
}
