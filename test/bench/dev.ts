// The page of `dev` on Microsoft Graph's document: how soon it can be used, and how fast its filter answers.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { directoryPath } from '../support/cache.js';
import { launchChromium } from '../support/chromium.js';
import { median, printHardware, timed } from './measure.js';

const flags = ['--spec', directoryPath('microsoft.com/graph.json'), '--mock', '--port', '0'];
const base = ['--base-url', 'http://127.0.0.1:1', '--log-level', 'silent', '--no-browser'];
const ms = (time: number) => `${Math.round(time)} ms`;

printHardware();
const browser = await launchChromium();
const page = await browser.newPage();
const server = spawn(process.execPath, ['bin/openapi-mcp.js', 'dev', ...flags, ...base], {
  stdio: ['ignore', 'pipe', 'ignore'],
});
try {
  const [output] = await once(server.stdout, 'data');
  const ready = await timed(async () => {
    await page.goto(/Page: (\S+)/.exec(output)[1]);
    await page.getByRole('listbox').waitFor();
  });
  await page.getByRole('button', { name: 'Operations' }).first().click();
  const count = await page.locator('footer').innerText();
  console.log(
    `${parseInt(count.replace(',', ''), 10)} operations: usable ${ms(ready)} after the server is ready`,
  );

  // From each change of the filter until its frame has been drawn.
  const times = await page.getByLabel('Filter').evaluate(async (input, text) => {
    const all = [];
    for (let length = 1; length <= text.length; length++) {
      const started = performance.now();
      input.value = text.slice(0, length);
      input.dispatchEvent(new Event('input'));
      await new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)));
      all.push(performance.now() - started);
    }
    return all;
  }, 'users list messages attachments');
  console.log(
    `A key in the filter: median ${ms(median(times))}, slowest ${ms(Math.max(...times))}`,
  );
  console.log(`The script: ${Math.round(statSync('dist/page.js').size / 1000)} KB`);
} finally {
  server.kill();
  await browser.close();
}
