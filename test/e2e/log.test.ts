import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { launch, post, WAYS } from '../support/clients.js';
import { logLines, startHttp } from '../support/command.js';
import { configFlags } from '../support/folder.js';
import { working } from '../support/in-process.js';

const CHATTY = {
  'chat.js': "export default (_, { log }) => ({ result: log.info('word '.repeat(20000)) ?? 1 });",
};
const work = async (url) =>
  (await post(url, 'tools/call', { name: 'work' })).result.content[0].text;

test('calls go on while nobody reads the log, which then says how many lines it dropped', async () => {
  const { url, child, output } = await startHttp(
    configFlags({ extraTools: working('./chat.js') }, CHATTY),
  );
  child.stderr.pause();
  for (let count = 0; count < 40; count++) expect(await work(url)).toBe('{"result":1}');
  child.stderr.resume();
  const counted = () => logLines(output.stderr).reduce((sum, { dropped = 1 }) => sum + dropped, 0);
  await expect.poll(counted).toBe(81);
  expect(output.stderr).toMatch(/The log dropped \d+ lines/);
});

test('a reader that has gone costs only the log', async () => {
  const { url, child, stop } = await startHttp(
    configFlags({ extraTools: working('./chat.js') }, CHATTY),
  );
  child.stderr.destroy();
  expect([await work(url), await work(url), (await stop()).code]).toEqual([
    '{"result":1}',
    '{"result":1}',
    0,
  ]);
});

test.skipIf(!existsSync('/dev/full'))(
  'a full disk costs only the log, and is told of once',
  async () => {
    const mcp = await launch(
      WAYS[0],
      configFlags({ log: { file: '/dev/full' }, extraTools: working('./chat.js') }, CHATTY),
    );
    for (const _ of [1, 2, 3]) expect((await mcp.call('work')).isError).toBe(false);
    expect(logLines(mcp.log())).toMatchObject([
      { msg: expect.stringContaining('Cannot write log.file') },
    ]);
  },
);
