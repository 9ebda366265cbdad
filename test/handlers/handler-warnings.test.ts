import { expect, test } from 'vitest';
import { fields, NOTES, NOWHERE, sentTo, startApi } from '../support/api.js';
import { run } from '../support/command.js';
import { configFlags } from '../support/folder.js';

const httpTool = (name, config, more = {}) => ({
  name,
  description: 'A tool.',
  inputSchema: fields({ text: { type: 'string' } }),
  handler: { type: 'http', config: { url: NOWHERE, ...config } },
  ...more,
});

test('validate --strict names only the placeholder that nothing fills', async () => {
  const body = { texts: ['${text}', '${PATH}', '${UNSET_NAME:-a}', '$${plain}', '${txet}'] };
  const flags = configFlags({ extraTools: [httpTool('send', { method: 'POST', body })] });
  expect(await run(['validate', '--strict', ...flags])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('1 warning,'),
    stderr: expect.stringMatching(/"txet" is neither an argument nor a variable.*"text"/),
  });
});

test("validate warns of an http write beside an API's readOnly, unless it is declared", async () => {
  const extraTools = [
    httpTool('send', { method: 'POST' }),
    httpTool('meant', { method: 'POST' }, { annotations: { readOnlyHint: false } }),
    httpTool('read', {}),
  ];
  const openapi = { spec: NOTES, baseUrl: NOWHERE, readOnly: true };
  expect(await run(['validate', ...configFlags({ openapi, extraTools })])).toMatchObject({
    stdout: expect.stringMatching(/4 tools.*1 warning\./),
    stderr: expect.stringContaining('send is a write'),
  });
});

test("--read-only lets out only the http handler's reads", async () => {
  const api = await startApi();
  const post = (path) => ({ method: 'POST', url: api.url + path });
  const extraTools = [
    httpTool('send', post('/send')),
    httpTool('search', post('/search'), { annotations: { readOnlyHint: true } }),
  ];
  const flags = ['--read-only', ...configFlags({ extraTools })];
  await Promise.all(['send', 'search'].map((name) => run(['call', name, ...flags])));
  expect(sentTo(api)).toEqual(['POST /search']);
});
