import { expect, test } from 'vitest';
import { documentOf, parameter, startApi } from '../support/api.js';
import { logLines, run } from '../support/command.js';
import { configFlags } from '../support/folder.js';
import { working } from '../support/in-process.js';

const KEY = 'key-0123456789abcdef';

async function shop() {
  const api = await startApi(() => ({ body: { title: 'Dune', echo: KEY } }));
  const get = { operationId: 'getBook', summary: 'One book.', parameters: [parameter('q')] };
  const flags = configFlags(
    {
      openapi: { spec: 'spec.json', baseUrl: api.url, headers: { 'x-api-key': KEY } },
      extraTools: working(undefined, { script: "await api.getBook({ q: 'a' }); return 1" }),
    },
    { 'spec.json': documentOf({ '/book': { get } }) },
  );
  return { url: `${api.url}/book?q=a`, flags };
}

test("call --verbose prints a script's exchange to standard error, with no secret", async () => {
  const { url, flags } = await shop();
  const { stdout, stderr } = await run(['call', 'work', '--verbose', ...flags]);
  expect(stdout).toBe('1\n');
  expect(stderr).toContain(`> GET ${url}\n`);
  expect(stderr).toMatch(/> x-api-key: \[redacted\].*< 200 in \d+ ms.*< \{"title":"Dune"/s);
  expect(stderr).not.toContain(KEY);
});

test('the debug log has a line for each exchange, with no body', async () => {
  const { url, flags } = await shop();
  const { stderr } = await run(['call', 'work', '--log-level', 'debug', ...flags]);
  expect(logLines(stderr).filter(({ msg }) => msg === 'exchange')).toMatchObject([
    { level: 'debug', method: 'GET', url, status: 200, durationMs: expect.any(Number) },
  ]);
  expect(stderr).not.toContain('Dune');
});

test('list TOOL shows a tool whole, even one that only search finds', async () => {
  const { flags } = await shop();
  const { stdout } = await run(['list', 'getBook', '--mode', 'search', ...flags]);
  expect(stdout).toMatch(/^getBook {2}GET \/book {2}about \d+ tokens.*One book.*inputSchema.*"q"/s);
});

test('list TOOL suggests the name that was meant', async () => {
  const { stderr } = await run(['list', 'getBok', ...(await shop()).flags]);
  expect(stderr).toMatch(/no tool "getBok".*getBook/);
});
