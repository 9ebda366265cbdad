// A sign-in at oidc-provider, with the connector behind nginx and https. Firefox calls home, so this runs isolated.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import puppeteer from 'puppeteer-core';
import { Agent, fetch } from 'undici';
import { expect, test } from 'vitest';
import { freePort, startApi } from '../../support/api.js';
import { onPath } from '../../support/chromium.js';
import { later } from '../../support/cleanup.js';
import { post } from '../../support/clients.js';
import { folderWith } from '../../support/folder.js';
import { hostOf } from '../../support/sign-in.js';
import { ANA, startOAuthConnector } from '../connectors.js';
import { startServer } from './servers.js';

async function startBehindNginx() {
  const front = await freePort();
  const { url, port } = await startOAuthConnector(undefined, `https://localhost:${front}/mcp`);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${name};`,
  );
  const cwd = folderWith({
    'nginx.conf': `daemon off; master_process off; pid nginx.pid; events {}
      http {
        access_log off; ${temporary.join(' ')}
        server {
          listen 127.0.0.1:${front} ssl; ssl_certificate cert.pem; ssl_certificate_key key.pem;
          location / { proxy_pass http://127.0.0.1:${port}; proxy_set_header Host $http_host; }
        }
      }`,
  });
  const words =
    'req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=localhost -addext subjectAltName=DNS:localhost';
  execFileSync('openssl', words.split(' '), { cwd, stdio: 'ignore' });
  const dispatcher = new Agent({ connect: { ca: readFileSync(join(cwd, 'cert.pem')) } });
  const site = { url, port, fetch: (to, init = {}) => fetch(to, { ...init, dispatcher }) };
  const flags = ['-p', cwd, '-c', join(cwd, 'nginx.conf'), '-e', 'stderr'];
  await startServer('nginx', flags, () =>
    site.fetch(new URL('/.well-known/oauth-authorization-server', url)),
  );
  return site;
}

test.each([
  ['chromium', 'chrome', ['--no-sandbox']],
  ['firefox-esr', 'firefox', []],
] as const)(
  'a person signs in with %s, which keeps the __Host- cookie',
  async (program, kind, args) => {
    const site = await startBehindNginx();
    const app = await startApi(() => ({
      headers: { 'content-type': 'text/html' },
      body: '<p id="back">',
    }));
    const host = await hostOf(site, {}, `${app.url}/back`);
    const browser = await puppeteer.launch({
      browser: kind,
      executablePath: onPath(program),
      args: [...args],
      acceptInsecureCerts: true,
      env: { ...process.env, HOME: folderWith() },
      timeout: 90_000,
    });
    later(() => browser.close());
    const page = await browser.newPage();
    const press = (selector: string) =>
      Promise.all([page.waitForNavigation(), page.click(selector)]);

    await page.goto(host.url());
    await press('[value=allow]');
    await page.type('[name=login]', ANA);
    await page.type('[name=password]', 'any');
    // The login, consent to say who the person is, and consent to the API's token.
    for (let step = 0; step < 3; step++) await press('[type=submit]');
    await page.waitForSelector('#back');

    expect(await browser.cookies()).toContainEqual(
      expect.objectContaining({ name: '__Host-mcp-browser', secure: true, httpOnly: true }),
    );
    const { access_token } = await host.redeem(
      Object.fromEntries(new URL(page.url()).searchParams),
    );
    const headers = { authorization: `Bearer ${access_token}` };
    const { result } = await post(
      `http://127.0.0.1:${site.port}/mcp`,
      'tools/call',
      { name: 'listNotes', arguments: {} },
      { headers },
    );
    expect(JSON.parse(result.content[0].text).user).toBe(ANA);
  },
);
